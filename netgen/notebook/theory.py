"""One converter of a design, as the equations see it."""

from collections.abc import Mapping

from netgen.chips import catalogue
from netgen.core.errors import InputError
from netgen.core.waveforms import Waveforms
from netgen.design.schema import Design
from netgen.measure.settling import turn_ons
from netgen.report.schematic import board_svg, stage_svg
from netgen.simulation.result import Result
from netgen.theory.closed_form import SymbolicStage
from netgen.theory.loop.derived import Loop
from netgen.theory.prediction import Prediction


class Theory:
    """The exact periodic solution that `run` checks against, before any event. The board is not simulated.

    `converter` is the number in its signals' names; by default it is the design's first. Whatever needs the solution
    raises `InputError`, with the reason, if the equations do not hold for the design.
    """

    def __init__(self, design: Design, converter: int | None = None) -> None:
        self._board = catalogue.board_of(design).as_built()
        numbers = [stage.number for stage in self._board.stages]
        if converter not in (None, *numbers):
            raise InputError(f"{design.source}: has no converter {converter}; use one of {numbers}")
        self._stage = self._board.stage(converter or numbers[0])

    @property
    def parameters(self) -> dict[str, float]:
        """The model's, with the design's overrides."""
        return dict(self._board.setup.parameters)

    @property
    def targets(self) -> dict[str, float]:
        """Each regulated signal, and the value that the datasheet's law sets it to."""
        return dict(self._stage.converter.targets)

    @property
    def expected(self) -> dict[str, float]:
        """By the names of a run's measurements."""
        return {name: float(x.value) for name, x in self._solution.expected.items()}

    @property
    def phases(self) -> list[tuple[str, float]]:
        """The title and the duration of each part of the cycle."""
        return [(phase.title, seconds) for phase, seconds in self._solution.cycle]

    @property
    def waveforms(self) -> Waveforms:
        """One period, from turn-on."""
        assert self._solution.waves is not None
        return self._solution.waves

    def symbolic(self, names: Mapping[str, str]) -> SymbolicStage:
        """The power stage with a symbol for each component in `names`. The others are ideal."""
        return SymbolicStage(self._solution.cycle, names)

    def loop(self) -> Loop | None:
        """The derived loop gain. None if the loop is inside the chip, or the equations do not hold."""
        return self._stage.loop()

    def last_cycle(self, result: Result) -> Waveforms:
        """A run's last whole period, from turn-on, to set beside `waveforms`."""
        waves = result.waveforms
        pulses = turn_ons(self._stage.converter, waves, 0.9 * waves.end, waves.end)
        if len(pulses) < 2:
            raise InputError("the last tenth of the run has no whole switching cycle")
        start, end = pulses[-2:, 0]
        traces = {name: waves[name].between(start, end) for name in waves}
        time = next(iter(traces.values())).time
        return Waveforms(time - start, {name: trace.values for name, trace in traces.items()})

    def schematic(self, *, whole: bool = False) -> str:
        """The power stage, or the whole board, as SVG."""
        return board_svg(self._board) if whole else stage_svg(self._board, self._stage.converter)

    @property
    def _solution(self) -> Prediction:
        if reason := self._stage.prediction.out_of_range:
            raise InputError(f"{self._board.design.source}: the equations do not hold: {reason}")
        return self._stage.prediction
