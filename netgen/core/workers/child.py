"""A local worker process: pickled jobs come on its input, and their results leave on its output."""

import os
import pickle
import queue
import shutil
import signal
import sys
import threading
from collections.abc import Callable


def main(scratch: str) -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not end up among the results
    jobs: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                jobs.put(pickle.load(sys.stdin.buffer))
        finally:  # the parent has gone, however it ended; ngspice is in this process group too
            shutil.rmtree(scratch, ignore_errors=True)
            os.killpg(os.getpid(), signal.SIGKILL)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        pickle.dump(jobs.get()(), answers)
        answers.flush()


if __name__ == "__main__":
    main(sys.argv[1])
