"""Benches, and the sheet that collects a part's.

@bench("T_ON_MAX", channels=(1, 2))
def t_on_max(rig: Rig) -> Checks:
    yield typical("", on_time(rig.run(100e-6, pwm=5)["gate"], 6), 37e-6, "s")
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from types import ModuleType
from typing import TypeAlias

from behavioral.chip import Chip, Package
from netgen.core.checks import Check, condition
from netgen.core.errors import SimulationError
from netgen.spice.deck import Engine
from netgen.verification.rig import Connection, Rig

Checks: TypeAlias = Iterator[Check]


@dataclass(frozen=True)
class Bench:
    procedure: Callable[[Rig], Checks]
    covers: tuple[str, ...]
    channels: Sequence[int]
    every_pin_order: bool


def bench(
    *covers: str, channels: Sequence[int] = (), every_pin_order: bool = False
) -> Callable[[Callable[[Rig], Checks]], Bench]:
    """`covers` names the parameters that this bench must catch when they leave their limits.

    It runs once for each of `channels`, and on the part's first pin order unless `every_pin_order`.
    """
    return lambda procedure: Bench(procedure, covers, channels, every_pin_order)


def benches_in(*modules: ModuleType) -> tuple[Bench, ...]:
    return tuple(value for module in modules for value in vars(module).values() if isinstance(value, Bench))


@dataclass(frozen=True)
class BenchResult:
    checks: list[Check]
    warnings: list[str]
    engines: frozenset[str] = frozenset()  # those that ran

    @property
    def failures(self) -> list[Check]:
        return [check for check in self.checks if check.passed is False]


@dataclass(frozen=True)
class Case:
    """One bench on one channel of one package."""

    name: str
    bench: Bench
    chip: Chip
    package: Package
    channel: int | None
    conditions: Mapping[str, Connection]

    def run(self, parameters: Mapping[str, float] | None = None, engine: Engine = "xspice") -> BenchResult:
        rig = Rig(
            self.chip, self.package, self.conditions, dict(parameters or {}), self.channel, engine=engine
        )
        try:
            checks = list(self.bench.procedure(rig))
        except SimulationError as error:
            raise SimulationError(f"{self.name}: {error}") from None
        if not checks:
            checks.append(
                condition("", False, "the bench checked nothing", "every bench must be able to fail")
            )
        warnings = list(dict.fromkeys(rig.warnings))
        if warnings:
            checks.append(condition("quiet", False, "; ".join(warnings), "a model gives no ngspice warning"))
        return BenchResult(
            [replace(check, name=f"{self.name}.{check.name}".rstrip(".")) for check in checks],
            [f"{self.name}: {warning}" for warning in warnings],
            frozenset(rig.engines),
        )


@dataclass(frozen=True)
class Sheet:
    """A datasheet as benches."""

    conditions: Mapping[str, Connection]  # net -> what it is connected to unless a bench says otherwise
    benches: tuple[Bench, ...]
    unbenched: Mapping[str, str] = field(default_factory=dict)  # row or behaviour -> why it has no bench

    def cases(self, chip: Chip) -> list[Case]:
        cases = []
        for each in self.benches:
            channels: Sequence[int | None] = each.channels or [None]
            for package in chip.pin_orders if each.every_pin_order else chip.pin_orders[:1]:
                for channel in channels:
                    name = f"{package.subcircuit}.{each.procedure.__name__}"
                    name += "" if channel is None else f".ch{channel}"
                    cases.append(Case(name, each, chip, package, channel, self.conditions))
        return cases
