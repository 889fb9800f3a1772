"""Each part against its ratings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from netgen.boards.ratings import DERATED, UNITS, Rated
from netgen.circuit.inventory import Item
from netgen.core.checks import Check
from netgen.core.samples import Samples
from netgen.core.units import show
from netgen.core.waveforms import Trace
from netgen.measure.parts import QUANTITIES, PartWaves
from netgen.simulation.checks.stress.findings import Finding, Overstress
from netgen.simulation.checks.stress.timeline import Reading, Stretch, Timeline

_VERBS = {
    "voltage": "has {} across it",
    "peak": "carries a peak of {}",
    "isat": "carries a peak of {}",
    "current": "carries {} rms",
    "power": "dissipates {}",
}
_ROUND_OFF = 1 + 1e-9


@dataclass(frozen=True)
class _Use:
    """How much of a rating one stretch takes."""

    stretch: Stretch
    value: float
    limit: float
    start: float
    end: float

    @property
    def over(self) -> bool:
        return self.value > self.limit * _ROUND_OFF


@dataclass(frozen=True)
class StressedPart:
    item: Item
    waves: PartWaves
    ratings: Mapping[str, Rated]
    timeline: Timeline

    @cached_property
    def converter(self) -> int | None:
        return self.timeline.converter_at(self.item.nets)

    @cached_property
    def _lasting(self) -> dict[str, list[Reading]]:
        readings, amperes = self.timeline.readings, self.waves.amperes
        squares = readings(self.converter, [(amperes, amperes)])
        return {
            "current": [Reading(r.stretch, r.start, r.level.root()) for r in squares],
            "power": list(readings(self.converter, self.waves.losses)),
        }

    def _instant(self, key: str) -> Samples:
        return abs(self.waves.volts if key == "voltage" else self.waves.amperes)

    def worst(self) -> dict[str, float | None]:
        found: dict[str, float | None] = {}
        for key in QUANTITIES:
            if key in self.waves.hidden:
                found[key] = None
            elif key in self._lasting:
                found[key] = max((max(r.level.value, 0.0) for r in self._lasting[key]), default=None)
            else:
                found[key] = max(self.timeline.highest(self._instant(key)))
        return found

    def findings(self) -> list[Finding]:
        return [self._finding(key) for key in UNITS if key in self.ratings]

    def _limit(self, key: str, stretch: Stretch) -> float:
        derate = self.timeline.board.design.ratings.derate
        return self.ratings[key].value * (derate if stretch.healthy and key in DERATED else 1)

    def _uses(self, key: str) -> Sequence[_Use]:
        timeline, name = self.timeline, self.item.name
        if key in self._lasting:
            return [
                _Use(r.stretch, r.level.value, self._limit(key, r.stretch), r.start, r.stretch.end)
                for r in self._lasting[key]
                if name not in r.stretch.failed
            ]
        values, uses = timeline.judged(name, self._instant(key)), []
        for stretch, value in zip(timeline.stretches, timeline.highest(values), strict=True):
            limit, start, end = self._limit(key, stretch), stretch.start, stretch.end
            if value > limit and len(
                spans := Trace(timeline.waves.time, values).between(start, end).spans_above(limit)
            ):
                start, end = float(spans[0, 0]), float(spans[-1, 1])
            if name not in stretch.failed:
                uses.append(_Use(stretch, value, limit, start, end))
        return uses

    def _finding(self, key: str) -> Finding:
        part, unit, rated = self.item.name, UNITS[key], self.ratings[key]
        uses = self._uses(key)
        worst = max(uses, key=lambda use: use.value / use.limit, default=None)
        value, limit = (worst.value, worst.limit) if worst else (None, rated.value)
        basis = rated.source + (
            f", derated to {show(limit / rated.value, '%')}" if limit < rated.value else ""
        )

        def check(passed: bool | None, reason: str = "", measured: float | None = value) -> Check:
            return Check(f"rating.{part}.{key}", measured, None, None, limit, unit, passed, reason, basis)

        over = [use for use in uses if use.over]
        if worst and over:
            found = tuple(Overstress(part, use.start, use.end, self._reason(key, use)) for use in over)
            reason = found[0].reason
            if worst is not over[0] and worst.value > 1.01 * over[0].value:
                reason += (
                    f" It reaches {show(worst.value, unit, 3)} after {show(worst.stretch.start, 's', 3)}."
                )
            return Finding(check(False, reason), found)
        if why := self.waves.hidden.get("peak" if key == "isat" else key):
            return Finding(check(None, why, None))
        for r in self._lasting.get(key, [])[-1:]:
            if r.stretch.last and part not in r.stretch.failed and (doubt := self._doubt(key, r)):
                return Finding(check(None, doubt), pending=(Overstress(part, r.start, r.stretch.end, doubt),))
        if worst is None:
            return Finding(check(None, "the part is shorted, or the chip has not started, for the whole run"))
        return Finding(check(True))

    def _doubt(self, key: str, r: Reading) -> str:
        """Why the run's last reading may not be that of the state that lasts."""
        part, limit, end = self.item.name, self._limit(key, r.stretch), show(r.stretch.end, "s", 3)
        if r.level.feared > limit:
            return (
                f"{part} {_VERBS[key].format(show(r.level.value, UNITS[key], 3))} when the run ends at {end}, "
                f"has not settled, and may yet pass {self._rating(key, limit)}; stop later."
            )
        if self.timeline.before_a_retry(self.converter):
            return (
                f"The run ends at {end}, before the converter tries again, and its retries may take {part} "
                f"past {self._rating(key, limit)}; stop later."
            )
        return ""

    def _rating(self, key: str, limit: float) -> str:
        rating, unit = self.ratings[key].value, UNITS[key]
        text = f"its {'saturation current' if key == 'isat' else 'rating'} of {show(rating, unit)}"
        return (
            f"{show(limit, unit)}, which is {show(limit / rating, '%')} of {text}" if limit < rating else text
        )

    def _reason(self, key: str, use: _Use) -> str:
        design = self.timeline.board.design
        least = "at least " * (("peak" if key == "isat" else key) in self.waves.hidden)
        what = _VERBS[key].format(
            least + show(use.value, UNITS[key], 4 if use.value < 1.01 * use.limit else 3)
        )
        rating, start = self._rating(key, use.limit), show(use.start, "s", 3)
        if key in self._lasting:
            when = f"from {start} to {show(use.end, 's', 3)}"
            return f"{self.item.name} {what} in the lasting state {when}, above {rating}."
        reason = f"{self.item.name} {what}, and is above {rating} from {start}."
        if key != "voltage" and use.start < design.get("supply.rise") and use.stretch.healthy:
            reason += " That is the inrush as the supply rises, which a longer supply.rise lessens."
        return reason
