"""Sizes the MAP3514D's quasi-resonant buck."""

import math
from collections.abc import Iterator

from behavioral.parts import map3514d as part
from netgen.chips.map3514d.board import Map3514dBoard
from netgen.core.units import show
from netgen.sizing import stage, values
from netgen.sizing.requirements import Requirements
from netgen.sizing.sizer import Sizer
from netgen.sizing.worksheet import Extremes, Worksheet
from netgen.theory.quasi_resonant import Estimate, estimate

_FREQUENCIES = (100e3, 120e3, 80e3, 150e3, 65e3, 180e3, 50e3, 220e3, 270e3, 330e3)
_LED_RIPPLE = 0.2
_DEVICES = 25e-12  # about what the MOSFET and the diode add to the drain
_CDS = (22e-12, 1e-9)
_ACCURATE_ON_TIME = 800e-9
_RING_SHARE = 0.2  # of the set current; the more the ring takes, the more the current follows the supply


def variants(needs: Requirements) -> Iterator[Requirements]:
    return stage.at_frequencies(needs, _FREQUENCIES)


def draft(ws: Worksheet) -> None:
    needs, key = ws.needs, "channel.1."
    stage.channels(ws, 1)
    stage.plain_buck(ws)
    stage.string(ws, "channel", 1, part.A_V)
    _line(ws)
    czcd = ws.choose(key + "czcd", 10e-12, "F", "couples the drain's ring to ZCD")
    delay = ws.rating(part.T_VALLEY) + ws.rating(part.T_DRIVE)

    def valley(henries: float) -> float:
        """The added capacitance that puts the ring's valley where the chip turns on."""
        farads = (delay / (math.pi - 0.2)) ** 2 / henries - czcd - _DEVICES
        return min(max(farads, _CDS[0]), _CDS[1])

    def cycle(vin: float, henries: float, cds: float) -> Estimate:
        """With the set current raised by what the ring takes."""
        mean, farads, rising = needs.current, cds + czcd + _DEVICES, max(vin - needs.volts - 1.5, 0.1)
        for _ in range(4):
            found = estimate(
                rising=rising, falling=needs.volts + 1, mean=mean, henries=henries, farads=farads, delay=delay
            )
            mean *= min(needs.current / max(found.amperes, 1e-9), 2)
        return found

    period = 1 / (needs.frequency or _FREQUENCIES[0])
    ideal = period * needs.volts * (1 - needs.volts / needs.vin) / (2 * needs.current)
    for _ in range(3):
        ideal *= period / cycle(needs.vin, ideal, ws.given(key + "cds", "F") or valley(ideal)).period
    henries = ws.pick(key + "l", ideal, "H", values.reactive, "sets the frequency")
    cds = ws.pick(
        key + "cds", valley(henries), "F", values.reactive, "across the MOSFET, to turn on near the valley"
    )
    slow, nominal, fast = (cycle(vin, henries, cds) for vin in (needs.lowest, needs.vin, needs.highest))
    ws.aimed(
        "frequency",
        ws.figure("frequency1", 1 / nominal.period, "Hz", "Frequency at the nominal supply"),
        "Hz",
    )
    ws.figure("on_time1.min", fast.on_time, "s", "On-time at the highest supply")
    ws.figure("on_time1.max", slow.on_time, "s", "On-time at the lowest supply")
    rise = max(needs.lowest - needs.volts - 1.5, 0.1) / henries
    peak = ws.figure("peak_current1", slow.start + rise * slow.on_time, "A", "Peak inductor current")
    mean = nominal.start + (needs.vin - needs.volts - 1.5) / henries * nominal.on_time / 2
    share = ws.tuning.get("trim1", 1) * nominal.amperes / max(mean, 1e-9)
    ws.figure("ring_share1", 1 - share, "", "Share of the set current that the ring takes")
    rcs = _sense(ws, needs.current / share)
    trip = ws.rating(part.V_SCP) / rcs
    ws.extremes[1] = Extremes("buck", None, trip, ws.rating(part.T_LEB), freewheels=True)

    why = "the sheet's least for an accurate current"
    ws.require(
        "the shortest on-time",
        fast.on_time,
        "s",
        _ACCURATE_ON_TIME,
        None,
        why,
        "frequency",
        "vin_max",
        "leds",
    )
    most = 0.9 * ws.rating(part.T_ON_MAX)
    why = "the chip's limit, less a tenth"
    ws.require("the longest on-time", slow.on_time, "s", None, most, why, "frequency", "vin_min", "leds")
    why, most = "the ZCD time-out, less a fifth", 0.8 * ws.rating(part.T_ZCDTOUT)
    ws.require("the off-time", slow.period - slow.on_time, "s", None, most, why, "frequency", "leds")
    blind = (ws.rating(part.V_CSP) / rcs - slow.start) / rise
    why, most = "a slower ramp looks like a shorted sense resistor", 0.75 * ws.rating(part.T_CSP)
    ws.require("the time until CS is seen", blind, "s", None, most, why, "frequency", "vin_min", "leds")
    why = "beyond that the current follows the supply, and the peak meets its clamp"
    ws.require(
        "the ring's share of the current",
        1 - share,
        "%",
        None,
        _RING_SHARE,
        why,
        "frequency",
        "leds",
        "current",
    )
    # The capacitor takes the part of the triangle that is above its mean.
    slowest = cycle(min(max(stage.supply_range(needs)[0], needs.volts / 0.95), needs.lowest), henries, cds)
    charge = needs.current * slowest.period * (1 - needs.current / peak) ** 2
    swing, ohms = peak - 1.5 * min(slow.start, 0), needs.leds * needs.slope
    stage.led_capacitor(ws, 1, needs.ripple or _LED_RIPPLE, charge=1.08 * charge, swing=swing, ohms=ohms)


