"""Sizes the MP3378's boost and sinks, and its buck if a rail is asked for."""

import math
from collections.abc import Iterator
from functools import partial

from behavioral.parts import mp3378 as whole
from behavioral.parts import mp3378_buck as buck
from behavioral.parts import mp3378_led as part
from netgen.chips.four_string import sizing as four_string
from netgen.chips.four_string.design import SINKS
from netgen.chips.mp3378.board import Mp3378Board
from netgen.core.units import show
from netgen.sizing import stage, values
from netgen.sizing.requirements import Requirements
from netgen.sizing.sizer import Sizer
from netgen.sizing.worksheet import Extremes, Worksheet

_FREQUENCIES = (300e3, 240e3, 180e3)
_SINK_RANGE, _FREQUENCY_RANGE = (0.02, 0.35), (150e3, 590e3)
_BUCK_CROSSOVER = 18e3  # between the zero of the chip's own network and the current loop's delay
_BUCK_WINDING = 0.015


def variants(needs: Requirements) -> Iterator[Requirements]:
    return stage.at_frequencies(needs, _FREQUENCIES)


def draft(ws: Worksheet) -> None:
    needs, rating, recommended = ws.needs, ws.rating, "the sheet's recommended range"
    count = four_string.strings(ws)
    ws.require("the lowest supply", needs.lowest, "V", 5, None, recommended, "vin_min")
    ws.require("the highest supply", needs.highest, "V", None, 24, recommended, "vin_max")
    why = "what the sheet's table covers"
    ws.require("the frequency", needs.frequency or 0, "Hz", *_FREQUENCY_RANGE, why, "frequency")
    # A spare sink looks like an open string, so all that can be are tied under the strings.
    sinks, (least, most) = SINKS // count, _SINK_RANGE
    why = f"a sink is sized for {show(least, 'A')} to {show(most, 'A')}, and each string can have {sinks} of them"
    ws.require("the string current", needs.current, "A", least, most * sinks, why, "current", "strings")
    while needs.current / sinks < least:
        sinks //= 2
    amperes = needs.current / sinks
    four_string.wire_strings(ws, count, sinks, part.I_LED)

    product = rating(part.I_LED) * part.R_ISET_TEST
    series = partial(values.exact, low=product / most)
    full = product / ws.pick(
        "pins.riset", product / amperes, "ohm", series, f"sets {show(amperes, 'A')} in each sink"
    )
    if "pins.riset" in ws.fixed and full > 1.005 * amperes:
        low, high = rating(part.V_ADIM_LOW), rating(part.V_ADIM_HIGH)
        ws.choose("pins.adim", low + (high - low) * amperes / full, "V", "dims what riset sets")
    fast, slow = 1 / rating(part.F_SW1_FAST), 1 / rating(part.F_SW1_SLOW)
    per_ohm = (slow - fast) / (part.R_SLOW - part.R_FAST)
    ideal, large, small = (
        part.R_FAST + (1 / f - fast) / per_ohm for f in (needs.frequency or 1, *_FREQUENCY_RANGE)
    )
    rosc = ws.pick(
        "pins.rosc", ideal, "ohm", partial(values.precise, low=small, high=large), "sets the frequency"
    )
    period = fast + per_ohm * (rosc - part.R_FAST)
    ws.aimed("frequency", ws.figure("frequency", 1 / period, "Hz", "Switching frequency"), "Hz")
    low, high = rating(part.V_LEDX_LOW), rating(part.V_LEDX_HIGH)
    headroom = low + (high - low) * (amperes - part.I_LOW) / (part.I_HIGH - part.I_LOW)
    ramp = rating(part.V_SLOPE1) * period / (per_ohm * rosc)
    chip = four_string.BoostSettings(
        period=period,
        headroom=headroom,
        sink_ripple=2 * rating(part.I_COMP_SINK) / rating(part.G_COMP),
        on_times=(rating(part.T_ON_MIN1), rating(part.D_MAX1) * period),
        limit=(rating(part.V_SENSE) + ramp * rating(part.D_MAX1), ramp),
        ovp=rating(part.V_OVP_OV),
        ovps=(1.1, 55.0),
        loop_gain=rating(part.G_COMP) * rating(part.A_COMP),
        ripple=1.0,
        lit_at_ovp=count - (count * sinks == SINKS),
    )
    four_string.boost(ws, chip, count, _sheets_resistor)
    watts = (
        needs.highest * (rating(part.I_Q1) + four_string.GATE_CHARGE / period)
        + count * needs.current * headroom
    )
    if needs.buck_vout is not None:
        watts += _buck(ws, needs.buck_vout, needs.buck_load or 0.0)
    four_string.package(ws, whole.CHIP, watts, "buck_load", "current")


