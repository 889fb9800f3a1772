"""Child processes that end with this one, however it ends."""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO, Any, TypeAlias

Process: TypeAlias = "subprocess.Popen[bytes]"

GONE = object()
"""In place of a message, once the other side has ended."""

_TICK = 0.2  # seconds; Windows delivers Ctrl-C only between waits

# A guard reads a pipe that only this process holds, and kills when a line comes or it closes: after `kill -9` too.
_GROUP_GUARD = "read _; kill -9 0"
_TREE_GUARD = """
import contextlib, psutil, sys
with contextlib.suppress(psutil.Error):
    guarded = psutil.Process(int(sys.argv[1]))
    sys.stdin.readline()
    for process in [*guarded.children(recursive=True), guarded]:
        with contextlib.suppress(psutil.Error):
            process.kill()
"""

_HAS_GROUPS = sys.platform != "win32"
# Ctrl-C must reach this process alone. ngspice would take it for a pause, and a worker would fail its job.
_APART: dict[str, Any]
if sys.platform == "win32":
    _APART = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
else:
    _APART = {"process_group": 0}


@contextlib.contextmanager
def running(command: Sequence[str], *, guarded: bool = True, **options: Any) -> Iterator[Process]:
    """A process that is killed when the block ends. If `guarded`, so are its children, even if this one is killed."""
    with contextlib.ExitStack() as stack:
        options |= _APART
        if guarded and _HAS_GROUPS:
            options["process_group"] = stack.enter_context(_guard(["/bin/sh", "-c", _GROUP_GUARD])).pid
        process = subprocess.Popen(command, **options)
        stack.callback(_end, process)
        if guarded and not _HAS_GROUPS:
            stack.enter_context(_guard([sys.executable, "-P", "-c", _TREE_GUARD, str(process.pid)]))
        yield process


@contextlib.contextmanager
def _guard(command: Sequence[str]) -> Iterator[Process]:
    quiet = subprocess.DEVNULL
    guard = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, **_APART)
    try:
        yield guard
    finally:
        guard.communicate(b"\n")  # closing is not enough, if a fork has copied the pipe


def _end(process: Process) -> None:
    process.kill()
    process.wait()


class Channel:
    """Pickled messages, to and from a Python child. Several may share an `inbox`, to be waited for together."""

    def __init__(self, process: Process, inbox: "Inbox | None") -> None:
        assert process.stdin is not None and process.stdout is not None
        self.process, self.inbox, self._pipe = process, inbox or Inbox(), process.stdin
        threading.Thread(target=self._listen, args=[process.stdout], daemon=True).start()

    def send(self, message: object) -> None:
        with contextlib.suppress(OSError):  # the inbox tells of a child that has gone
            pickle.dump(message, self._pipe)
            self._pipe.flush()

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._pipe.close()

    def _listen(self, pipe: IO[bytes]) -> None:
        try:
            with pipe, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
                while True:
                    self.inbox.put((self, pickle.load(pipe)))
        finally:
            self.inbox.put((self, GONE))


class Inbox(queue.SimpleQueue[tuple[Channel, Any]]):
    def next(self, patience: float | None = None) -> tuple[Channel, Any]:
        """Raises `TimeoutError` after `patience` seconds."""
        start = time.monotonic()
        while patience is None or time.monotonic() - start < patience:
            with contextlib.suppress(queue.Empty):
                return self.get(timeout=_TICK)
        raise TimeoutError


@contextlib.contextmanager
def python(
    arguments: Sequence[str], environment: Mapping[str, str], inbox: Inbox | None = None, **options: Any
) -> Iterator[Channel]:
    """Run a module of this ledspice, with its arguments. It answers through `Parent`."""
    ours = {
        "PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path if entry),
        "PYTHONIOENCODING": "utf-8:replace",
        "OMP_NUM_THREADS": "1",
        "OPENBLAS_NUM_THREADS": "1",
    }
    command, pipe = [sys.executable, "-u", "-P", "-m", *arguments], subprocess.PIPE
    with (
        running(command, env={**environment, **ours}, stdin=pipe, stdout=pipe, **options) as process,
        contextlib.closing(Channel(process, inbox)) as channel,
    ):
        yield channel


class Parent:
    """The child's end of a `Channel`."""

    def __init__(self) -> None:
        self._questions, self._answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)  # a stray print must not end up among the answers

    def send(self, message: object) -> None:
        pickle.dump(message, self._answers)
        self._answers.flush()

    def recv(self) -> Any:
        return pickle.load(self._questions)
