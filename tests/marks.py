"""Keeps the `ngspice` mark true: a test without it finds a trap in place of the program and the library."""

import os
import shlex
import tempfile
from pathlib import Path

import pytest

from netgen.spice import ngspice, shared_library

ADVICE = "This test reached ngspice or its library; give it @pytest.mark.ngspice."
_SPRUNG = pytest.StashKey[Path]()


def needs_ngspice(item):
    return item.get_closest_marker("ngspice") is not None


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """Unmarked tests go first, so that no cache can hand them what a marked one has simulated."""
    items.sort(key=needs_ngspice)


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
