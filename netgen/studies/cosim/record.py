"""What the controllers did, and the design that would have done the same by itself."""

from dataclasses import dataclass, field
from typing import Any

from pydantic import ValidationError

from netgen.boards.board import Board
from netgen.core.errors import InputError
from netgen.core.story import StoryLine
from netgen.design.schema import Event, assign, event_names

_MOST_REPLAYED = 500


@dataclass(frozen=True)
class RecordedDrive:
    time: float
    net: str
    key: str | None  # in the design, if it has one for this net
    value: Any  # as a design file would have it
    ramp: float = 0.0


@dataclass
class Record:
    board: Board
    drives: list[RecordedDrive] = field(default_factory=list)
    faults: list[Event] = field(default_factory=list)  # those that have begun, the design's own too
    story: list[StoryLine] = field(default_factory=list)
    signals: dict[str, None] = field(default_factory=dict)  # driven, read or waited for; in order

    def replay(self, now: float, *, final: bool) -> tuple[Board, str]:
        """The board with the actions up to `now` as events; and why it is not exact, if it is not."""
        kept, doubt = self._thinned(), ""
        try:
            board = self._board(kept, now, final)
        except (ValidationError, InputError, KeyError):
            wrong = [drive for drive in kept if not self._fits(drive)] or kept
            doubt = f"no design file can drive {wrong[0].net} as the controller does"
            board = self._board([drive for drive in kept if drive not in wrong], now, final)
        return board, doubt

    @property
    def thinned(self) -> bool:
        return len(self.drives) > _MOST_REPLAYED

    def _thinned(self) -> list[RecordedDrive]:
        """Of very many, those that a check can see: the extremes, and the last before each fault and the end."""
        if not self.thinned:
            return self.drives
        kept: set[int] = set()
        for net in {drive.net for drive in self.drives}:
            mine = [(index, drive) for index, drive in enumerate(self.drives) if drive.net == net]
            levels = [(drive.value, index) for index, drive in mine if isinstance(drive.value, float)]
            kept |= {mine[0][0], mine[-1][0], *(x[1] for x in sorted(levels)[:: max(len(levels) - 1, 1)])}
            for time in (time for fault in self.faults for time in (fault.at, fault.until) if time):
                kept |= set([index for index, drive in mine if drive.time < time][-1:])
        return [self.drives[index] for index in sorted(kept)]

    def _fits(self, drive: RecordedDrive) -> bool:
        try:
            self._board([drive], 0.0, False)
        except (ValidationError, InputError, KeyError):
            return False
        return True

    def _board(self, drives: list[RecordedDrive], now: float, final: bool) -> Board:
        design = self.board.design
        table, events, names = design.written(), [], event_names(design.INPUTS)
        taken: dict[str, float] = {}
        for drive in drives:
            name, where = names[key := str(drive.key)]
            if (not drive.time and not drive.ramp) or (key not in taken and design.get(key) == "float"):
                assign(table, key, drive.value)
            taken.setdefault(key, drive.time)
            if drive.time or drive.ramp:
                events.append({"at": drive.time, "ramp": drive.ramp, name: drive.value, **where})
        own = []
        for event in design.event:
            if final and event.at >= now:
                continue
            if event.fault:
                own += [_entry(event)] if event.at > now else []  # the others are among `faults`
                continue
            lost = [
                n for n in event.changes if taken.get(design.INPUTS[n].format(event.where), 1e9) <= event.at
            ]
            if len(lost) < len(event.changes):
                own.append({name: x for name, x in _entry(event).items() if name not in lost})
        own += [_entry(fault) for fault in self.faults if fault.until is None or fault.until > fault.at]
        table["event"] = own + events
        if final:
            assign(table, "simulation.stop", now)
        replayed = type(design)._from_table(table, design.source, design._model_files)
        for event in replayed.event[len(own) :]:
            event._told = True
        board = type(self.board)(replayed)
        board.circuit()
        return board


def _entry(event: Event) -> dict[str, Any]:
    return event.model_dump(exclude_none=True, exclude={"component"})  # it is a named fault by now
