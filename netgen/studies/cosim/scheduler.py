"""Runs coroutines in simulated time, in the order in which they were started."""

from collections.abc import Coroutine
from typing import Any

from netgen.core.errors import InputError
from netgen.studies.cosim.orders import SLACK
from netgen.studies.cosim.simulator import Simulator
from netgen.studies.cosim.waits import TICKS, Edge, Task, Time, Wait

_MOST_TURNS = 100_000  # at one time


class Scheduler:
    def __init__(self, simulator: Simulator) -> None:
        self._simulator = simulator
        self.now = 0
        self.tasks: list[Task] = []
        self.unawaited: dict[Wait, str] = {}  # with the place where each was made
        self.running: Task | None = None  # after an exception, the task that raised it

    def start(self, coroutine: Coroutine[Any, Any, Any], name: str) -> Task:
        self.tasks.append(Task(coroutine, name))
        return self.tasks[-1]

    def resume(self) -> set[Task]:
        """Run every task until it waits for something that has not come. Returns those that ran."""
        ran: set[Task] = set()
        for _ in range(_MOST_TURNS):
            self.tasks = [task for task in self.tasks if not task.done]
            ready = [task for task in self.tasks if task.awaiting is None or task.awaiting.poll(self.now)]
            if not ready:
                return ran
            ran.update(ready)
            for task in ready:
                if not task.done:
                    self._step(task)
        raise InputError(
            f"{ready[0].place[-1]}: this loop never lets time pass; await a time above zero in it"
        )

    def advance(self, end: int) -> None:
        """Simulate towards the next thing that a task waits for, or towards `end`."""
        leaves = [leaf for task in self.tasks if task.awaiting for leaf in task.awaiting.leaves()]
        edges = [leaf for leaf in leaves if isinstance(leaf, Edge)]
        until = min([end, *(leaf.at for leaf in leaves if isinstance(leaf, Time))])
        if self._simulator.started and until / TICKS <= self._simulator.time + SLACK:
            self.now = until
            return
        report = self._simulator.advance(until / TICKS, [(e.signal, e.level, e.rising) for e in edges])
        for index, time in report.crossings.items():
            edges[index].done, edges[index].value = True, time
        self.now = until if report.time >= until / TICKS - SLACK else round(report.time * TICKS)

    def _step(self, task: Task) -> None:
        self.running = task
        if task.awaiting is not None:
            task.passed.add(task.place)
        try:
            wait = task.coroutine.send(None)
        except StopIteration as stop:
            task.done, task.value = True, stop.value
        else:
            if not isinstance(wait, Wait):
                raise InputError(
                    f"{task.place[0]}: a controller lives in simulated time, so it cannot await asyncio; "
                    "await board.wait(...), board.rises(...) or board.first(...)"
                )
            task.awaiting = wait
            self.unawaited.pop(wait, None)
        self.running = None
