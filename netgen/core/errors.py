"""The errors that a user can act on. Their messages are complete without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class LedspiceError(Exception):
    """Base of every error that ledspice raises on purpose."""


class InputError(LedspiceError):
    """Bad input: no such board can be built, or a file cannot be read or written."""


class DiskError(InputError):
    """A folder is full or read-only. It says nothing of the design."""


class SimulationError(LedspiceError):
    """ngspice is missing, or its run did not finish."""


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest choice, or else all of them."""
    known = {choice.lower(): choice for choice in choices}
    if near := get_close_matches(word.lower(), known, n=1):
        return f'did you mean "{known[near[0]]}"?'
    return f"use one of: {', '.join(known.values())}"
