"""The user's cache folder, for what is slow to work out and never changes.

An entry is a file of data, named by a digest of all that it depends on, with a checksum in front. It is put in
place whole, so parallel runs need no lock. Nothing here fails: what cannot be read is worked out again, and what
cannot be written is not kept.
"""

import contextlib
import dataclasses
import hashlib
import json
import os
import re
import tempfile
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

SETTING = "LEDSPICE_CACHE"
LARGEST = 128 << 20  # bytes

_SHELVES = 16  # subfolders, by a name's first digit. Each is trimmed alone, so that a write lists few files
_BLOCK = 4096  # the least that a file takes on a disk
_OURS = re.compile(r"[0-9a-f]{64}(\.\w+\.partial)?")
_Given = ParamSpec("_Given")
_Value = TypeVar("_Value")


def folder() -> Path:
    """It may not exist yet. Raises `RuntimeError` for a user without a home."""
    if chosen := os.environ.get(SETTING):
        return Path(chosen).expanduser().absolute()
    from platformdirs import user_cache_path

    return user_cache_path("ledspice", appauthor=False)


def key(*content: object) -> str:
    """A name for an entry. Each thing must show all of itself in its `repr`."""
    from netgen.core.installation import VERSION

    return hashlib.sha256(ascii((VERSION, content)).encode()).hexdigest()


@cache
def code(*patterns: str) -> str:
    """A digest of our own source files, such as `spice/*.py` or `templates/*.j2`, for a key.

    The version number alone stays the same while a checkout is edited or pulled.
    """
    from netgen.core.installation import TEMPLATES

    digest = hashlib.sha256()
    for pattern in patterns:
        root = TEMPLATES.parent if pattern.startswith("templates/") else Path(__file__).parents[1]
        if not (paths := sorted(root.glob(pattern))):
            raise LookupError(f"no source file is called {pattern}")
        for path in paths:
            digest.update(path.read_bytes())
    return digest.hexdigest()


def read(name: str) -> bytes | None:
    """None if the entry is missing or damaged."""
    try:
        whole = (path := _path(name)).read_bytes()
    except (OSError, RuntimeError):
        return None
    checksum, _, data = whole.partition(b"\n")
    if checksum != _checksum(name, data):
        return None
    with contextlib.suppress(OSError):
        os.utime(path)  # those that were used last are kept longest
    return data


def write(name: str, data: bytes) -> None:
    with contextlib.suppress(OSError, RuntimeError):
        folder().mkdir(0o700, parents=True, exist_ok=True)
        (path := _path(name)).parent.mkdir(0o700, parents=True, exist_ok=True)
        descriptor, partial = tempfile.mkstemp(".partial", f"{name}.", path.parent)
        try:
            with os.fdopen(descriptor, "wb") as file:
                file.write(_checksum(name, data) + b"\n" + data)
            Path(partial).replace(path)
        finally:
            Path(partial).unlink(missing_ok=True)
        _trim(path.parent)


def kept(
    *sources: str, revive: Callable[[Any], Any] = lambda data: data, also: Callable[[], object] = lambda: None
) -> Callable[[Callable[_Given, _Value]], Callable[_Given, _Value]]:
    """Keep a function's results as JSON, by its arguments, the `code` in `sources`, and what `also` gives.

    A dataclass is kept as its fields, and `revive` makes the value from what was kept. A new result takes the
    same way, so that a first run and a later one cannot differ.
    """

    def decorate(function: Callable[_Given, _Value]) -> Callable[_Given, _Value]:
        @wraps(function)
        def looked_up(*args: _Given.args, **named: _Given.kwargs) -> _Value:
            name = key(function.__qualname__, code(*sources), also(), args, sorted(named.items()))
            if (data := read(name)) is None:
                data = json.dumps(function(*args, **named), default=dataclasses.asdict).encode()
                write(name, data)
            value: _Value = revive(json.loads(data))
            return value

        return looked_up

    return decorate


@cache
def versions(*libraries: str) -> list[str]:
    """For a key. It imports none of them."""
    from importlib.metadata import version

    return [version(library) for library in libraries]


def _path(name: str) -> Path:
    return folder() / "derived" / name[0] / name


def _checksum(name: str, data: bytes) -> bytes:
    return hashlib.sha256(name.encode() + data).hexdigest().encode()


def _trim(shelf: Path) -> None:
    entries = []
    for entry in os.scandir(shelf):
        with contextlib.suppress(OSError):  # another run may have removed it
            if _OURS.fullmatch(entry.name):
                entries.append((entry.stat().st_mtime_ns, max(entry.stat().st_size, _BLOCK), entry.path))
    room = LARGEST // _SHELVES
    for _, size, path in sorted(entries, reverse=True):
        if (room := room - size) < 0:
            Path(path).unlink(missing_ok=True)
