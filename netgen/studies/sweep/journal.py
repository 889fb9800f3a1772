"""The record of every run so far, on disk: one line each, written as the run ends."""

import contextlib
import fcntl
import hashlib
import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from netgen.core.errors import InputError
from netgen.core.files import unwritable
from netgen.design.schema import Design
from netgen.spice import ngspice
from netgen.studies.sweep.job import FINISHED, INVALID, Record, code_mark

FOLDER = "journal"


class Journal:
    """Its file is named by a hash of the design, its vendors' devices and ledspice, so no change goes unseen."""

    def __init__(self, out: Path, design: Design) -> None:
        table = {key: value for key, value in design._table.items() if key not in ("title", "tolerances")}
        devices = sorted(repr(model) for model in design._model_files.picked.values())
        self._out = out
        self._path = out / FOLDER / f"{mark([table, devices, code_mark(), os.getenv(ngspice.SETTING)])}.jsonl"
        self._offsets: dict[str, int] = {}
        self._done: set[str] = set()

    @contextlib.contextmanager
    def opened(self) -> Iterator[None]:
        """Takes the folder for this sweep alone, and reads what earlier ones have finished."""
        with contextlib.ExitStack() as stack:
            try:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                lock = stack.enter_context((self._path.parent / "lock").open("w"))
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                self._path.touch()
                self._read()
            except BlockingIOError:
                problem = "another sweep is at work there; wait for it, or choose another --out"
                raise InputError(f"{self._out}: {problem}") from None
            except OSError as error:
                raise unwritable(self._out, error) from None
            yield

    def is_done(self, values: Mapping[str, Any]) -> bool:
        """A run that failed or timed out is tried again."""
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
        if record["status"] in (FINISHED, INVALID):
            self._done.add(name)
        self._offsets[name] = offset


def mark(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()[:24]
