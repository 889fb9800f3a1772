"""Sizes the MAP3612's constant-off-time bucks."""

import math
from collections.abc import Iterator
from functools import partial

from behavioral.parts import map3612 as part
from netgen.chips.map3612.board import Map3612Board
from netgen.core.units import show
from netgen.sizing import stage, values
from netgen.sizing.requirements import Requirements
from netgen.sizing.sizer import Sizer
from netgen.sizing.worksheet import Extremes, Worksheet

_FREQUENCIES = (100e3, 80e3, 130e3, 60e3, 170e3, 45e3, 220e3, 30e3, 300e3)
_ADIM = 2.0  # leaves the pin room both ways
_LED_RIPPLE, _INDUCTOR_RIPPLE = 0.1, 0.3
_DIODE = 1.0


def variants(needs: Requirements) -> Iterator[Requirements]:
    return stage.at_frequencies(needs, _FREQUENCIES)


def draft(ws: Worksheet) -> None:
    numbers = stage.channels(ws, 2)
    ws.lacks("ovp", "it has no over-voltage protection, since a buck's output cannot pass its supply")
    stage.plain_buck(ws)
    adim, gain = _ADIM, ws.rating(part.A_V)
    for n in reversed(numbers):
        if rcs := ws.given(f"channel.{n}.rcs", "sense"):
            adim = ws.needs.current * rcs / (gain * ws.tuning.get(f"trim{n}", 1))
    adim = ws.choose("pins.adim", adim, "V", f"LED current = {gain:g} × adim / rcs")
    ws.write("pins.mode", "high", "low or floating turns over-duty protection on")
    for n in numbers:
        _channel(ws, n, adim)


def _channel(ws: Worksheet, n: int, adim: float) -> None:
    needs, key, sensed = ws.needs, f"channel.{n}.", ws.rating(part.A_V) * adim
    stage.string(ws, "channel", n, part.A_V)
    rcs = sensed * ws.tuning.get(f"trim{n}", 1) / needs.current
    ws.sense(key + "rcs", rcs, f"sets {show(needs.current, 'A')}")
    falling = needs.volts + _DIODE

    def rising(vin: float) -> float:
        return max(vin - needs.volts - sensed - needs.current, 0.1)  # the MOSFET has about an ohm

    duty = ws.figure(f"duty{n}", falling / (falling + rising(needs.vin)), "", "Duty at the nominal supply")
    per_ohm = ws.rating(part.T_OFF) / part.R_TOFF_TEST
    ideal = (1 - duty) / (needs.frequency or _FREQUENCIES[0])
    off = per_ohm * ws.pick(key + "rtoff", ideal / per_ohm, "ohm", values.precise, "sets the off-time")
    ws.figure(f"off_time{n}", off, "s", "Off-time")
    ws.aimed(
        "frequency",
        ws.figure(f"frequency{n}", (1 - duty) / off, "Hz", "Frequency at the nominal supply"),
        "Hz",
    )
    shortest, longest = (off * falling / rising(vin) for vin in (needs.highest, needs.lowest))
    why = "some chips make no shorter one"
    ws.require("the off-time", off, "s", part.T_OFF_MIN.max, None, why, "frequency", "leds", "vin")
    why = "the chip averages the current only after its blanking, which must stay under half of it"
    least = 2 * ws.rating(part.T_LEB)
    ws.require("the shortest on-time", shortest, "s", least, None, why, "frequency", "vin_max", "leds")
    why, most = (
        f"the chip's limit with {show(adim, 'V')} on ADIM",
        0.95 * ws.rating(part.T_ON_MAX) * min(adim / 3, 1),
    )
    ws.require("the longest on-time", longest, "s", None, most, why, "frequency", "vin_min", "leds")
    ws.figure(f"on_time{n}.min", shortest, "s", "On-time at the highest supply")
    ws.figure(f"on_time{n}.max", longest, "s", "On-time at the lowest supply")

    share = min(max(needs.ripple or _INDUCTOR_RIPPLE, 0.2), 1.0)
    note = f"for an inductor ripple of {show(share, '%')}"
    henries = ws.pick(key + "l", falling * off / (share * needs.current), "H", values.larger_reactive, note)
    swing = ws.figure(f"inductor_ripple{n}", falling * off / henries, "A", "Inductor ripple, peak to peak")
    # The ripple is highest on the chip with the longest off-time, at the lowest supply.
    slow, sagged = stage.spread(ws, part.T_OFF)[1], max(stage.supply_range(needs)[0], needs.volts / 0.95)
    period = slow * off * (1 + falling / rising(min(sagged, needs.lowest)))
    capacitor = partial(stage.led_capacitor, ws, n, needs.ripple or _LED_RIPPLE, swing=slow * swing)
    farads = capacitor(charge=slow * swing * period / 8, ohms=needs.leds * needs.slope)
    # Into an empty capacitor even the shortest pulses add up, until it has reached their mean voltage.
    pulse = ws.rating(part.T_ON_MIN) + 50e-9
    inrush = needs.current + needs.highest * pulse / (pulse + off) * math.sqrt(farads / henries)
    trip = ws.rating(part.A_VSCP) * min(adim, part.ADIM_SCP_HIGH) / rcs
    ws.extremes[n] = Extremes("buck", None, trip, pulse, freewheels=True)
    why = "more trips the short-circuit protection"
    ws.require("the current at start-up", inrush, "A", None, 0.95 * trip, why, "ripple", "frequency")


SIZER = Sizer(part.CHIP.name, Map3612Board, variants, draft, strings=1)
