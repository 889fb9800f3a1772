"""Broken workers in a Dask cluster, with jobs that need no simulator."""

import contextlib
import time
from collections import Counter
from dataclasses import dataclass

import distributed
import pytest

from netgen.core.errors import SimulationError
from netgen.core.workers import cluster
from netgen.core.workers.cluster import Cluster

TRIES = Counter()
STATE = {}  # of each worker, by its number: "broken" fails its check and its jobs, and "sly" only its jobs


def state():
    return STATE.get(distributed.get_worker().name)


def check():
    return "it has no ngspice" if state() == "broken" else ""


@dataclass(frozen=True)
class Job:
    number: int
    hopeless: bool = False

    def __call__(self):
        TRIES[self.number] += 1
        if state() == "raises":
            raise MemoryError
        if state() or self.hopeless:
            return "it failed"
        time.sleep(0.02)
        return ""


@pytest.fixture(scope="module")
def address():
    options = {
        "host": "127.0.0.1",
        "protocol": "tcp",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_port": 0,
    }
    with distributed.LocalCluster(n_workers=5, threads_per_worker=1, processes=False, **options) as local:
        yield local.scheduler_address


@contextlib.contextmanager
def workers(address, *states):
    TRIES.clear()
    STATE.clear()
    STATE.update(enumerate(states))
    with Cluster(address, None, check, str) as found:
        yield found


def failed(results):
    return [job.number for job, result in results if result]


def test_a_worker_that_fails_its_check_gets_no_job(address):
    with workers(address, "broken") as some:
        assert failed(some.run(map(Job, range(20)))) == []
    assert Counter(range(20)) == TRIES
    (warning,) = some.warnings
    assert "was left out: it has no ngspice" in warning


@pytest.mark.parametrize("fault", ["sly", "raises"])
@pytest.mark.parametrize("jobs", [1, 30])
def test_one_sound_worker_among_broken_ones_finishes_every_job(address, fault, jobs):
    with workers(address, *[fault] * (4 if jobs > 1 else 2)) as some:
        results = list(some.run(map(Job, range(jobs))))
    assert (len(results), failed(results)) == (jobs, [])
    assert len(some.warnings) >= (jobs > 1)


def test_a_worker_that_breaks_later_is_left_out(address):
    with workers(address) as some:
        assert failed(some.run(map(Job, range(10)))) == []
        STATE.update(enumerate(["broken"] * 4))
        assert failed(some.run(map(Job, range(10)))) == []
    assert len(some.warnings) == 4


@pytest.mark.parametrize("sound", [0, 10])
def test_a_job_that_fails_anywhere_fails_after_a_few_tries_and_costs_no_worker(address, sound):
    with workers(address) as some:
        assert failed(some.run([*map(Job, range(sound)), Job(99, hopeless=True)])) == [99]
    assert (TRIES[99], some.warnings) == (2 if sound else 3, [])


def test_with_no_sound_worker_it_stops_and_says_why(address, monkeypatch):
    monkeypatch.setattr(cluster, "_GRACE", 0.1)
    with workers(address, *["broken"] * 5) as some, pytest.raises(SimulationError, match="it has no ngspice"):
        list(some.run([Job(0)]))
    assert not TRIES
