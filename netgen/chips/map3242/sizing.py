"""Sizes the MAP3242's boost and sinks."""

import math
from collections.abc import Iterator
from functools import partial

from behavioral.parts import map3242 as part
from netgen.chips.four_string import sizing as four_string
from netgen.chips.four_string.design import SINKS
from netgen.chips.map3242.board import Map3242Board
from netgen.core.units import show
from netgen.sizing import stage, values
from netgen.sizing.requirements import Requirements
from netgen.sizing.sizer import Sizer
from netgen.sizing.worksheet import Worksheet

_FREQUENCIES = (200e3, 150e3, 100e3)
_SINK_RANGE, _FREQUENCY_RANGE = (0.09, 0.24), (100e3, 500e3)


def variants(needs: Requirements) -> Iterator[Requirements]:
    return stage.at_frequencies(needs, _FREQUENCIES)


def draft(ws: Worksheet) -> None:
    needs, rating, recommended = ws.needs, ws.rating, "the sheet's recommended range"
    count = four_string.strings(ws)
    ws.lacks("buck_vout", "it has no buck for a supply rail")
    ws.require("the lowest supply", needs.lowest, "V", 8.5, None, recommended, "vin_min")
    ws.require("the highest supply", needs.highest, "V", None, 36, recommended, "vin_max")
    ws.require("the frequency", needs.frequency or 0, "Hz", *_FREQUENCY_RANGE, recommended, "frequency")
    least, most = _SINK_RANGE
    why = f"a sink carries {show(least, 'A')} to {show(most, 'A')}, and each string can have {SINKS // count} of them"
    ws.require(
        "the string current", needs.current, "A", least, most * (SINKS // count), why, "current", "strings"
    )
    sinks = math.ceil(needs.current / most - 1e-9)
    amperes = needs.current / sinks
    four_string.wire_strings(ws, count, sinks, part.K_ISET)

    adim = ws.given("pins.adim", "V")
    riset = ws.pick(
        "pins.riset", rating(part.K_ISET) * adim / amperes if adim else 10e3, "ohm", values.exact, "on ISET"
    )
    ws.choose("pins.adim", amperes * riset / rating(part.K_ISET), "V", "each sink draws 1000 × adim / riset")
    product = part.R_FSW_TEST * rating(part.F_SW)
    series = partial(values.precise, low=product / _FREQUENCY_RANGE[1], high=product / _FREQUENCY_RANGE[0])
    rfsw = ws.pick("pins.rfsw", product / (needs.frequency or 1), "ohm", series, "sets the frequency")
    ws.aimed("frequency", hertz := ws.figure("frequency", product / rfsw, "Hz", "Switching frequency"), "Hz")
    ws.choose("pins.vls", 2, "V", "a sink above 5 × vls counts as shorted LEDs")
    headroom = rating(part.V_FB) + rating(part.R_HEADROOM) * (amperes - part.I_FB_TEST)
    chip = four_string.BoostSettings(
        period=1 / hertz,
        headroom=headroom,
        sink_ripple=0.4 * (headroom - amperes * rating(part.R_SINK)),
        on_times=(rating(part.T_BLANK) + rating(part.T_DELAY), rating(part.D_MAX) / hertz),
        limit=(rating(part.V_CS_LINE), rating(part.V_SLOPE)),
        ovp=rating(part.V_OVP),
        ovps=(1.08, 65.0),
        loop_gain=rating(part.G_M) * rating(part.A_COMP),
        ripple=1.6,  # the sheet's example fits the next inductor above the boundary
        lit_at_ovp=count - 1,
    )
    four_string.boost(ws, chip, count, _sheets_resistor)
    supply = needs.highest * (rating(part.I_Q) + four_string.GATE_CHARGE * hertz)
    four_string.package(ws, part.CHIP, supply + count * needs.current * headroom, "current", "frequency")


def _sheets_resistor(ws: Worksheet, chip: four_string.BoostSettings, henries: float, level: float) -> float:
    """The sheet's procedure: with one string open, the boost must lift the others to the over-voltage level."""
    needs = ws.needs
    duty = ws.figure("duty", max(1 - needs.lowest / needs.volts, 0.02), "", "Duty at the lowest supply")
    drawn = level * needs.current * chip.lit_at_ovp / (needs.eta * needs.lowest)
    ws.figure(
        "input_current_at_ovp", drawn, "A", "Input current at the over-voltage level, with a string open"
    )
    swing = needs.lowest * duty * chip.period / henries
    peak = stage.peak_current(drawn, swing) if drawn else swing / 2
    ws.figure("peak_current_at_ovp", peak, "A", "Peak inductor current there")
    limit = ws.figure("current_limit", chip.limit[0] - chip.limit[1] * duty, "V", "Limit on CS at that duty")
    return ws.figure("sense_resistance", 0.8 * limit / peak, "ohm", "Sense resistor that takes 80 % of it")


SIZER = Sizer(part.CHIP.name, Map3242Board, variants, draft, strings=SINKS)
