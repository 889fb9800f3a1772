"""Folders to work in. Each is named after its process, so that the next run can clear what a killed one left."""

import contextlib
import errno
import os
import platform
import re
import shutil
import tempfile
import zlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from netgen.core.errors import DiskError, SimulationError

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS)
_PROBE = bytes(1 << 16)


@contextlib.contextmanager
def scratch(parent: Path | None = None) -> Iterator[Path]:
    """A new folder that is removed afterwards: hidden in `parent`, or among the system's temporary files.

    If it cannot be written, that is a `DiskError` for a temporary one, and an `OSError` in `parent`.
    """
    folder = None
    try:
        folder = new_folder(parent)
        try:
            yield folder
        except SimulationError:
            blame_the_disk(folder)
            raise
    except OSError as error:
        theirs = folder is not None and (error.errno not in NO_ROOM or hasattr(error, "__notes__"))
        if parent is not None or theirs:
            raise
        raise DiskError(
            f"{tempfile.tempdir or 'the temporary folder'}: cannot write temporary files there "
            f"({error.strerror}); make room, or set TMPDIR to another folder"
        ) from None
    finally:
        if folder is not None:
            shutil.rmtree(folder, ignore_errors=True)


def new_folder(parent: Path | None = None) -> Path:
    """As `scratch` makes it, for a caller that removes it."""
    prefix = f"{'.run' if parent else 'ledspice'}-{_machine()}-"
    parent = parent or Path(tempfile.gettempdir())
    parent.mkdir(parents=True, exist_ok=True)
    for folder in parent.glob(f"{prefix}*"):
        if (owner := re.fullmatch(r"(\d{1,9})-\w{8}", folder.name[len(prefix) :])) and _is_dead(
            int(owner[1])
        ):
            shutil.rmtree(folder, ignore_errors=True)
    return Path(tempfile.mkdtemp(prefix=f"{prefix}{os.getpid()}-", dir=parent))


def require_room(folder: Path) -> None:
    """Raises `OSError` if the disk is full. ngspice does not notice, and simulates on."""
    with tempfile.TemporaryFile(dir=folder) as file:
        file.write(_PROBE)


def blame_the_disk(folder: Path) -> None:
    """After a failed run: raises `OSError` if the largest file in its folder cannot grow."""
    if largest := max(filter(Path.is_file, folder.iterdir()), key=os.path.getsize, default=None):
        with largest.open("ab", buffering=0) as file:
            size = file.tell()
            try:
                file.write(_PROBE)
                file.write(_PROBE)  # the first may only fall short
            finally:
                with contextlib.suppress(OSError):
                    file.truncate(size)


@cache
def _machine() -> str:
    """A process number means something only on one host, and in one container."""
    numbering = Path("/proc/self/ns/pid")
    return f"{zlib.crc32(ascii((platform.node(), numbering.is_symlink() and numbering.readlink())).encode()):08x}"


def _is_dead(pid: int) -> bool:
    if pid == os.getpid():
        return False
    import psutil

    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.Error as error:
        return isinstance(error, psutil.NoSuchProcess)
