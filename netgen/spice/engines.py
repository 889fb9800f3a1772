"""Which engine runs a deck's chips: XSPICE, or the compiled one. docs/engines.md describes both."""

import logging
from collections.abc import Callable, Iterable
from typing import TypeVar, get_args

from netgen.core.errors import InputError, SimulationError, suggestion
from netgen.spice.compiled.compiler import UnavailableError
from netgen.spice.deck import Deck, Engine

_Answer = TypeVar("_Answer")
_logger = logging.getLogger(__name__)


def named(word: str) -> Engine:
    known: tuple[Engine, ...] = get_args(Engine)
    for engine in known:
        if engine == str(word).lower():
            return engine
    raise InputError(f'there is no engine "{word}"; {suggestion(str(word), known)}')


def name_of(ran: Iterable[str | None]) -> str | None:
    """For results from several runs: the engine that they share, or "mixed". None if nothing ran."""
    names = set(ran) - {None}
    return "mixed" if len(names) > 1 else next(iter(names), None)


def on(engine: Engine, deck: Deck, *, library: bool = False) -> Deck:
    """The deck as the program, or the shared `library`, should get it. An averaged model has only XSPICE."""
    if engine == "xspice" or not deck.chips or any(c.value.chip.averaged for c in deck.chips):
        return deck
    from netgen.spice.compiled import devices, selftest

    try:
        selftest.require_osdi(library=library)
        compiled = devices.with_devices(deck)
        selftest.require(max(device.terminals for device in compiled.devices), library=library)
    except UnavailableError as reason:
        if engine == "compiled":
            raise UnavailableError(
                f"the compiled engine cannot run: {reason}. Or use --engine xspice"
            ) from None
        _logger.debug("using XSPICE: %s", reason)
        return deck
    return compiled


def run(
    engine: Engine,
    deck: Deck,
    job: Callable[[Deck], _Answer],
    once: Callable[[Deck], _Answer] | None = None,
) -> _Answer:
    """Do a job with the deck. Under `auto`, the compiled engine gets one try, `once`, and then XSPICE the job."""
    chosen = on(engine, deck)
    if engine == "auto" and chosen.devices:
        try:
            return (once or job)(chosen)
        except SimulationError as error:
            _logger.debug("repeating the run on XSPICE: %s", error)
            chosen = deck
    return job(chosen)
