"""Where a board's power goes, by theory."""

from collections.abc import Sequence
from dataclasses import dataclass

from netgen.circuit.converter import Converter
from netgen.theory.stress import Stress


@dataclass(frozen=True)
class Loss:
    name: str  # of the component
    cause: str
    watts: float


@dataclass(frozen=True)
class Budget:
    output: float  # into the LEDs and the load
    losses: Sequence[Loss]  # the largest first

    @property
    def loss(self) -> float:
        return sum(loss.watts for loss in self.losses)

    @property
    def input(self) -> float:
        return self.output + self.loss

    @property
    def efficiency(self) -> float:
        return self.output / self.input


def budget(rows: Sequence[Stress], converters: Sequence[Converter]) -> Budget | None:
    """Means over the dimming period; None if a running converter is outside the equations' range.

    A component with causes but no power has a loss that is unknown, so there is no budget then either.
    """
    if any(row.power is None for row in rows if row.kind == "chip" or row.causes):
        return None
    duties: dict[int | None, float] = {c.number: c.dimming.duty for c in converters if c.dimming}
    output, losses = 0.0, dict[tuple[str, str], float]()
    for row in rows:
        for (cause, number), lit in row.causes.items():
            watts = lit * duties.get(number, 1.0)
            if row.kind in ("led", "load"):
                output += watts
            else:
                losses[row.name, cause] = losses.get((row.name, cause), 0.0) + watts
    ranked = sorted((Loss(*key, watts) for key, watts in losses.items()), key=lambda loss: -loss.watts)
    return Budget(output, ranked)
