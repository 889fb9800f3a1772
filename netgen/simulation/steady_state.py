"""Measures and judges each converter of the healthy board."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from netgen.boards.board import Board
from netgen.boards.stage import Stage
from netgen.boards.timeline import InputStretch
from netgen.circuit.converter import LEAST_CYCLES, Converter
from netgen.core.checks import Check, first_failures, of_kind, unjudged
from netgen.core.story import StoryLine
from netgen.core.units import show
from netgen.core.waveforms import Waveforms
from netgen.measure.settling import Steadiness
from netgen.measure.steady import measure
from netgen.simulation.checks import averaged, regulation
from netgen.simulation.checks.limits import OFF, converter_limits
from netgen.simulation.checks.theory import theory_checks
from netgen.simulation.plan import Plan
from netgen.theory.prediction import Prediction

_OSCILLATES = "the converter oscillates"


@dataclass(frozen=True)
class ConverterResult:
    converter: Converter
    steadiness: Steadiness
    prediction: Prediction
    measured: Mapping[str, float]
    checks: Sequence[Check]
    warnings: Sequence[str]
    judged: bool  # its regulation, at some time in the run


@dataclass(frozen=True)
class HealthyRun:
    """A run up to its first fault. `tripped` are the protections that acted uncalled for."""

    plan: Plan
    waves: Waveforms
    timeline: Sequence[InputStretch]
    tripped: Sequence[StoryLine]
    step: float  # the longest time step

    @property
    def end(self) -> float:
        fault = self.plan.first_fault
        return self.waves.end if fault is None else min(max(fault, float(self.waves.time[1])), self.waves.end)

    def judge(self, board: Board, stage: Stage) -> ConverterResult:
        """A stage of the board as it stands at the `end`."""
        converter, limits = stage.converter, board.limits()
        state = self.plan.steadiness(converter, self.waves, self.end)
        values = self._measured(stage, state, self.end)
        prediction = board.bus.qualified(stage.prediction, self.waves, state.cycles)
        ever_asked = any(s.board.stage(stage.number).asked for s in self.timeline)
        on = stage.asked or (any(converter.targets.values()) and not ever_asked)
        oscillating = regulation.oscillates(converter, values)
        cut_short = _OSCILLATES if oscillating else self.plan.cut_short(self.end)
        doubt = self._doubt(converter, state, oscillating, cut_short) if on else OFF
        reached = regulation.reaches_current(converter, values, state)

        regular = not doubt and reached and f"sw{converter.number}.on_time" in prediction.expected
        checks = [regulation.settling_check(converter, state, cut_short if on else OFF)]
        warnings: list[str] = []
        if not on:
            checks = [replace(checks[0], needed=False)]
            checks += [unjudged(f"{name}.regulation", None, "", OFF) for name in converter.targets]
        elif state.settled or not cut_short:
            checks += regulation.lighting_checks(converter, values)
        if on and state.settled:
            doubtful = bool(prediction.out_of_range)
            checks += regulation.regulation_checks(
                converter, values, limits, reached=reached, doubtful=doubtful
            )
            warnings += regulation.linearity(converter, values)
        checks += regulation.stability_checks(converter, values, regular=regular)

        earlier, lit_values = self._earlier(stage, limits)
        checks = first_failures([*checks, *earlier] if not on else [*earlier, *checks])
        limited, why = (values | lit_values, "") if lit_values and not on else (values, doubt)
        checks += of_kind("requirement", converter_limits(converter, limits, limited, why))
        checks += of_kind(
            "theory", theory_checks(converter, values, prediction, doubt, flat=reached, step=self.step)
        )
        if prediction.out_of_range and on:
            warnings.append(f"{converter.title} is not compared with theory: {prediction.out_of_range}.")
        return ConverterResult(converter, state, prediction, values, checks, warnings, on or bool(lit_values))

    def _doubt(self, converter: Converter, state: Steadiness, oscillating: bool, cut_short: str) -> str:
        """Why the measurements are not those of a working steady state, if they are not."""
        tripped = [line.protection for line in self.tripped if line.converter in (None, converter.number)]
        if oscillating:
            return _OSCILLATES
        if tripped:
            return f"{tripped[0]} has acted"
        return "" if state.settled else cut_short or "the board had not settled"

    def _measured(self, stage: Stage, state: Steadiness, end: float) -> dict[str, float]:
        values = measure(stage.converter, self.waves, state, end)
        if state.cycles is not None:
            values |= stage.measure(self.waves, state.cycles)
        if stage.converter.averaged:
            values = {name: value for name, value in values.items() if averaged.is_shown(name)}
        if self.plan.warm:  # a peak covers the start-up
            values = {name: value for name, value in values.items() if not name.endswith((".peak", ".max"))}
        return values

    def _earlier(self, last: Stage, limits: regulation.Limits) -> tuple[list[Check], dict[str, float]]:
        """Regulation and stability in each earlier steady state, and the measurements of the last of them."""
        checks: list[Check] = []
        values: dict[str, float] = {}
        for stretch in (s for s in self.timeline if s.end < self.end):
            stage, end = stretch.board.stage(last.number), stretch.end
            converter = stage.converter
            if not stage.asked or end - stretch.start < LEAST_CYCLES * converter.period:
                continue
            state = self.plan.steadiness(converter, self.waves, end)
            if not state.settled and end < self.plan.estimate(before=end):
                continue
            measured = self._measured(stage, state, end)
            found = list(regulation.stability_checks(converter, measured, regular=False))
            if state.settled:
                # The designer's limits are for the last set values, and say nothing of others.
                own = (
                    limits if _set_values(converter) == _set_values(last.converter) or not last.asked else {}
                )
                reached, values = regulation.reaches_current(converter, measured, state), measured
                found += regulation.lighting_checks(converter, values)
                found += regulation.regulation_checks(converter, values, own, reached=reached)
            checks += [_before(check, end) for check in found if check.passed is not None]
        return checks, {name: x for name, x in values.items() if not name.endswith(".peak")}


def _set_values(converter: Converter) -> dict[str, float]:
    """By the sheet's law, which the supply does not move."""
    return {name: converter.law.get(name, x) for name, x in converter.targets.items()}


def _before(check: Check, time: float) -> Check:
    when = f"before {show(time, 's')}"
    reason = f"{when}, {check.reason}" if check.reason and check.measured is None else check.reason
    return replace(check, reason=reason, basis=f"{check.basis}, {when}")
