"""Tells a file that a command may replace from one that may hold somebody's work, and moves the latter aside."""

import contextlib
import itertools
import os
import re
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

_HEAD = 1 << 18  # bytes in which a signature must stand


def _log(notice: str) -> None:
    import logging

    logging.getLogger(__name__).warning("%s", notice)


listener: ContextVar[Callable[[str], None]] = ContextVar("listener", default=_log)
"""Is told of each file that is moved aside."""


@dataclass(frozen=True)
class Signature:
    """What one command's output has near its start, and no other file has."""

    pattern: str
    witness: str = ""  # for a file with no mark of its own: the file beside it that has the pattern

    def is_on(self, path: Path) -> bool:
        try:
            with (path.with_name(self.witness) if self.witness else path).open("rb") as file:
                return re.search(self.pattern, file.read(_HEAD).decode("utf-8", "replace")) is not None
        except OSError:
            return False


def is_foreign(path: Path, signature: Signature) -> bool:
    """There is something at the path that the command did not write."""
    return path.is_file() and path.stat().st_size > 0 and not signature.is_on(path)


def move_aside(path: Path) -> None:
    names = itertools.chain([f"{path.name}.bak"], (f"{path.name}.bak.{n}" for n in itertools.count(2)))
    backup = next(free for free in map(path.with_name, names) if not os.path.lexists(free))
    path.rename(backup)
    listener.get()(
        f"{path} was not written by this command, or was edited since; it is kept as {backup.name}"
    )


def remember(path: Path) -> None:
    """Note a file's checksum in the user's cache, if that can be written. An edited file keeps its signature."""
    with contextlib.suppress(OSError, RuntimeError):
        (note := _note(path)).parent.mkdir(parents=True, exist_ok=True)
        note.unlink(missing_ok=True)
        note.write_bytes(_file_digest(path))


def was_edited(path: Path) -> bool:
    """Since `remember` saw it."""
    try:
        noted = _note(path).read_bytes()
        return path.stat().st_size > 0 and noted not in (b"", _file_digest(path))
    except (OSError, RuntimeError):
        return False


def is_untouched(path: Path) -> bool:
    """It is known to be as `remember` saw it."""
    try:
        return _note(path).read_bytes() == _file_digest(path)
    except (OSError, RuntimeError):
        return False


def _note(path: Path) -> Path:
    from netgen.core import cache

    name = _digest(os.fsencode(os.path.realpath(path))).hex()[:32]
    return cache.folder() / "written" / name


def _file_digest(path: Path) -> bytes:
    import hashlib

    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()


def _digest(data: bytes) -> bytes:
    import hashlib

    return hashlib.sha256(data).digest()
