"""Sizes the boost of the controllers with four current sinks."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from behavioral.chip import Chip
from behavioral.ratings import Rating
from netgen.boards.envelope import HOTTEST
from netgen.chips.four_string.design import SINKS
from netgen.core.units import show
from netgen.sizing import stage, values
from netgen.sizing.worksheet import Extremes, Worksheet

GATE_CHARGE = 8e-9  # of the generic MOSFET
_DIODE = 0.5
_OVP = 1.2  # over the output
_LIMIT_SHARE = 0.88  # of the typical limit, that no peak may pass, not even at the over-voltage level
_DAMPING = 0.09  # of the current loop: a Q of 3.5 at half the switching frequency
_HOTTEST = 125.0


@dataclass(frozen=True)
class BoostSettings:
    """What a chip's pins, once chosen, mean for its boost."""

    period: float
    headroom: float
    sink_ripple: float  # the most, peak to peak, that the sinks and the amplifier take
    on_times: tuple[float, float]
    limit: tuple[float, float]  # on the sense pin: volts, less volts times the duty
    ovp: float  # on its pin
    ovps: tuple[float, float]  # the least level over the output, and the highest in volts
    loop_gain: float  # from the headroom's error to the sense threshold, for each ohm on COMP
    ripple: float  # of the inductor, over its mean, unless the requirements give one
    lit_at_ovp: int  # how many strings draw current while the output rises to the over-voltage level


SheetsResistor = Callable[[Worksheet, BoostSettings, float, float], float]
"""The sense resistor by the sheet's own procedure, from the inductance and the over-voltage level."""


def strings(ws: Worksheet) -> int:
    ws.only("boost")
    count = ws.needs.strings or SINKS
    ws.require("the number of strings", count, "", None, SINKS, "it has no more sinks", "strings")
    return count


def wire_strings(ws: Worksheet, count: int, sinks: int, reference: Rating) -> None:
    for n in range(1, count + 1):
        stage.string(ws, "string", n, reference)
        if sinks > 1:
            ws.write(f"string.{n}.sinks", sinks, "tied together")


