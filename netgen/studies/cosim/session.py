"""One run with controllers: how long it lasts, and what is left of them at its end."""

import contextlib
import dataclasses
import inspect
from collections.abc import Awaitable, Callable, Sequence
from pathlib import Path

from netgen.boards.board import Board
from netgen.core.errors import InputError
from netgen.design.schema import Event
from netgen.simulation.plan import Plan
from netgen.simulation.runner import Progress
from netgen.simulation.stopping import watcher
from netgen.studies.cosim.board import LiveBoard
from netgen.studies.cosim.contacts import Contacts
from netgen.studies.cosim.record import Record
from netgen.studies.cosim.scheduler import Scheduler
from netgen.studies.cosim.simulator import Simulator
from netgen.studies.cosim.waits import TICKS, Task, Time

Controller = Callable[[LiveBoard], Awaitable[object]]

# Without a stop time, controllers get this much more than the board alone would.
_EXTRA_CYCLES, _EXTRA_AVERAGED = 10_000, 1.0
_SHORTEST = 1e-6  # a run that can be evaluated


class Session:
    def __init__(self, board: Board, folder: Path, cleanup: contextlib.ExitStack) -> None:
        self.board, plan = board, Plan(board, live=True)
        self.stop: float | None = board.design.simulation.stop
        self._patience = plan.horizon if plan.first_fault is None else plan.usual_stop
        extra = _EXTRA_AVERAGED if board.averaged else _EXTRA_CYCLES * board.converters()[0].period
        self.limit = self.stop or float(f"{self._patience + extra:.2g}")
        self._last = self.stop or 2 * self.limit
        deck = plan.deck(1.01 * self._last)
        signals = [*deck.circuit.probes, *(net for net in deck.circuit.nets if not net.startswith("chip_nc"))]
        self.simulator = Simulator(
            dataclasses.replace(deck, saved=signals, measures=()),
            folder,
            cleanup,
            board.design.simulation.engine,
        )
        self.scheduler, self.record = Scheduler(self.simulator), Record(board)
        self._contacts = Contacts(deck.circuit.contacts, self.simulator, self.record)
        self._live = LiveBoard(board, self.simulator, self.scheduler, self.record, self._contacts)
        self._faults = [self.scheduler.start(self._fault(e), "") for e in board.design.event if e.fault]
        self.controllers: list[Task] = []
        cleanup.callback(self._cancel, self._faults)

    def control(self, controllers: Sequence[Controller], progress: Progress | None) -> None:
        """Run until every controller has returned, or cannot."""
        for controller in controllers:
            name = getattr(getattr(controller, "func", controller), "__name__", type(controller).__name__)
            if not inspect.iscoroutine(coroutine := controller(self._live)):
                raise InputError(f'the controller {name} is not a coroutine; define it with "async def"')
            self.controllers.append(self.scheduler.start(coroutine, name))
        scheduler, end = self.scheduler, self.limit
        while True:
            if scheduler.resume() & set(self.controllers):
                end = self._giving_up()
            if all(task.done for task in self.controllers) or scheduler.now >= round(end * TICKS):
                return
            scheduler.advance(round(end * TICKS))
            if progress is not None:
                progress(self._live.now, self.stop)

    def run_out(self, progress: Progress | None, *, at_once: bool) -> float:
        """Go on without the controllers to the stop time, or until the board has settled. Returns the end."""
        scheduler, begun, settled = self.scheduler, max(self._live.now, _SHORTEST), None
        self._cancel([])
        if at_once or self.stop:
            end = begun if at_once else self._last
        else:
            plan = Plan(self.record.replay(self._live.now, final=False)[0])
            end = min(max(plan.horizon, begun), self._last)
            settled = watcher(plan)
        while True:
            if settled and (cut := settled(self.simulator.waves)) is not None:
                return max(cut, begun)
            if scheduler.now >= round(end * TICKS):
                return end
            scheduler.resume()
            scheduler.advance(round(end * TICKS))
            if progress is not None:
                progress(self._live.now, None if settled else end)

    def _giving_up(self) -> float:
        """Without a stop time, a wait for an edge gets as long as the board takes to settle or to protect itself."""
        waits = [task.awaiting for task in self.controllers if task.awaiting and not task.done]
        if self.stop or any(isinstance(leaf, Time | Task) for wait in waits for leaf in wait.leaves()):
            return self.limit
        response_time = max(map(self.board.response_time, self._contacts.active().values()), default=0.0)
        return min(self._live.now + self._patience + response_time, self.limit)

    async def _fault(self, event: Event) -> None:
        await self._live.until(event.at)
        number = self._contacts.begin(event, event.at)
        if event.until is not None:
            await self._live.until(event.until)
            self._contacts.end(number, event.until)

    def _cancel(self, faults: Sequence[Task]) -> None:
        """End the controllers' tasks, and these of the design's."""
        for task in self.scheduler.tasks:
            if task not in self._faults or task in faults:
                task.cancel()