def _sheets_resistor(ws: Worksheet, chip: four_string.BoostSettings, henries: float, level: float) -> float:
    """The sheet's procedure: the peak takes 80 % of the lowest limit that a chip may have."""
    needs = ws.needs
    duty = ws.figure("duty", max(1 - needs.lowest / needs.volts, 0.02), "", "Duty at the lowest supply")
    drawn = needs.volts * needs.current * (needs.strings or SINKS) / (needs.eta * needs.lowest)
    ws.figure("input_current", drawn, "A", "Input current there")
    peak = stage.peak_current(drawn, needs.lowest * duty * chip.period / henries)
    limit = chip.limit[0] - chip.limit[1] * duty - (part.V_SENSE.typ - (part.V_SENSE.min or 0))
    ws.figure("current_limit", limit, "V", "Lowest limit on ISENSE at that duty")
    return ws.figure("sense_resistance", 0.8 * limit / peak, "ohm", "Sense resistor that takes 80 % of it")


def _buck(ws: Worksheet, volts: float, load: float) -> float:
    """In forced continuous conduction, on its own clock. Returns what it dissipates in the chip."""
    needs, rating, period = ws.needs, ws.rating, 1 / ws.rating(buck.F_SW2)
    reference, ramp = rating(buck.V_FB), rating(buck.I_SLOPE2) / period
    most = 0.85 * needs.lowest - load * (rating(buck.R_HS) + _BUCK_WINDING)
    ws.require("the buck's output", volts, "V", 1.02 * reference, None, "its reference", "buck_vout")
    ws.require(
        "the buck's output", volts, "V", None, most, "its longest duty at the lowest supply", "buck_vout"
    )
    ws.write("buck.load", values.written(load, "A", 6))
    notes = "from the output to the divider's tap", "from the tap to ground"
    r2 = values.precise(20e3 / (volts / reference - 1))
    ratio = ws.divider("buck.r1", "buck.r2", 1.002 * volts / reference, r2, notes)
    stage.accuracy(ws, "vout2.mean", volts, "V", buck.V_FB)
    ws.figure("buck_output", reference * ratio, "V", "The buck's output")

    area = volts * (1 - volts / needs.highest) * period
    damped = (0.7 * needs.lowest - (needs.lowest - volts)) / ramp  # a Q of 1.6 with the chip's own ramp
    ideal = max(area / min(max(0.3 * load, 0.8), 1.2), damped)
    henries = ws.pick(
        "buck.l", ideal, "H", values.larger_reactive, "for about an ampere of ripple, and enough ramp"
    )
    swing = ws.figure("buck_ripple", area / henries, "A", "Its inductor ripple at the highest supply")
    why = "some chips limit it there"
    ws.require("the buck's peak current", load + swing / 2, "A", None, buck.I_LIMIT.min, why, "buck_load")
    ws.extremes[2] = Extremes("buck", reference * ratio, rating(buck.I_LIMIT), rating(buck.T_ON_MIN2))
    # The amplifier's input resistance sets the gain, and cannot be less than r1.
    r1 = ws.given("buck.r1", "ohm") or (ws.given("buck.r2", "ohm") or r2) * (ratio - 1)
    gain = rating(buck.G_CS2) * rating(buck.R_COMP2) / (2 * math.pi * _BUCK_CROSSOVER)
    ideal = max(swing * period / (8 * 0.005 * volts), 22e-6, load * 12e-6)
    cout = ws.pick("buck.cout", ideal, "F", values.larger_reactive, "for under 1 % of ripple, and load steps")
    through = gain / (cout * ws.tuning.get("speed2", 1))
    ws.pick(
        "buck.rt",
        max(through - r1, 1e3) / ratio,
        "ohm",
        values.precise,
        "from the tap to FB: sets the crossover",
        zero=True,
    )
    duty = volts / needs.lowest
    ohms = duty * rating(buck.R_HS) + (1 - duty) * rating(buck.R_LS)
    return (load**2 + swing**2 / 12) * ohms + 0.004 * needs.highest + 0.005 * load


SIZER = Sizer(whole.CHIP.name, Mp3378Board, variants, draft, strings=SINKS)