def _sense(ws: Worksheet, amperes: float) -> float:
    """The sense resistor for a set current; if that is fixed, the divider on REF."""
    low, high, gain = (ws.rating(x) for x in (part.V_REF_MIN, part.V_REF_MAX, part.A_V))
    if ws.fixed.get("pins.ana_dim", "float") in ("float", "high"):
        ws.write("pins.ana_dim", "3.3V", "analog dimming: 0 V gives 40 % of the current")
        ref = high
    else:
        level = 0.0 if ws.fixed["pins.ana_dim"] == "low" else ws.given("pins.ana_dim", "V", zero=True) or 0.0
        ref = low + (high - low) * min(level / part.ANA_DIM_FULL, 1)
    rcs = ws.given("channel.1.rcs", "sense")
    ratio = ref * gain / (amperes * rcs) if rcs else 2
    ratio = ws.divider("pins.rref", "pins.radim", ratio, 10e3, ("from REF to ADIM", "from ADIM to ground"))
    return ws.sense(
        "channel.1.rcs",
        gain * ref / ratio / amperes,
        f"sets {show(amperes, 'A', 3)}, of which the ring takes some",
    )


def _line(ws: Worksheet) -> None:
    """One divider sets both levels: the chip stops under the lower, and raises a flag over the upper."""
    needs, under, over = ws.needs, ws.rating(part.V_UVP_LINE), ws.rating(part.V_OVP_LINE)
    most = needs.lowest / (1.02 * (part.V_UVP_LINE.max or under))
    ratio = min(math.sqrt(needs.lowest * needs.highest / (under * over)), most)
    if needs.ovp is not None:
        why = "the chip stops at half of it, which must stay under the lowest supply"
        ws.require("the over-voltage level", needs.ovp, "V", None, most * over, why, "ovp")
        why = "it flags the supply, so it must be above the highest"
        ws.require("the over-voltage level", needs.ovp, "V", 1.01 * needs.highest, None, why, "ovp")
        ratio = needs.ovp / over
    ratio = ws.divider(
        "pins.rline_top", "pins.rline_bottom", ratio, 10e3, ("from the bus to LINE", "from LINE to ground")
    )
    ws.figure("line_under_voltage", ratio * under, "V", "Supply under which the chip stops")
    ws.aimed(
        "ovp", ws.figure("line_over_voltage", ratio * over, "V", "Supply over which it raises UVP/OVP"), "V"
    )
    if ratio * over < needs.highest:
        ws.warnings.append(
            f"LINE's window spans 2 to 1, so UVP/OVP is raised above {show(ratio * over, 'V', 3)}, within the "
            "supply's range. Switching goes on."
        )


SIZER = Sizer(part.CHIP.name, Map3514dBoard, variants, draft, strings=1)
