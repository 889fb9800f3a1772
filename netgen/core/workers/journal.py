"""The record of every run so far, on disk: one line each, written as the run ends."""

import contextlib
import hashlib
import json
import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import filelock

from netgen.core.errors import InputError
from netgen.core.files import unwritable

Record: TypeAlias = dict[str, Any]

FOLDER = "journal"


class Journal:
    """Its file is named by a hash of `basis`: all that the records depend on, apart from each run's own values.

    A run whose record is not `final` is tried again by the next study.
    """

    def __init__(
        self, out: Path, basis: object, final: Callable[[Record], bool], study: str = "sweep"
    ) -> None:
        self._out, self._final, self._study = out, final, study
        self._path = out / FOLDER / f"{mark(basis)}.jsonl"
        self._offsets: dict[str, int] = {}
        self._done: set[str] = set()

    @contextlib.contextmanager
    def opened(self) -> Iterator[None]:
        """Takes the folder for this study alone, and reads what earlier ones have finished."""
        with contextlib.ExitStack() as stack:
            try:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                stack.enter_context(filelock.FileLock(self._path.parent / "lock", timeout=0))
                self._path.touch()
                self._read()
            except filelock.Timeout:
                problem = f"another {self._study} is at work there; wait for it, or choose another --out"
                raise InputError(f"{self._out}: {problem}") from None
            except OSError as error:
                raise unwritable(self._out, error) from None
            yield

    def is_done(self, values: Mapping[str, Any]) -> bool:
        return mark(values) in self._done

    def add(self, values: Mapping[str, Any], record: Record) -> None:
        try:
            with self._path.open("ab") as file:
                offset = file.tell()
                file.write(json.dumps({"id": mark(values), "record": record}).encode() + b"\n")
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise unwritable(self._out, error) from None
        self._note(mark(values), record, offset)

    def record(self, values: Mapping[str, Any]) -> Record:
        with self._path.open("rb") as file:
            file.seek(self._offsets[mark(values)])
            record: Record = json.loads(file.readline())["record"]
        return record

    def _read(self) -> None:
        offset, line = 0, b"\n"
        with self._path.open("r+b") as file:
            for line in file:
                with contextlib.suppress(ValueError, KeyError, TypeError):  # a kill may have cut it short
                    entry = json.loads(line)
                    self._note(entry["id"], entry["record"], offset)
                offset += len(line)
            if not line.endswith(b"\n"):
                file.write(b"\n")

    def _note(self, name: str, record: Record, offset: int) -> None:
        if self._final(record):
            self._done.add(name)
        self._offsets[name] = offset


def mark(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()[:24]
