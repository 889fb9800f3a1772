"""Runs a control law on a cut, until its junctions are where the cycle puts them, and says what is left in doubt."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from netgen.circuit.components import GROUND, Component
from netgen.core.waveforms import Trace
from netgen.spice.curves import AMPERES
from netgen.theory.branches import Branches
from netgen.theory.cut import graph
from netgen.theory.cut.cutting import Cut, UnfollowedError, named
from netgen.theory.cut.reduction import Branch
from netgen.theory.cut.spikes import without_spikes
from netgen.theory.prediction import Prediction
from netgen.theory.wired import Wired

_PASSES = 8
_NEAR = 0.03  # a share of a junction's current, within which its tangent stands
_SLIGHT = 0.005  # a share of the converter's current that is not missed
_SAG = 0.003  # a share of the bus; the times that follow from it have ten times that as their tolerance


def follow(cut: Cut, supply: float, law: Callable[[Wired], Prediction]) -> Prediction:
    for _ in range(_PASSES):
        try:
            prediction = law(cut.wired(supply))
        except (np.linalg.LinAlgError, ValueError, OverflowError):
            if not cut.foreign:
                raise UnfollowedError("they have no single steady state for this circuit") from None
            prediction = Prediction()
        if not prediction.cycle:
            if cut.foreign:
                raise UnfollowedError(f"they lack {named(cut.foreign)}")
            return prediction
        cycle = Branches(prediction.cycle)
        if not (moved := dict(_moved(cut, cycle))):
            break
        cut.points |= moved
    switching = [x for x in cut.points if x in moved or _switches(cut, x, cycle)]
    pulsed = [m.part for x in switching for m in x.lumps["junction"].members() if m.part.kind == "junction"]
    prediction = replace(prediction, shares=cut.shares())
    if cut.foreign:
        prediction = _lacking(cut, prediction, cut.foreign, f"the equations lack {named(cut.foreign)}")
    if pulsed:
        cause = f"the equations lack the switching of {named(pulsed)} within each cycle"
        prediction = _lacking(cut, prediction, pulsed, cause)
    if cut.slow_gate:  # a loop makes up for the delays, but a mean of CS is taken without them
        cause = f"the equations lack the delays that {cut.slow_gate} may give the switch"
        prediction = prediction.leaving(cause, shapes(prediction) if cut.taps.regulated else None)
    if cut.converter.dimming and sags(cut, cycle, supply):
        cause = "the bus sags under load, and the equations do not follow it through a dimming pulse"
        prediction = prediction.leaving(cause, unregulated(cut, prediction))
    return without_spikes(prediction)


def shapes(prediction: Prediction) -> list[str]:
    return [name for name in prediction.expected if not name.endswith((".mean", ".lit"))]


def unregulated(cut: Cut, prediction: Prediction) -> list[str]:
    """The values that move with the bus."""
    held = [f"{x}.{what}" for x in (*cut.converter.strings, cut.converter.output) for what in ("mean", "lit")]
    return [name for name in prediction.expected if name not in held]


def sags(cut: Cut, cycle: Branches, supply: float) -> bool:
    """By more than it does with nothing drawn, as behind a diode."""
    if cut.bus in cut.held:
        return False
    bus = cycle.voltage(cut.bus, GROUND)
    return max(abs(supply - bus.mean()), bus.swing()) > _SAG * supply


def drawn(cycle: Branches, supply: float) -> float:
    """The mean current that a converter takes from a bus of `supply` volts."""
    watts = (cycle.power(name) for name, part in cycle.parts.items() if name[0] == "V" and part.b == GROUND)
    return -sum(min(x, 0.0) for x in watts) / supply


def _lacking(cut: Cut, prediction: Prediction, parts: list[Component], cause: str) -> Prediction:
    """A loop still holds its signals, and so the strings' currents if the parts do not lie between the two."""
    converter, spared = cut.converter, []
    if cut.taps.regulated:
        spared.append(f"sw{converter.number}.frequency")
        sensing = [x for x in cut.parts if not (x.kind == "ammeter" and x.name in converter.strings)]
        seeds = [net for name in cut.taps.regulated for net in cut.signals[name] if net not in cut.stops]
        output = {cut.net(converter.output)}
        nets = {net for x in graph.reached(sensing, seeds, cut.stops | output) for net in graph.ends(x)}
        if not any(net in nets - cut.stops - output for part in parts for net in graph.ends(part)):
            spared += [f"{name}.{what}" for name in converter.targets for what in ("mean", "lit")]
    prediction = prediction.leaving(cause, [name for name in prediction.expected if name not in spared])
    return replace(prediction, lacking=prediction.lacking or cause)


def _traces(branch: Branch, cycle: Branches) -> tuple[Trace, Trace]:
    name = branch.lumps["junction"].name
    source, slope = cycle.parts[f"Vjunction{name}"], cycle.parts[f"Rjunction{name}"]
    return cycle.voltage(source.a, slope.b), cycle.current(slope.name)


def _moved(cut: Cut, cycle: Branches) -> Iterator[tuple[Branch, float]]:
    """The junctions whose currents are not those of their tangents, and a better guess for each."""
    for branch, before in cut.points.items():
        volts, current = _traces(branch, cycle)
        if before:
            amperes = current.mean() * (current.mean() * before > 0)
        else:
            wanted = np.interp(volts.mean(), branch.lumps["junction"].value, AMPERES)
            amperes = float(np.clip(wanted, -cut.amperes, cut.amperes))
        if abs(amperes - before) > max(_NEAR * abs(before), 0.02 * _SLIGHT * cut.amperes):
            yield branch, amperes


def _switches(cut: Cut, branch: Branch, cycle: Branches) -> bool:
    """Its tangent has it conduct backwards for a part of the cycle, or block where it would conduct."""
    (volts, current), point = _traces(branch, cycle), cut.points[branch]
    if point:
        wrong = np.maximum(-current.values * np.sign(point), 0)
    else:
        wrong = np.abs(np.interp(volts.values, branch.lumps["junction"].value, AMPERES))
    return Trace(current.time, wrong).mean() > _SLIGHT * cut.amperes
