"""Writing a user's files whole or not at all."""

import os
import tempfile
from collections.abc import Iterable
from pathlib import Path

from netgen.core.errors import InputError


def has_other_text(path: Path, text: str) -> bool:
    """Whether writing `text` there would destroy something. A path that cannot be read is left to the write."""
    try:
        return path.is_file() and path.read_bytes() not in (text.encode(), b"")
    except OSError:
        return os.path.isfile(path)  # noqa: PTH113 (this one never raises)


def write_text(path: Path, text: str | Iterable[str]) -> None:
    """Replace the file in one step, so that a failure leaves the earlier one as it was."""
    target = Path(os.path.realpath(path))
    partial = target.parent / f".ledspice-{os.getpid()}.partial"
    try:
        if path.exists() and not path.is_file():  # a pipe or a device is written to, never replaced
            _write(path, text)
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            _write(partial, text)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write it ({error.strerror}); choose another path") from None


def _write(path: Path, text: str | Iterable[str]) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.writelines([text] if isinstance(text, str) else text)


def claim(folder: Path) -> None:
    """Find out before a simulation, and not after it, that its folder cannot be written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise unwritable(folder, error) from None


def unwritable(folder: Path, error: OSError) -> InputError:
    return InputError(f"{folder}: cannot write results there ({error.strerror}); choose another --out")
