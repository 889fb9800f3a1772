"""Refuses what is far deeper or longer than anything in a design, before it can cost time or stack."""

import re
import sys
import tomllib
from collections.abc import Mapping
from typing import Any

from netgen.core.errors import InputError

_DEEPEST, _LONGEST_KEY, _LONGEST_TEXT, _MOST_DIGITS = 32, 400, 4096, 400
_LONGEST_PARTS = 100_000
_LARGEST = 10**_MOST_DIGITS
_SHOWN = 40  # characters of a key
_TOO_DEEP = f"nests over {_DEEPEST} levels deep; a design's keys are like channel.1.led.count"
_TOO_LARGE = f"is a number of over {_MOST_DIGITS} digits; shorten it"
# tomllib's time grows with the square of a dotted key's length, so these are found first.
_DEEP_KEY = re.compile(
    rf"""(?:^|[\[{{,])(?:[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+\.){{{_DEEPEST}}}""",
    re.MULTILINE,
)


class BoundsError(ValueError):
    """The problem, with its line if that is known."""


def read_toml(text: str) -> dict[str, Any]:
    """Raises BoundsError, or tomllib's own ValueError."""
    if deep := _DEEP_KEY.search(text):
        raise BoundsError(f"{_line(text, deep)}: a key {_TOO_DEEP}")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise BoundsError(f"a value {_TOO_DEEP}") from None
    except tomllib.TOMLDecodeError:
        raise
    except ValueError:  # Python's own limit on an integer's digits
        if digits := re.search(rf"(?<![\d_])[\d_]{{{sys.get_int_max_str_digits()}}}", text):
            raise BoundsError(f"{_line(text, digits)}: the value {_TOO_LARGE}") from None
        raise


def check(table: Mapping[str, Any], source: str) -> None:
    """A file's table, or overrides by their dotted keys. Only the title may have any length."""
    waiting = [(str(key), value) for key, value in table.items()]
    while waiting:
        key, value = waiting.pop()
        if problem := _problem(key, value):
            raise InputError(f"{source}: {key[:_SHOWN]}{'...' * (len(key) > _SHOWN)}: {problem}")
        if isinstance(value, Mapping | list | tuple):
            entries = value.items() if isinstance(value, Mapping) else enumerate(value, 1)
            waiting += [(f"{key}.{name}", inner) for name, inner in entries]


def _problem(key: str, value: Any) -> str:
    if key.count(".") >= _DEEPEST:
        return _TOO_DEEP
    if len(key) > _LONGEST_KEY:
        return f"is a key of {len(key):,} characters; correct it"
    if isinstance(value, int) and abs(value) >= _LARGEST:
        return _TOO_LARGE
    longest = _LONGEST_PARTS if key == "circuit.add" else _LONGEST_TEXT
    if isinstance(value, str) and len(value) > longest and key != "title":
        return f"has {len(value):,} characters, and the limit is {longest}; shorten it"
    return ""


def _line(text: str, match: re.Match[str]) -> str:
    number = text.count("\n", 0, match.end()) + 1
    return f"line {number}"
