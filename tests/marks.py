"""The tests' marks, and the order in which tests run.

A test without the `ngspice` mark finds a trap in place of the program and the library, so the mark stays true.
"""

import os
import shlex
import tempfile
from pathlib import Path

import pytest

from netgen.spice import ngspice, shared_library

ADVICE = "This test reached ngspice or its library; give it @pytest.mark.ngspice."
_SPRUNG = pytest.StashKey[Path]()


def long(*values, id=None):
    """A case of a parametrised test that only `make long` runs."""
    return pytest.param(*values, id=id, marks=pytest.mark.long)


def long_but(kept, cases):
    """The cases, of which `make test` runs only those in `kept`."""
    assert set(kept) <= set(cases)
    return [case if case in kept else long(case) for case in cases]


on_the_faster_engine = pytest.mark.usefixtures("with_osdi")
"""For a slow test that holds on either engine."""


def sharing(name):
    """Tests that share a cached run go to the same worker."""
    return pytest.mark.xdist_group(name)


def needs_ngspice(item):
    return item.get_closest_marker("ngspice") is not None


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """Unmarked tests go first, so that no cache can hand them what a marked one has simulated.

    Groups follow, since each is one long job. Most benches are short, and fill the end evenly.
    """
    items.sort(key=lambda item: (needs_ngspice(item), not item.get_closest_marker("xdist_group")))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    """Around the fixtures too. The environment carries the trap into child processes."""
    if needs_ngspice(item):
        return (yield)
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        trap, sprung = Path(folder, "ngspice"), Path(folder, "sprung")
        trap.write_text(f"#!/bin/sh\n: > {shlex.quote(str(sprung))}\nexit 1\n")
        trap.chmod(0o755)
        item.stash[_SPRUNG] = sprung
        patch.setenv("PATH", folder, prepend=os.pathsep)
        patch.setenv(ngspice.SETTING, str(trap))
        patch.setenv(shared_library.SETTING, str(trap))
        patch.setattr(shared_library, "find", lambda: sprung.touch() or str(trap))
        return (yield)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """It fails even if it expected an error, or caught one."""
    report = yield
    if _SPRUNG in item.stash and item.stash[_SPRUNG].exists():
        item.stash[_SPRUNG].unlink()
        report.outcome, report.longrepr = "failed", ADVICE
    return report
