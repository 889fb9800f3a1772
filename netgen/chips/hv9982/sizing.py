"""Sizes the HV9982's channels, each a boost, a buck or a SEPIC."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from behavioral.parts import hv9982 as part
from netgen.chips.hv9982.board import Hv9982Board
from netgen.core.units import show
from netgen.sizing import stage, values
from netgen.sizing.requirements import Requirements
from netgen.sizing.sizer import Sizer
from netgen.sizing.worksheet import Extremes, Worksheet

_FREQUENCIES = (200e3, 150e3, 100e3)
_LED_RIPPLE, _INDUCTOR_RIPPLE = 0.1, 0.4
_DIODE = 0.5
_LONGEST_DUTY = 0.85  # of the 11/12 that the counter allows; losses and transients take the rest
_RAMP = 0.6  # of the down slope: the sheet's half, and a little for the tolerances
_LIMIT_SHARE = 0.8  # of the current limit, at the highest peak
_EXTERNAL_VDD = 8.0
_OVP, _LEAST_OVP = 1.25, 1.15  # over the output; the pin's threshold may be a tenth low


@dataclass(frozen=True)
class _Point:
    """A stage in continuous conduction at one supply."""

    rising: float  # the inductor's voltages
    falling: float
    duty: float
    amperes: float  # the mean of what the switch carries

    @classmethod
    def at(cls, needs: Requirements, vin: float, out: float) -> "_Point":
        rising, falling = {"boost": (vin, out - vin), "buck": (vin - out, out)}.get(
            needs.topology or "", (vin, out)
        )
        rising, falling = max(rising, 0.01), max(falling + _DIODE, 0.01)
        duty, drawn = falling / (rising + falling), needs.current * out / (needs.eta * vin)
        carried = {"boost": drawn, "buck": needs.current}.get(needs.topology or "", drawn + needs.current)
        return cls(rising, falling, duty, carried)


def variants(needs: Requirements) -> Iterator[Requirements]:
    """A boost or a buck if the string stays on one side of the supply, and otherwise a SEPIC."""
    plain = "boost" if needs.volts > needs.vin else "buck"
    for topology in [needs.topology] if needs.topology else [plain, "sepic"]:
        yield from stage.at_frequencies(needs.but(topology=topology), _FREQUENCIES)


def draft(ws: Worksheet) -> None:
    needs, numbers = ws.needs, stage.channels(ws, len(part.CHANNELS))
    why = "under that, the generic MOSFET's losses take the margins"
    ws.require("the lowest supply", needs.lowest, "V", 5, None, why, "vin_min")
    why = "the slope network and the blanking suit no others"
    ws.require("the frequency", needs.frequency or 0, "Hz", 50e3, 800e3, why, "frequency")
    vdd = ws.rating(part.V_DD)
    if needs.lowest < 10 or needs.highest > 40 or "supply.vdd" in ws.fixed:
        vdd = ws.choose("supply.vdd", _EXTERNAL_VDD, "V", "an external supply for the chip")
        if "supply.vdd" not in ws.fixed:
            ws.warnings.append(
                f"The chip's regulator takes 10 to 40 V, so this board needs a separate {show(vdd, 'V')} on VDD."
            )
    clk = ws.choose(
        "pins.clk", part.DIVIDER * (needs.frequency or 0), "Hz", "12 times the switching frequency"
    )
    ws.aimed("frequency", ws.figure("frequency", clk / part.DIVIDER, "Hz", "Switching frequency"), "Hz")
    waits = [_channel(ws, n, part.DIVIDER / clk, vdd) for n in numbers]
    farads = max(1.2 * max(waits) * ws.rating(part.I_HC) / ws.rating(part.V_TH_H), 1e-9)
    note = "the hiccup time, in which COMP and the inductor must empty"
    ws.pick("pins.cskip", farads, "F", values.larger_reactive, note)


def _channel(ws: Worksheet, n: int, period: float, vdd: float) -> float:
    """Returns the least hiccup time."""
    needs, key, topology = ws.needs, f"channel.{n}.", ws.needs.topology
    ws.write(key + "topology", topology)
    stage.string(ws, "channel", n)
    rfb = ws.given(key + "rfb", "sense")
    ref = rfb * needs.current if rfb else 0.8 if needs.current <= 0.5 else 0.5
    ref = ws.choose(key + "ref", ref, "V", "LED current = ref / rfb")
    rfb = ws.sense(key + "rfb", ref / needs.current, f"sets {show(needs.current, 'A')}")
    out = ws.figure(f"output{n}", needs.volts + ref, "V", "Output voltage")
    if topology == "boost":
        why = "a boost's string must be above its supply"
        ws.require("the output", out, "V", 1.05 * needs.highest, None, why, "leds", "vin_max", "topology")
    elif topology == "buck":
        why = "a buck's string must be below its supply"
        ws.require(
            "the output", out, "V", None, _LONGEST_DUTY * needs.lowest, why, "leds", "vin_min", "topology"
        )
    low, high = (_Point.at(needs, vin, out) for vin in (needs.lowest, needs.highest))
    ws.figure(f"duty{n}", low.duty, "", "Duty at the lowest supply")
    why = "the chip's limit is 11/12, and losses and transients need the rest"
    ws.require("the duty", low.duty, "%", None, _LONGEST_DUTY, why, "leds", "vin_min")
    least = 1.5 * (ws.rating(part.T_BLANK) + ws.rating(part.T_DELAY))
    why = "the chip's shortest pulse, and half as much again"
    ws.require(
        "the shortest on-time", high.duty * period, "s", least, None, why, "frequency", "vin_max", "leds"
    )
    why = "the board's generic MOSFET is good for no more"
    ws.require(
        "the switch current", low.amperes, "A", None, min(5, 0.4 * needs.lowest), why, "current", "leds"
    )

    henries = _inductors(ws, key, period, low, high)
    swings = [point.rising * point.duty * period / henries for point in (low, high)]
    peak = max(stage.peak_current(p.amperes, swing) for p, swing in zip((low, high), swings, strict=True))
    ws.figure(f"peak_current{n}", peak, "A", "Peak switch current")
    rcs = _current_sense(ws, key, period, vdd, peak=peak, down=low.falling / henries, duty=low.duty)

    ohms, ripple = needs.leds * needs.slope + rfb, needs.ripple or _LED_RIPPLE
    if topology == "buck":
        charge, swing = swings[1] * period / 8, swings[1]
    else:  # the capacitor feeds the string for as long as the diode's current is under the string's
        short = max(needs.current - (peak - swings[0]), 0) ** 2 * henries / (2 * low.falling)
        charge, swing = needs.current * low.duty * period + short, peak
    cout = stage.led_capacitor(ws, n, ripple, charge=charge, swing=swing, ohms=ohms)

    level = needs.ovp or max(_OVP * out, 1.2 * ws.rating(part.V_OVP))
    why, least = "the pin's threshold may be a tenth low", max(_LEAST_OVP * out, 1.1 * ws.rating(part.V_OVP))
    ws.require("the over-voltage level", level, "V", least, None, why, "ovp")
    notes = "from the output to OVP", "from OVP to ground"
    ratio = ws.divider(key + "rovp_top", key + "rovp_bottom", level / ws.rating(part.V_OVP), 20e3, notes)
    ws.aimed("ovp", ws.figure(f"ovp{n}", ratio * ws.rating(part.V_OVP), "V", "Over-voltage level"), "V")
    limit = (vdd - ws.rating(part.V_COMP_DROP)) / ws.rating(part.K_CS) / rcs
    shortest = ws.rating(part.T_BLANK) + ws.rating(part.T_DELAY)
    ws.extremes[n] = Extremes(str(topology), ratio * ws.rating(part.V_OVP), limit, shortest)

    # One capacitor on COMP integrates. The crossover stays under the load's pole and the right-half-plane zero,
    # and low enough that COMP does not wind up to twice the current while the output charges.
    climb = out - needs.lowest * (topology == "boost")
    bounds = [0.35 / (ohms * cout), 1.6 * needs.current / (cout * climb), 0.1 / period]
    if topology != "buck":
        bounds.append(0.1 * out * (1 - low.duty) ** 2 / (needs.current * henries * low.duty))
    if topology == "sepic":
        ideal = needs.current * low.duty * period / (0.1 * needs.lowest)
        note = "its ripple is a tenth of the supply"
        coupling = ws.pick(key + "ccouple", ideal, "F", values.larger_reactive, note)
        note = "in series across ccouple, to damp its ring with the inductors"
        ws.pick(key + "rdamp", math.sqrt(4 * henries / coupling), "ohm", values.resistor, note)
        ws.pick(key + "cdamp", 3 * coupling, "F", values.larger_reactive, "in series with rdamp", zero=True)
        bounds.append(0.25 / math.sqrt(4 * henries * coupling))
    omega = min(bounds) * ws.tuning.get(f"speed{n}", 1)
    gain = ws.rating(part.G_M) * ref / (ws.rating(part.K_CS) * rcs * high.amperes)
    cc = ws.pick(key + "cc", gain / omega, "F", values.larger_reactive, "on COMP: sets the crossover")
    series = (ws.given(key + "rz", "ohm") or 0) * (ws.given(key + "cz", "F") or 0)
    return max(3 * (series + ws.rating(part.R_COMP_DIS) * cc), math.pi / 4 * math.sqrt(2 * henries * cout))


def _inductors(ws: Worksheet, key: str, period: float, low: _Point, high: _Point) -> float:
    """Returns the inductance that the switch sees. The current stays continuous at the highest supply."""
    needs = ws.needs
    share = min(max(needs.ripple or 0, _INDUCTOR_RIPPLE), 1.0)
    ideal = max(p.rising * p.duty * period / (p.amperes * most) for p, most in ((low, share), (high, 1.2)))
    note = f"for a ripple of {show(share, '%')} at the lowest supply"
    if needs.topology != "sepic":
        return ws.pick(key + "l", ideal, "H", values.larger_reactive, note)
    first = ws.pick(key + "l", 2 * ideal, "H", values.larger_reactive, note)
    return 1 / (
        1 / first + 1 / ws.choose(key + "l2", first, "H", "the second inductor, not coupled to the first")
    )


def _current_sense(
    ws: Worksheet, key: str, period: float, vdd: float, *, peak: float, down: float, duty: float
) -> float:
    """The sense resistor and the slope network, which share the range of CS."""
    limit = (vdd - ws.rating(part.V_COMP_DROP)) / ws.rating(part.K_CS)
    ideal = _LIMIT_SHARE * limit / (peak + _RAMP * down * (duty + 0.03) * period)
    rcs = ws.given(key + "rcs", "sense")
    note = f"the peak and the ramp take {show(_LIMIT_SHARE, '%')} of the current limit"
    rcs = (
        ws.sense(key + "rcs", rcs, "")
        if rcs
        else ws.pick(key + "rcs", ideal, "ohm", values.smaller_resistor, note)
    )
    slope = _RAMP * down * rcs
    ideal = 0.08 * period / (3 * (part.R_DIS.max or part.R_DIS.typ))
    if rsc := ws.given(key + "rsc", "ohm"):
        ideal = vdd / (slope * rsc)
    note = "the slope network's capacitor, which must empty in the shortest off-time"
    if csc := ws.pick(key + "csc", ideal, "F", values.reactive, note, zero=True):
        note = f"its ramp is {show(_RAMP, '%')} of the down slope"
        ws.pick(key + "rsc", vdd / (slope * csc), "ohm", values.precise, note)
    return rcs


SIZER = Sizer(part.CHIP.name, Hv9982Board, variants, draft, strings=1)
