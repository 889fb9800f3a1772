"""A running simulation, as the controllers' process sees it."""

import contextlib
from collections.abc import Sequence
from pathlib import Path

from netgen.core.errors import SimulationError
from netgen.core.units import show
from netgen.core.waveforms import Waveforms
from netgen.spice import engines, ngspice, shared_library
from netgen.spice.deck import Deck, Engine
from netgen.spice.raw import RawFile
from netgen.studies.cosim.orders import Change, Orders, Report


class Simulator:
    """ngspice starts only when it is first needed, so that changes at time zero count in the operating point."""

    def __init__(self, deck: Deck, folder: Path, cleanup: contextlib.ExitStack, engine: Engine) -> None:
        self.deck, self._folder, self._cleanup = engines.on(engine, deck, library=True), folder, cleanup
        self.time = 0.0  # of the newest point
        self._changes: dict[str, Change] = {}
        self._child: shared_library.Child | None = None
        self._raw: RawFile | None = None
        self._waves: Waveforms | None = None
        self._headway = ngspice.Headway()

    @property
    def started(self) -> bool:
        return self._child is not None

    def change(self, element: str, change: Change) -> None:
        self._changes[element] = change

    def advance(self, until: float, edges: Sequence[tuple[str, float, bool]] = ()) -> Report:
        """Towards `until` or an edge. It may come back earlier."""
        self._start()
        vectors = [(self.deck.vector(signal), level, rising) for signal, level, rising in edges]
        return self._ask(self._orders(until, vectors))

    @property
    def waves(self) -> Waveforms:
        self._start()
        if self._waves is None:
            self._raw = self._raw or RawFile.open(self._folder / ngspice.RAW)
            assert self._raw is not None
            self._waves = ngspice.waveforms(self.deck, self._raw)
        return self._waves

    def finish(self, end: float) -> ngspice.Simulation:
        waves = self.waves.until(end)
        assert self._raw is not None
        self._raw.close_at(len(waves.time))
        return ngspice.Simulation(waves, ngspice.log_lines(self._folder), self.deck.engine)

    def _start(self) -> None:
        if self._child is None:
            child = shared_library.child(
                "netgen.studies.cosim.stepper", self.deck.simulated, self._folder, self.deck.devices
            )
            self._child = self._cleanup.enter_context(child)
            vectors = ["time", *dict.fromkeys(map(self.deck.vector, self.deck.saved))]
            self._ask((ngspice.RAW, vectors, self._orders(0.0, [])))

    def _orders(self, until: float, edges: Sequence[tuple[str, float, bool]]) -> Orders:
        changes, self._changes = self._changes, {}
        return Orders(changes, until, edges)

    def _ask(self, message: object) -> Report:
        assert self._child is not None
        try:
            report: Report = self._child.ask(message, ngspice.STALL_SECONDS)
        except SimulationError as error:
            # A controller may have acted on the world, so its run is never repeated unasked.
            other = "; try --engine xspice" if self.deck.devices else ""
            raise SimulationError(f"after {show(self.time, 's')}, {error}{other}") from None
        self.time, self._waves = report.time, None
        if not report.crossings and isinstance(message, Orders) and report.time < message.until - 1e-9:
            self._headway.check(report.time, self._folder / ngspice.RAW)
        else:  # the time that a controller takes, in a debugger perhaps, is no stall
            self._headway = ngspice.Headway(report.time)
        return report