def boost(ws: Worksheet, chip: BoostSettings, count: int, sheets_resistor: SheetsResistor) -> None:
    needs, period = ws.needs, chip.period
    out, load = needs.volts + chip.headroom, count * needs.current
    least, most = chip.ovps
    why = f"the sinks take {show(most, 'V')}, and the over-voltage level must fit between"
    ws.require("the output", out, "V", None, most / least, why, "leds")
    why = "a boost's strings must be above its supply"
    ws.require("the output", out, "V", 1.05 * needs.highest, None, why, "leds", "vin_max")
    duty = 1 - needs.lowest / (out + _DIODE)
    why = "the chip's limit, less what losses and transients need"
    ws.require("the duty", duty, "%", None, chip.on_times[1] / period - 0.08, why, "leds", "vin_min")
    shortest, why = (1 - needs.highest / out) * period, "the chip's shortest pulse, and half as much again"
    ws.require(
        "the shortest on-time",
        shortest,
        "s",
        1.5 * chip.on_times[0],
        None,
        why,
        "frequency",
        "vin_max",
        "leds",
    )
    drawn, why = load * out / (needs.eta * needs.lowest), "the board's generic MOSFET is good for no more"
    ws.require(
        "the input current", drawn, "A", None, min(6, 0.4 * needs.lowest), why, "current", "leds", "vin_min"
    )
    level = needs.ovp or min(_OVP * out, most)
    ws.require(
        "the over-voltage level", level, "V", least * out, None, "the pin's threshold may be that low", "ovp"
    )
    ws.require("the over-voltage level", level, "V", None, most, "the sinks' absolute maximum", "ovp")
    notes = "from the output to OVP", "from OVP to ground"
    level = chip.ovp * ws.divider("boost.rovp_top", "boost.rovp_bottom", level / chip.ovp, 10e3, notes)
    ws.figure("output", out, "V", "Output voltage, with the sinks' headroom")
    ws.aimed("ovp", ws.figure("ovp", level, "V", "Over-voltage level"), "V")

    def peak(volts: float, amperes: float, henries: float) -> float:
        swing = needs.lowest * (1 - needs.lowest / volts) * period / henries
        return stage.peak_current(volts * amperes / (needs.eta * needs.lowest), swing)

    def resistor(henries: float) -> float:
        """The sheet's, unless a peak would come too near the limit."""
        loads = (out, load), (max(level, out), max(chip.lit_at_ovp, 0.5) * needs.current)
        room = [
            (chip.limit[0] - chip.limit[1] * (1 - needs.lowest / v)) / peak(v, i, henries) for v, i in loads
        ]
        scratch = Worksheet(needs, ws.fixed)
        return min(1.02 * sheets_resistor(scratch, chip, henries, level), _LIMIT_SHARE * min(room))

    def damped(henries: float) -> float:
        """The largest sense resistor that the chip's own ramp keeps stable."""
        wanted = (0.5 + _DAMPING) * (out + _DIODE) - needs.lowest
        return chip.limit[1] * henries / (period * wanted) if wanted > 0 else math.inf

    boundary = _boundary(ws, period, load)
    share = needs.ripple or chip.ripple
    ws.require("the inductor's ripple", share, "%", 0.1, 2, "the range of a continuous current", "ripple")
    ideal, note = 2 * boundary / share, f"for an inductor ripple of at most {show(share, '%')}"
    fitted = ws.given("boost.rcs", "sense")
    while damped(henries := values.larger_reactive(ideal)) < (
        fitted or values.smaller_resistor(resistor(henries))
    ):
        ideal, note = (
            values.larger_reactive(1.01 * henries),
            "the least for which the chip's own ramp is enough",
        )
    henries = ws.pick("boost.l", ideal, "H", values.larger_reactive, note)
    sheets = sheets_resistor(ws, chip, henries, level)
    highest = ws.figure(
        "peak_current", peak(out, load, henries), "A", "Peak inductor current with every string lit"
    )
    ideal = min(resistor(henries), damped(henries) if henries > boundary / 2 else math.inf)
    rcs, note = values.smaller_resistor(ideal), "sets the current limit"
    if ideal < sheets:
        note += "; under the sheet's value, for room at every load or for a stable current loop"
    rcs = ws.sense("boost.rcs", fitted, "") if fitted else ws.choose("boost.rcs", rcs, "ohm", note)
    ws.extremes[1] = Extremes("boost", level, chip.limit[0] / rcs, chip.on_times[0])

    esr = stage.esr(ws, "boost")
    room = max(chip.sink_ripple - esr * highest, 0.4 * chip.sink_ripple)
    ideal = load * period * max(duty, (1 - load / highest) ** 2) / room
    note = f"for {show(room, 'V', 2)} of ripple, which the sinks' headroom absorbs"
    cout = ws.pick("boost.cout", ideal, "F", values.larger_reactive, note)

    zero = out * (1 - duty) ** 2 / (2 * math.pi * load * henries)
    ws.figure("rhp_zero", zero, "Hz", "Right-half-plane zero at the lowest supply")
    omega = 2 * math.pi * min(zero / 5, 1 / (25 * period)) * ws.tuning.get("speed1", 1)
    per_ohm = chip.loop_gain * (1 - duty) / (rcs * cout)
    rz = ws.pick("boost.rz", omega / per_ohm, "ohm", values.resistor, "on COMP: sets the crossover")
    omega = per_ohm * rz
    ws.pick(
        "boost.cz",
        4.5 / (omega * rz),
        "F",
        values.larger_reactive,
        "with rz, a zero well under the crossover",
    )
    pole = max(min(1 / (esr * cout), math.pi / period), 8 * omega)
    ws.pick(
        "boost.cc", max(1 / (pole * rz), 10e-12), "F", values.reactive, "keeps the ripple off COMP", zero=True
    )


def _boundary(ws: Worksheet, period: float, load: float) -> float:
    """As in both sheets, the output is the string alone. The boundary is highest at a duty of a third."""
    needs = ws.needs
    duty = 1 - min(max(needs.volts / 1.5, needs.lowest), needs.highest) / needs.volts
    henries = needs.volts / load * max(duty, 0.02) * (1 - duty) ** 2 * period / 2
    return ws.figure(
        "boundary_inductance", henries, "H", "Inductance under which the current is discontinuous"
    )


def package(ws: Worksheet, chip: Chip, watts: float, *options: str) -> None:
    """The plainest package that keeps the junction under 125 °C at the highest ambient, or else the coolest."""
    ambient = ws.given("simulation.ambient", "degC")
    ambient = 25.0 if ambient is None else ambient
    hottest = ws.given("review.ambient", "degC")
    hottest = max(HOTTEST if hottest is None else hottest, ambient)
    packages = sorted(chip.packages, key=lambda package: -package.theta_ja)
    named = [p for p in packages if p.name == str(ws.fixed.get("package")).strip().upper()]
    cool = [p for p in packages if hottest + 1.1 * watts * p.theta_ja <= _HOTTEST]
    chosen = (named or cool or packages[-1:])[0]
    ws.write("package", chosen.name, f"{chosen.theta_ja:g} K/W")
    ws.figure("dissipation", watts, "W", "The chip's dissipation, with equal strings")
    junction = ws.figure("junction", ambient + watts * chosen.theta_ja, "degC", "Its junction temperature")
    why = f"the chip dissipates {show(watts, 'W', 2)} in {chosen.name}"
    ws.require("the junction", junction, "degC", None, _HOTTEST - 3, why, *options)
