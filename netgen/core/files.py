"""Writing a user's files whole or not at all."""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TypeAlias

from netgen.core.errors import InputError
from netgen.core.scratch import scratch

Content: TypeAlias = str | Iterable[str] | Path
"""A file's text, whole or in pieces, or a finished file to move."""


def has_other_text(path: Path, text: str) -> bool:
    """Whether writing `text` there would destroy something. A path that cannot be read is left to the write."""
    try:
        return path.is_file() and path.read_bytes() not in (text.encode(), b"")
    except OSError:
        return os.path.isfile(path)  # noqa: PTH113 (this one never raises)


def write_text(path: Path, text: str) -> None:
    try:
        _replace({path: text})
    except OSError as error:
        raise InputError(f"{path}: cannot write it ({error.strerror}); choose another path") from None


def publish(folder: Path, files: Mapping[str, Content]) -> None:
    """Put a job's results in their folder, by name."""
    try:
        _replace({folder / name: content for name, content in files.items()})
    except OSError as error:
        raise unwritable(folder, error) from None


def _replace(files: Mapping[Path, Content]) -> None:
    """Complete all the new files beside the earlier ones, and only then replace those."""
    with contextlib.ExitStack() as stack:
        ready = {}
        for path, content in files.items():
            if path.exists() and not path.is_file():  # a pipe or a device is written to, never replaced
                _write(path, content)
                continue
            target = Path(os.path.realpath(path))
            ready[target] = stack.enter_context(scratch(target.parent)) / "partial"
            _write(ready[target], content)
        for target, partial in ready.items():
            partial.replace(target)


def _write(path: Path, content: Content) -> None:
    if not isinstance(content, Path):
        with path.open("w", encoding="utf-8", newline="\n") as file:
            file.writelines([content] if isinstance(content, str) else content)
    elif path.exists():
        shutil.copyfile(content, path)
    else:
        shutil.move(content, path)


def claim(folder: Path) -> None:
    """Find out before a simulation, and not after it, that its folder cannot be written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise unwritable(folder, error) from None


def unwritable(folder: Path, error: OSError) -> InputError:
    return InputError(f"{folder}: cannot write results there ({error.strerror}); choose another --out")
