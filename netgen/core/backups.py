"""Tells a file that a command may replace from one that may hold somebody's work, and moves the latter aside."""

import contextlib
import hashlib
import itertools
import logging
import os
import re
from dataclasses import dataclass
from pathlib import Path

_HEAD = 1 << 18  # bytes in which a signature must stand
_logger = logging.getLogger(__name__)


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
    _logger.warning(
        "%s was not written by this command, or was edited since; it is kept as %s", path, backup.name
    )


def remember(path: Path) -> None:
    """Note a file's checksum in the user's cache, if that can be written. An edited file keeps its signature."""
    with contextlib.suppress(OSError, RuntimeError):
        (note := _note(path)).parent.mkdir(parents=True, exist_ok=True)
        note.unlink(missing_ok=True)
        note.write_bytes(hashlib.sha256(path.read_bytes()).digest())


def was_edited(path: Path) -> bool:
    """Since `remember` saw it."""
    try:
        noted, text = _note(path).read_bytes(), path.read_bytes()
    except (OSError, RuntimeError):
        return False
    return bool(text) and noted not in (b"", hashlib.sha256(text).digest())


def _note(path: Path) -> Path:
    from platformdirs import user_cache_path

    name = hashlib.sha256(os.fsencode(os.path.realpath(path))).hexdigest()[:32]
    return user_cache_path("ledspice", appauthor=False) / "written" / name
