"""What to try when ngspice gives up on a sound circuit."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from netgen.core.units import show
from netgen.core.waveforms import Waveforms
from netgen.spice import engines, ngspice
from netgen.spice.deck import Deck, Engine
from netgen.spice.ngspice import ConvergenceError, Simulation, Watcher


@dataclass(frozen=True)
class Remedy:
    options: Mapping[str, float | str]
    effect: str = ""

    def applied(self, deck: Deck) -> Deck:
        options = {**deck.transient.options, **self.options}
        return replace(deck, transient=replace(deck.transient, options=options))

    @property
    def warnings(self) -> list[str]:
        words = " ".join(f"{name}={x}" for name, x in self.options.items())
        return [f"ngspice gave up at first. The run needed the options {words}, {self.effect}."] * bool(words)


_MOST_POINTS = 200_000
_LOOSE = {"abstol": 1e-6, "vntol": 1e-4, "reltol": 1e-3, "itl4": 100}
_SHUNTED = _LOOSE | {"gmin": 1e-9, "rshunt": 1e10, "cshunt": 1e-14}
NO_REMEDY = Remedy({})
REMEDIES = (
    Remedy(_LOOSE, "which resolve voltages to 0.1 mV"),
    Remedy(_SHUNTED, "which put 10 Gohm and 10 fF on every node"),
    Remedy(_LOOSE | {"reltol": 3e-3}, "which solve each step to 0.3 % in place of 0.1 %"),
    Remedy(_SHUNTED | {"method": "trap", "xtrtol": 1}, "which add tiny shunts and use the trapezoidal rule"),
)


def alone(deck: Deck) -> Simulation:
    """For a test of one device, which needs a few thousand time points unless ngspice is only creeping."""

    def watch(waves: Waveforms) -> None:
        if len(waves.time) > _MOST_POINTS:
            raise ConvergenceError(f"ngspice took over {_MOST_POINTS} steps to reach {show(waves.end, 's')}")

    return simulate(deck, None, lambda: watch)[0]


def simulate(
    deck: Deck,
    folder: Path | None = None,
    watcher: Callable[[], Watcher] | None = None,
    engine: Engine = "xspice",
) -> tuple[Simulation, Remedy]:
    """Run a deck as it is, and then with each remedy until one finishes. `watcher` gives each attempt its own."""
    if folder is None:
        with ngspice.private_folder() as private:
            return simulate(deck, private, watcher, engine)

    def attempt(chosen: Deck, remedy: Remedy = NO_REMEDY) -> tuple[Simulation, Remedy]:
        return ngspice.simulate(remedy.applied(chosen), folder, watcher() if watcher else None), remedy

    def persist(chosen: Deck) -> tuple[Simulation, Remedy]:
        failures = []
        for remedy in (NO_REMEDY, *REMEDIES):
            try:
                return attempt(chosen, remedy)
            except ConvergenceError as error:
                failures.append(error)
        raise ConvergenceError(
            f"{failures[-1]}; it had failed with {len(REMEDIES)} other sets of options too"
        )

    return engines.run(engine, deck, persist, once=attempt)
