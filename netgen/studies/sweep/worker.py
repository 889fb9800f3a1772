"""A local worker process: pickled jobs come on its input, and their records leave on its output."""

import os
import pickle
import queue
import shutil
import signal
import sys
import threading

from netgen.studies.sweep.job import Job, perform


def main(scratch: str) -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not end up among the records
    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                jobs.put(pickle.load(sys.stdin.buffer))
        finally:  # the sweep has gone, however it ended; ngspice is in this process group too
            shutil.rmtree(scratch, ignore_errors=True)
            os.killpg(os.getpid(), signal.SIGKILL)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        pickle.dump(perform(jobs.get()), answers)
        answers.flush()


if __name__ == "__main__":
    main(sys.argv[1])
