"""The ways to spoil a board. Each takes its figures from the board on paper, and none from a simulation."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from random import Random

from netgen.chips.paper import STARVED, Paper, Table, Wrong

# How far a rating or a limit lies from the figure on paper. That has no losses, which raise a current by up to
# a fifth at a low supply, and no ring, which lowers the MAP3514D's by up to 15 %.
_SPARE, _SHORT = (1.3, 1.6), (0.6, 0.8)
_SPARE_VOLTS, _SHORT_VOLTS = (1.05, 1.25), (0.8, 0.95)
_DROPS = 2.0  # volts: a diode's, a switch's and a sense resistor's
_ACCURACY = 0.04

WARM, COLD, DIMMED, LATE, FAULT = "warm start", "cold start", "dimming", "power-up order", "fault"
_STEADY, _ANY = (WARM, WARM, WARM, COLD), (COLD, DIMMED, LATE, FAULT)


@dataclass(frozen=True)
class Twins:
    wrong: Wrong
    both: Table = field(default_factory=dict)  # values for the sound board too


@dataclass(frozen=True)
class Spoiling:
    twins: Callable[[Paper, Random], Twins | None]  # None if this board cannot be spoilt so
    scenes: tuple[str, ...]  # in which its effect is known


def stresses(p: Paper) -> dict[str, tuple[float, float]]:
    """By rating: the least that the healthy board reaches, and the most that it may."""
    n, rise = p.number, (p.highest - p.vout) * (p.topology != "buck")
    found = {
        f"Cout{n}.voltage": (p.vout - _DROPS * (p.rcs is not None), p.highest),
        f"L{n}.current": (p.rms, p.rms),
        f"L{n}.peak": (p.peak, p.limit),
    }
    if p.rcs is not None:
        ringing = 0.2 * p.vin * (p.topology == "sepic")  # of its coupling capacitor
        blocked = (p.blocked - _DROPS, p.blocked + rise + ringing + _DROPS)
        amperes, watts = p.targets["iled1"], p.switch_rms**2 * p.rcs
        found |= {
            f"Q{n}.voltage": blocked,
            f"D{n}.voltage": blocked,
            f"Q{n}.current": (p.switch_rms, p.switch_rms),
            f"Rcs{n}.power": (watts, watts),
            "LED1.current": (amperes, amperes),
        }
    return found


def _factor(rating: str, rng: Random, *, sound: bool) -> float:
    if rating.endswith("voltage"):
        return rng.uniform(*(_SPARE_VOLTS if sound else _SHORT_VOLTS))
    return rng.uniform(*(_SPARE if sound else _SHORT)) ** (2 if rating.endswith("power") else 1)


def sound_ratings(p: Paper, rng: Random, *, faulty: bool) -> dict[str, float]:
    """Every part has its margin. Under a fault, the paper knows only the voltages."""
    return {
        f"ratings.{rating}": most * _factor(rating, rng, sound=True)
        for rating, (_, most) in stresses(p).items()
        if rating.endswith("voltage") or not faulty
    }


def _underrated(quantity: str, p: Paper, rng: Random) -> Twins | None:
    if not (ratings := [rating for rating in stresses(p) if rating.endswith(quantity)]):
        return None
    rating = rng.choice(ratings)
    value = stresses(p)[rating][0] * _factor(rating, rng, sound=False)
    return Twins(Wrong({f"ratings.{rating}": value}, [f"rating.{rating}"]))


def _saturating(p: Paper, rng: Random) -> Twins:
    key = f"ratings.L{p.number}.isat"
    wrong = Wrong({key: p.peak * rng.uniform(0.75, 0.85)}, [f"rating.L{p.number}.isat"])
    return Twins(wrong, {key: p.limit * rng.uniform(*_SPARE)})


def _derated(p: Paper, rng: Random) -> Twins:
    """The ratings stay as they are, and the designer allows less of them."""
    rating = rng.choice([rating for rating in stresses(p) if rating.endswith("voltage")])
    least, most = stresses(p)[rating]
    value = most * rng.uniform(*_SPARE_VOLTS)
    derate = least * rng.uniform(*_SHORT_VOLTS) / value
    return Twins(Wrong({"ratings.derate": derate}, [f"rating.{rating}"]), {f"ratings.{rating}": value})


def _set_wrongly(high: bool, p: Paper, rng: Random) -> Twins:
    """The resistor that sets the current, or the buck's output, against the designer's limit."""
    (key, a, b), (signal, target) = p.setting, rng.choice(sorted(p.targets.items()))
    low = 1 - max(p.shortfall, _ACCURACY)
    factor = rng.uniform(1.08, 1.12) / (1 - p.shortfall) if high else rng.uniform(0.85, 0.95) * low
    limit = {"min": low * target, "max": (1 + _ACCURACY) * target}
    wrong = Wrong({key: a / (factor - b)}, [f"limit.{signal}.mean"])
    return Twins(wrong, {"limits": {f"{signal}.mean": limit}})


def _small_inductor(p: Paper, rng: Random) -> Twins:
    """The ripple grows; in boundary conduction, the frequency does. The current may trip a protection first."""
    limits = {
        f"il{p.number}.ripple": {"max": 1.35 * p.ripple},
        f"sw{p.number}.frequency": {"max": 1.2 / p.period},
    }
    checks = [*(f"limit.{name}" for name in limits), "protection.quiet"]
    return Twins(Wrong({f"{p.stage}.l": p.henries / 10}, checks), {"limits": limits})


def _limited(name: str, side: str, sound: float, spoilt: float) -> Twins:
    wrong = Wrong({"limits": {name: {side: spoilt}}}, [f"limit.{name}"])
    return Twins(wrong, {"limits": {name: {side: sound}}})


def _ripple_limit(p: Paper, rng: Random) -> Twins:
    sound, spoilt = (p.ripple * rng.uniform(*margin) for margin in (_SPARE, _SHORT))
    return _limited(f"il{p.number}.ripple", "max", sound, spoilt)


def _peak_limit(p: Paper, rng: Random) -> Twins:
    sound, spoilt = p.highest * rng.uniform(*_SPARE_VOLTS), p.vout * rng.uniform(0.75, 0.85)
    return _limited(f"vout{p.number}.peak", "max", sound, spoilt)


def _weak_supply(p: Paper, rng: Random) -> Twins:
    """It cannot give the power that the load takes."""
    wrong = Wrong({"supply.current_limit": p.drawn * rng.uniform(0.5, 0.7)}, STARVED)
    return Twins(
        wrong, {"supply.current_limit": 1.5 * p.limit, "supply.cbus": 20 * p.period * p.drawn / p.vin}
    )


def _pin(p: Paper, rng: Random) -> Twins:
    wrong = Wrong({p.pin.key: p.pin.beyond}, [f"sheet.{p.pin.name}.absolute"])
    return Twins(wrong, {p.pin.key: p.pin.within})


def _spike(p: Paper, rng: Random) -> Twins:
    """For some microseconds of the start-up, long before the steady state is measured."""
    at, name = rng.uniform(30e-6, 100e-6), p.pin.key.rpartition(".")[2]
    times = {"at": at, "until": at + rng.uniform(3e-6, 10e-6)}
    wrong = Wrong({"event": [times | {name: p.pin.beyond}]}, [f"sheet.{p.pin.name}.absolute"])
    return Twins(wrong, {"event": [times | {name: p.pin.within}]})


def _of_the_chip(name: str, *scenes: str) -> tuple[str, Spoiling]:
    return name, Spoiling(lambda p, _: Twins(p.wrong[name]) if name in p.wrong else None, scenes)


SPOILINGS = dict(
    [
        ("voltage rating", Spoiling(partial(_underrated, "voltage"), _ANY)),
        ("set too low", Spoiling(partial(_set_wrongly, False), _STEADY)),
        _of_the_chip("hot junction", WARM),
        ("rms rating", Spoiling(partial(_underrated, "current"), _STEADY)),
        ("pin over its maximum", Spoiling(_pin, (WARM,))),
        _of_the_chip("starved", WARM),
        ("ripple limit", Spoiling(_ripple_limit, (WARM,))),
        _of_the_chip("fault that nothing stops", FAULT),
        ("power rating", Spoiling(partial(_underrated, "power"), _STEADY)),
        _of_the_chip("supply out of range", WARM),
        ("derating", Spoiling(_derated, (WARM, DIMMED, LATE))),
        ("inductor a tenth", Spoiling(_small_inductor, (WARM,))),
        ("saturation", Spoiling(_saturating, (WARM,))),
        _of_the_chip("protection set to trip", WARM),
        ("set too high", Spoiling(partial(_set_wrongly, True), (WARM,))),
        ("peak rating", Spoiling(partial(_underrated, "peak"), (WARM, DIMMED, LATE))),
        ("spike on a pin", Spoiling(_spike, (COLD,))),
        ("weak supply", Spoiling(_weak_supply, (WARM,))),
        ("peak limit", Spoiling(_peak_limit, (COLD, LATE))),
    ]
)
