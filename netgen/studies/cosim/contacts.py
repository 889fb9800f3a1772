"""Faults on a running board: the controllers', and the design's own at their times."""

from collections.abc import Mapping

from netgen.boards.faults import TRANSITION, LiveContact
from netgen.design.schema import Event
from netgen.studies.cosim.orders import Glide
from netgen.studies.cosim.record import Record
from netgen.studies.cosim.simulator import Simulator


class Contacts:
    def __init__(self, contacts: Mapping[str, LiveContact], simulator: Simulator, record: Record) -> None:
        self._contacts, self._simulator, self._faults = contacts, simulator, record.faults
        self._active: set[int] = set()
        self._gains = {element: contact.gain([]) for element, contact in contacts.items()}

    def begin(self, fault: Event, now: float) -> int:
        """Returns its number, for `end`."""
        self._faults.append(fault.model_copy(update={"at": now}))
        self._active.add(len(self._faults) - 1)
        self._update(now)
        return len(self._faults) - 1

    def end(self, number: int, now: float) -> None:
        if number in self._active:
            self._active.remove(number)
            self._faults[number] = self._faults[number].model_copy(update={"until": now})
            self._update(now)

    def active(self) -> dict[int, Event]:
        return {number: self._faults[number] for number in sorted(self._active)}

    def _update(self, now: float) -> None:
        for element, contact in self._contacts.items():
            before, after = self._gains[element], contact.gain(list(self.active().values()))
            if after != before:
                self._gains[element] = after
                self._simulator.change(
                    element, Glide(now, before, after, TRANSITION * self._simulator.started)
                )
