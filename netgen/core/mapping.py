"""Maps a growing file into memory, and leaves it free to be cut, renamed or deleted while the map is in use."""

import ctypes
import mmap
import os
import shutil
import sys
import tempfile
import weakref
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Bytes: TypeAlias = NDArray[np.uint8]


def mapper(path: Path) -> Callable[[int], Bytes]:
    """A function that gives the file's first so many bytes, read-only."""
    if sys.platform == "win32":
        return Mirror(path)
    else:  # noqa: RET505 (mypy skips a branch by platform, but not the lines after one)
        return partial(_without_descriptor, path)


class Mirror:
    """Windows cannot cut, rename or delete a mapped file. So the map is of a copy, which goes with its last user."""

    def __init__(self, path: Path) -> None:
        self._path, self._copy = path, tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._copy.close)

    def __call__(self, size: int) -> Bytes:
        with self._path.open("rb") as file:
            file.seek(self._copy.seek(0, os.SEEK_END))
            shutil.copyfileobj(file, self._copy)
        self._copy.flush()
        return np.frombuffer(mmap.mmap(self._copy.fileno(), size, access=mmap.ACCESS_READ), np.uint8)


if sys.platform != "win32":

    class _Pages:
        def __init__(self, address: int, size: int) -> None:
            self.__array_interface__ = {
                "version": 3,
                "typestr": "|u1",
                "shape": (size,),
                "data": (address, True),
            }
            weakref.finalize(self, _libc().munmap, address, size).atexit = False

    def _without_descriptor(path: Path, size: int) -> Bytes:
        """Before Python 3.13, each `mmap.mmap` keeps a descriptor open, and a few hundred results would use them up."""
        with path.open("rb") as file:
            address = _libc().mmap(None, size, mmap.PROT_READ, mmap.MAP_SHARED, file.fileno(), 0)
        if address == ctypes.c_void_p(-1).value:
            raise OSError(code := ctypes.get_errno(), os.strerror(code), str(path))
        return np.asarray(_Pages(address, size))

    @cache
    def _libc() -> ctypes.CDLL:
        libc, pointer, size, number = (
            ctypes.CDLL(None, use_errno=True),
            ctypes.c_void_p,
            ctypes.c_size_t,
            ctypes.c_int,
        )
        libc.mmap.argtypes, libc.mmap.restype = (
            (pointer, size, number, number, number, ctypes.c_long),
            pointer,
        )
        libc.munmap.argtypes = pointer, size
        return libc
