"""The board under review, and the forms of it that the tests begin from."""

import contextlib
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from netgen.boards.board import Board
from netgen.boards.envelope import VIN, Envelope
from netgen.boards.factors import rounded
from netgen.boards.timeline import stretches
from netgen.core.errors import InputError
from netgen.design.schema import Pwm
from netgen.simulation.plan import Plan
from netgen.studies.review.trial import Done, Group, Test

WARM = "simulation.warm_start"
_PEAKS = (".peak", ".max")
_LATER = 1.1  # times as long as the board took to settle without the event

Values = Mapping[str, Any]


class Subject:
    """`given` is the design without its own shortcuts. `designed` is that without its events, as it was last lit.

    `full` is `designed` at full brightness, on a bus without ripple.
    """

    def __init__(self, board: Board) -> None:
        self.original = board
        self.given = board.changed({"simulation.averaged": False, WARM: False})
        self.states = [stretch.board for stretch in stretches(self.given)]
        before = [s.board for s in stretches(self.given, self.given.design.first_fault or float("inf"))]
        lit = max(reversed(before if any(map(_asked, before)) else self.states), key=_asked)
        self.designed = lit.changed({"simulation.stop": None})
        self.controls, self.envelope = self.designed.setup.controls(), Envelope.of(self.designed)
        ripple = self.designed.design.get("supply.ripple")
        self.ripple: float = ripple.amplitude if ripple else 0.0
        self.steady = self.designed.changed({"supply.ripple": None}) if ripple else self.designed
        self.dims = any(converter.dimming for converter in self.designed.converters())
        self.full = self.steady.changed(self._held_on()) if self.dims else self.steady

    @cached_property
    def supplies(self) -> dict[str, float]:
        """The ends of the range for a bus without ripple: at the trough and the crest, if the real one has any."""
        envelope = self.envelope
        low, high = rounded(max(envelope.lowest - self.ripple, 0.0)), rounded(envelope.highest + self.ripple)
        return {"lowest": low, "highest": high} if low < high else {"nominal": envelope.nominal}

    def keys(self, name: str) -> dict[str, dict[str, int]]:
        """The design's keys for an input of the lit converters, each with what places an event there."""
        design, pattern = self.designed.design, self.designed.design.INPUTS.get(name)
        if pattern is None:
            return {}
        lit = [c.number for c in self.designed.converters() if any(c.targets.values())]
        places = {pattern.format(n): {"channel": n} for n in lit} if "{}" in pattern else {pattern: {}}
        found = {}
        for key, place in places.items():
            with contextlib.suppress(AttributeError):  # its table is optional
                if design.get(key) is not None:
                    found[key] = place
        return found

    def limits(self, board: Board, *, peaks: bool) -> dict[str, Any]:
        """A limit on a peak would make a warm start cold."""
        written: dict[str, Any] = board.design.written().get("limits", {})
        return {name: limit for name, limit in written.items() if peaks or not name.endswith(_PEAKS)}

    def warm(self, board: Board, vin: float | None = None) -> dict[str, Any]:
        """For a test of the steady state."""
        return {WARM: True, "limits": self.limits(board, peaks=False)} | ({} if vin is None else {VIN: vin})

    def test(self, name: str, group: Group, title: str, base: Board, values: Values, **more: Any) -> Test:
        try:
            board = base.changed(values)
        except InputError as error:
            return Test(name, group, title, None, obstacle=str(error), **more)
        # A design that dims never holds PWM high for long; a test that does is too short for that to matter.
        lasting = (
            {rule.name for stage in board.stages for rule in stage.lasting_rules()} if self.dims else set()
        )
        return Test(name, group, title, board, excused=frozenset(lasting), **more)

    def after(self, steady: Done, events: Sequence[Values], values: Values) -> tuple[dict[str, Any], float]:
        """Changes to `full` for events that begin once it has settled, as it did in `steady`, and that time.

        The events' own times count from there.
        """
        record, board = steady.record, steady.test.board
        assert board is not None  # it has run
        values = {VIN: board.design.get(VIN), WARM: record["method"] == "warm", **values}

        def placed(changes: Values, at: float) -> dict[str, Any]:
            times = ("at", "until")
            moved = [{**e, **{key: rounded(at + e[key]) for key in times if key in e}} for e in events]
            return {**changes, "event": moved}

        at = _LATER * record["stop"]
        if values[WARM]:
            at += board.start_delay() + board.settling_time()
            quick = {**values, "supply.rise": 0.0}
            with contextlib.suppress(InputError):  # `test` tells it
                if warm := Plan.as_designed(self.full.changed(placed(quick, at))).warm:
                    values, at = quick, warm.release + _LATER * (record["stop"] - record["begun"])
        at = float(f"{at:.3g}")
        return placed(values, at), at

    def _held_on(self) -> dict[str, Any]:
        """The designer's limits on means over a dimming period do not hold for this."""
        design, values = self.steady.design, dict(self.controls.pulsed)
        for key in self.keys("pwm"):
            if isinstance(pwm := design.get(key), Pwm) or self.controls.pulsed:
                values[key] = pwm.level if isinstance(pwm, Pwm) else "high"
        limits = self.limits(self.steady, peaks=True)
        return values | {"limits": {name: x for name, x in limits.items() if not follows_the_duty(name)}}


def follows_the_duty(measurement: str) -> bool:
    signal, _, what = measurement.partition(".")
    return (
        signal == "board"
        or what in ("power", "dissipation")
        or (signal.startswith("iled") and what == "mean")
    )


def _asked(board: Board) -> int:
    return sum(stage.asked for stage in board.stages)
