"""A worker process: it gets jobs from its parent, and answers with their results."""

import os
import queue
import shutil
import sys
import threading
from collections.abc import Callable

from netgen.core.children import Parent


def main(scratch: str) -> None:
    parent = Parent()
    jobs: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                jobs.put(parent.recv())
        finally:  # the parent has gone, however it ended
            shutil.rmtree(scratch, ignore_errors=True)
            os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        parent.send(jobs.get()())


if __name__ == "__main__":
    main(sys.argv[1])
