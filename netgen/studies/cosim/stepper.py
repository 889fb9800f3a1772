"""The process that holds ngspice. It looks at each time point, and calls back only when something is due."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from PySpice.Spice.NgSpice.Shared import ffi

from netgen.core.children import Parent
from netgen.spice.engine import Engine, fail
from netgen.spice.raw import header
from netgen.studies.cosim.orders import SLACK, Orders, Report, Steps

_POINTS_A_REPORT = 2048
_PAST = 1e-9  # how far beyond an expected crossing to aim


class Stepper(Engine):
    def __init__(self, connection: Parent, raw: Path, vectors: list[str]) -> None:
        super().__init__(send_data=True)
        self._connection, self._vectors = connection, vectors
        self._raw = raw.open("wb")
        self._raw.write(header(vectors))
        self._names: list[bytes] = []  # as the library has them
        self._cells: dict[str, Any] = {}  # where the library puts each vector's newest value
        self._agenda: dict[str, tuple[float, str, Steps]] = {}
        self._edges: list[list[Any]] = []  # a cell, a level, a sign, and the last distance from the level
        self._time = self._until = self._due = self._aim = 0.0
        self._points = self._written = 0

    def follow(self, orders: Orders) -> None:
        for element, change in orders.changes.items():
            self._agenda[element] = (-math.inf, "", change.steps(element))
        self._edges = []
        for vector, level, rising in orders.edges:
            cell, sign = self._cells[vector], 1 if rising else -1
            self._edges.append([cell, level, sign, sign * (cell.creal - level)])
        if orders.until != self._until:
            self._until = orders.until
            self._break_at(orders.until)
        self._work()

    @staticmethod
    def _send_data(data: Any, count: int, _: int, handle: Any) -> int:
        """PySpice's own builds a dictionary for each point, which would cost as much as the chip."""
        try:
            ffi.from_handle(handle)._point(data, count)
        except BaseException as error:
            fail(repr(error))
        return 0

    def _point(self, data: Any, count: int) -> None:
        if not self._cells:
            self._find_vectors(data, count)
        before, time = self._time, self._clock.creal
        self._time = time
        self._points += 1
        crossings = self._cross(before, time) if self._edges else {}
        if time >= self._due - SLACK:
            self._work()
        if crossings or time >= self._until - SLACK or not self._points % _POINTS_A_REPORT:
            self._write()
            self._connection.send(Report(time, crossings))
            self.follow(self._connection.recv())

    def _cross(self, before: float, time: float) -> dict[int, float]:
        """The edges that have come. One that is about to come gets a time point just behind it."""
        crossings = {}
        for index, edge in enumerate(self._edges):
            cell, level, sign, last = edge
            edge[3] = distance = sign * (cell.creal - level)
            if last <= 0 < distance:
                crossings[index] = time - (time - before) * distance / (distance - last)
            elif last < distance <= 0 and -distance < 2.5 * (distance - last):
                ahead = (time - before) * distance / (last - distance)
                # Falling short costs another try; going past cannot be undone.
                aim = time + (0.8 * ahead if ahead > 20 * _PAST else ahead + _PAST)
                if not time + SLACK < self._aim < aim + _PAST:
                    self._aim = aim
                    self._break_at(aim)
        return crossings

    def _work(self) -> None:
        """Carry out the commands that are due, and mark the time of each element's next."""
        for element, (time, command, steps) in list(self._agenda.items()):
            if time > self._time + SLACK:
                continue
            while time <= self._time + SLACK:
                if command:
                    self.exec_command(command)
                    self.check()
                time, command = next(steps, (math.inf, ""))
            self._agenda[element] = time, command, steps
            self._break_at(time)
        self._due = min((time for time, _, _ in self._agenda.values()), default=math.inf)

    def _break_at(self, time: float) -> None:
        if self._cells and self._time + SLACK < time < math.inf:
            self._ngspice_shared.ngSpice_SetBkpt(time)

    def _find_vectors(self, data: Any, count: int) -> None:
        cells = {ffi.string(data.vecsa[i].name).decode().lower(): data.vecsa[i] for i in range(count)}
        for vector in self._vectors:
            bare = vector if vector == "time" else vector[2:-1] + "#branch" * (vector[0] == "i")
            if (name := next((name for name in (bare, vector) if name in cells), None)) is None:
                fail(f"ngspice did not save {vector}")
            self._cells[vector] = cells[name]
            self._names.append(name.encode())
        self._clock = self._cells["time"]
        for time, _, _ in self._agenda.values():  # none could be set before the run began
            self._break_at(time)

    def _write(self) -> None:
        rows = np.empty((self._points - self._written, len(self._names)))
        for column, name in enumerate(self._names):
            start = self._ngspice_shared.ngGet_Vec_Info(name).v_realdata + self._written
            rows[:, column] = np.frombuffer(ffi.buffer(start, 8 * len(rows)))
        self._raw.write(rows.tobytes())
        self._raw.flush()
        self._written = self._points


def main() -> None:
    connection = Parent()
    raw, vectors, orders = connection.recv()
    stepper = Stepper(connection, Path(raw), vectors)
    stepper.load()
    stepper.follow(orders)
    stepper.run()
    fail("")  # the deck is longer than the run, so only a failure ends it


if __name__ == "__main__":
    main()
