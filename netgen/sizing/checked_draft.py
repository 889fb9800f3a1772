"""Refines a draft with the exact equations, and checks it over the supply range. No board is simulated."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from netgen.boards.board import Board
from netgen.boards.doubts import doubts
from netgen.core.checks import Check, between, condition, of_kind
from netgen.core.units import show
from netgen.sizing import document
from netgen.sizing.sizer import Sizer
from netgen.sizing.stage import ACCURACY
from netgen.sizing.worksheet import Worksheet
from netgen.theory.loop.margins import Margins

PHASE_MARGIN = 50.0
_AIMS = 57.0, 8.0  # degrees and decibels: room for what the derivation and the chips' spread leave out
_SPEEDS = (0.8, 1.25, 0.64, 1.6, 0.5, 0.35, 0.25, 0.15, 0.08)  # of the drafted crossover, in the order tried
_TRIMMED = 0.006  # a smaller error is the resistors' rounding
_DRIFT = 0.05  # of the current, at the ends of the supply range


@dataclass
class CheckedDraft:
    part: Sizer
    ws: Worksheet

    @classmethod
    def of(cls, part: Sizer, ws: Worksheet) -> "CheckedDraft":
        draft = cls(part, ws)
        for _ in range(3):
            if (trimmed := draft._trimmed()).ws.entries == draft.ws.entries:
                break
            draft = trimmed
        for converter in draft.boards["vin"].converters():
            draft = draft._compensated(converter.number)
        return draft

    @cached_property
    def boards(self) -> dict[str, Board]:
        """At each supply."""
        return {name: document.board(self.part, self.ws, vin) for name, vin in self.ws.needs.supplies.items()}

    def _sharing_predictions(self, ws: Worksheet) -> "CheckedDraft":
        """Another draft that differs only in its compensation, which does not move the steady state."""
        other = CheckedDraft(self.part, ws)
        for name, board in self.boards.items():
            for ours, theirs in zip(board.stages, other.boards[name].stages, strict=True):
                theirs.prediction = ours.prediction
        return other

    def margins(self, number: int) -> dict[str, Margins]:
        """At each supply where the converter has a loop and a steady state."""
        loops = {name: board.stage(number).loop() for name, board in self.boards.items()}
        return {name: loop.margins for name, loop in loops.items() if loop is not None}

    @cached_property
    def checks(self) -> list[Check]:
        """Those at the ends of the supply range have `.vin_min` or `.vin_max` after their names."""
        found = {name: [*board.rules(), *self._operation(name)] for name, board in self.boards.items()}
        for converter in self.boards["vin"].converters():
            for name, margins in self.margins(converter.number).items():
                found[name] += _loop_checks(converter.number, margins)
        named = [
            replace(check, name=check.name + f".{name}" * (name != "vin"))
            for name, checks in found.items()
            for check in checks
        ]
        return named + of_kind("sheet", self.ws.broken)

    @cached_property
    def warnings(self) -> list[str]:
        found = [*self.ws.warnings, *(w for board in self.boards.values() for w in _lasting(board))]
        for name, board in self.boards.items():
            amperes = self._currents(board).get(1)
            if name != "vin" and amperes and abs(amperes / self.ws.needs.current - 1) > ACCURACY:
                supply, shown = show(board.design.get("supply.vin"), "V"), show(amperes, "A")
                found.append(f"At {supply} the current is {shown}, over {show(ACCURACY, '%')} off.")
        return list(dict.fromkeys(found))

    def _operation(self, supply: str) -> Iterator[Check]:
        board, asked = self.boards[supply], self.ws.needs.current
        limits = board.limits()
        for converter in board.converters():
            prediction = board.stage(converter.number).prediction
            basis = "the stage's equations must have a steady state that the chip can hold"
            reason = prediction.out_of_range
            yield condition(f"sw{converter.number}.steady_state", not reason, reason, basis)
            for name, (low, high) in limits.items():
                if name not in prediction.expected:
                    continue
                basis, expected = "the design's [limits], against lcapy's steady state", None
                if name.endswith(".lit"):
                    expected = asked
                    if supply == "vin":
                        low, high = (
                            max(low or 0, asked * (1 - ACCURACY)),
                            min(high or math.inf, asked * (1 + ACCURACY)),
                        )
                        basis = "the current of a typical chip, by lcapy's steady state"
                    else:
                        low, high = asked * (1 - _DRIFT), asked * (1 + _DRIFT)
                        basis = "the current must hold over the supply range"
                value, unit = prediction.expected[name].value, converter.measurements[name]
                yield replace(
                    between(name, value, low, high, unit, basis, expected=expected), kind="requirement"
                )

    def _currents(self, board: Board) -> dict[int, float]:
        """Of each converter's first string."""
        lit = {
            c.number: board.stage(c.number).prediction.expected.get(f"{c.strings[0]}.lit")
            for c in board.converters()
            if c.strings
        }
        return {number: expectation.value for number, expectation in lit.items() if expectation}

    def _trimmed(self) -> "CheckedDraft":
        shares = {
            f"trim{n}": x / self.ws.needs.current for n, x in self._currents(self.boards["vin"]).items()
        }
        tuning = {key: self.ws.tuning.get(key, 1) * x for key, x in shares.items() if abs(x - 1) > _TRIMMED}
        return CheckedDraft(self.part, self._redrafted(tuning))

    def _compensated(self, number: int) -> "CheckedDraft":
        """With the first crossover that meets the aims at every supply, or else with the nearest."""
        best, highest = self, _score(self.margins(number))
        for speed in _SPEEDS:
            if highest >= 1:
                break
            ws = self._redrafted({f"speed{number}": speed})
            if ws.entries == best.ws.entries:
                continue
            other = self._sharing_predictions(ws)
            if (score := _score(other.margins(number))) > highest + 0.01:
                best, highest = other, score
        return best

    def _redrafted(self, tuning: dict[str, float]) -> Worksheet:
        ws = Worksheet(self.ws.needs, self.ws.fixed, {**self.ws.tuning, **tuning}, self.ws.strict)
        self.part.draft(ws)
        return ws


def _score(margins: dict[str, Margins]) -> float:
    """The least share of the aims that is reached."""
    shares = [1.0]
    for m in margins.values():
        shares += [0.0 if math.isnan(m.phase_margin) else m.phase_margin / _AIMS[0]]
        shares += [(m.gain_margin or math.inf) / _AIMS[1]]
    return min(shares)


def _loop_checks(number: int, margins: Margins) -> list[Check]:
    name, basis = f"loop{number}", "from the derived loop gain"
    if not margins.stable:
        return [condition(f"{name}.phase_margin", False, "the loop is unstable", basis)]
    return [
        between(f"{name}.crossover", margins.crossover, None, None, "Hz", basis),
        between(f"{name}.phase_margin", margins.phase_margin, PHASE_MARGIN, None, "deg", basis),
    ]


def _lasting(board: Board) -> list[str]:
    """The board's warnings, but for those about a run's shortcuts."""
    kept = [w for w in board.warnings() if not any(f"model.{name}" in w for name in board.setup.shortcuts())]
    return doubts(board) + kept
