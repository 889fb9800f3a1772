"""The supplies and temperatures at which a board has to work, and the corners of its chip's ratings."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from netgen.boards import tolerances
from netgen.boards.board import Board
from netgen.boards.controls import Controls
from netgen.boards.factors import factors, rounded
from netgen.core.checks import Check
from netgen.core.units import show

VIN, AMBIENT = "supply.vin", "simulation.ambient"
HOTTEST = 85.0  # °C: the most that four of the five sheets recommend
_FELT = 1e-3  # a smaller relative change does not make a corner


@dataclass(frozen=True)
class Envelope:
    lowest: float
    nominal: float
    highest: float
    coldest: float
    hottest: float
    supply_source: str  # in words
    ambient_source: str

    @classmethod
    def of(cls, board: Board) -> Self:
        """From `[review]`, or else `[tolerances]`, or else the defaults. It includes the design's own values."""
        design, given = board.design, tolerances.ranges(board.setup)
        asked, vin, ambient = design.review, float(design.get(VIN)), design.simulation.ambient
        share = tolerances.shares(board.setup)["supplies"]
        low, high = given.get(VIN, (vin * (1 - share), vin * (1 + share)))
        supply = "[tolerances]" if VIN in given or "supplies" in design.tolerances else "the default"
        if asked.vin.min or asked.vin.max:
            low, high, supply = asked.vin.min or low, asked.vin.max or high, "[review]"
        cold, hot = board.setup.ambient_range
        cold, hot = given.get(AMBIENT, (cold, min(hot, HOTTEST)))
        air = "[tolerances]" if AMBIENT in given else "the default"
        if asked.ambient is not None:
            hot, air = asked.ambient, "[review]"
        low, high = rounded(min(low, vin)), rounded(max(high, vin))
        return cls(low, vin, high, min(cold, ambient), max(hot, ambient), supply, air)

    @property
    def ends(self) -> dict[str, float]:
        """The supply's, or the nominal supply alone if it has no range."""
        if self.lowest == self.highest:
            return {"nominal": self.nominal}
        return {"lowest": self.lowest, "highest": self.highest}

    def __str__(self) -> str:
        return (
            f"The supply is {show(self.lowest, 'V')} to {show(self.highest, 'V')} ({self.supply_source}), "
            f"and the highest ambient {self.hottest:g} °C ({self.ambient_source})."
        )


@dataclass(frozen=True)
class Corner:
    name: str
    title: str
    values: Mapping[str, float]
    starts: bool = False  # its trip levels and current limits are at their lowest, which a start-up meets


def corners(board: Board, controls: Controls, supplies: Mapping[str, float]) -> list[Corner]:
    """Every rating, and every supply but the bus, at an end of its range. Closed forms say at which."""
    varied = [f for f in factors(board) if f.origin in ("rating", "limit", "supply") and f.key != VIN]
    if not varied:
        return []
    ends = {f.key: (rounded(f.low), rounded(f.high)) for f in varied}
    found: list[Corner] = []
    for place, vin in supplies.items():
        moved = {
            key: [_figures(_unchecked(board, {VIN: vin, key: x}), controls) for x in pair]
            for key, pair in ends.items()
        }

        def towards(
            name: str, sign: int, moved: Mapping[str, Sequence[Mapping[str, float]]] = moved
        ) -> dict[str, float]:
            pushes = {
                key: sign * (high.get(name, 0) - low.get(name, 0)) for key, (low, high) in moved.items()
            }
            return {key: ends[key][push > 0] for key, push in pushes.items() if abs(push) > _FELT}

        least, most = ({VIN: vin} | {key: pair[n] for key, pair in ends.items()} for n in (0, 1))
        slow, at = towards("period", 1), f"at the {place} supply"
        here = [
            Corner(
                f"high_{place}",
                f"most current, lowest thresholds, {at}",
                least | slow | towards("level", 1),
                starts=vin == min(supplies.values()),
            ),
            Corner(
                f"low_{place}", f"least current, highest thresholds, {at}", most | slow | towards("level", -1)
            ),
        ]
        if vin == max(supplies.values()):
            fast = {VIN: vin} | towards("level", -1) | towards("period", -1)
            here.append(Corner(f"fast_{place}", f"fastest switching, {at}", fast))
        found += here
        broken = {rule.name for corner in found for rule in broken_rules(board, controls, corner.values)}
        broken |= {rule.name for rule in broken_rules(board, controls, {VIN: vin})}
        for rule in _spread_rules(_unchecked(board, {VIN: vin}), controls):
            values = {VIN: vin} | towards(rule.name, -1)
            if rule.name not in broken and rule.name in (
                x.name for x in broken_rules(board, controls, values)
            ):
                found.append(Corner(f"{rule.name[6:]}_{place}", f"against {rule.name}, {at}", values))
    return found


def broken_rules(board: Board, controls: Controls, values: Mapping[str, float]) -> list[Check]:
    return [rule for rule in _spread_rules(_unchecked(board, values), controls) if rule.passed is False]


def _unchecked(board: Board, values: Mapping[str, float]) -> Board:
    return type(board)(board.design.changed(values))


def _spread_rules(board: Board, controls: Controls) -> Iterator[Check]:
    return (r for r in board.rules() if not controls.is_setting(r.name))


def _figures(board: Board, controls: Controls) -> dict[str, float]:
    """Each as a pure number: the logarithms of the set levels and the periods, and each rule's margin."""
    converters = board.converters()
    levels = [c.law.get(name, x) for c in converters for name, x in c.targets.items() if x > 0]
    found = {"level": sum(map(math.log, levels)), "period": sum(math.log(c.period) for c in converters)}
    for rule in _spread_rules(board, controls):
        if (value := rule.measured) is not None:
            sides = [(sign, x) for sign, x in ((1, rule.min), (-1, rule.max)) if x is not None]
            found[rule.name] = min(sign * (value - x) / (abs(x) or 1) for sign, x in sides)
    return found
