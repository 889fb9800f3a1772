"""No circle of imports, and quick commands that stay quick. `make lint` holds the layers."""

import graphlib
import subprocess
import sys
from pathlib import Path

import grimp
import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="module")
def imports():
    """Each as (importer, imported). Those for types and those inside functions are among them."""
    graph = grimp.build_graph("netgen", "behavioral", cache_dir=None)
    found = [(a, b) for a in graph.modules for b in graph.find_modules_directly_imported_by(a)]
    assert ("netgen.api", "netgen.simulation.runner") in found
    return found


def assert_no_circle(edges):
    sorter = graphlib.TopologicalSorter()
    for importer, imported in edges:
        if importer != imported:
            sorter.add(imported, importer)
    sorter.prepare()


def test_there_is_no_circle_of_files(imports):
    assert_no_circle(imports)


@pytest.mark.parametrize("depth", [1, 2, 3])
def test_there_is_no_circle_of_folders(imports, depth):
    """A folder counts as one, with all that is in it. A package's `__init__` counts as one of its files."""
    assert_no_circle([tuple(name.split(".")[:depth]) for name in edge] for edge in imports)


def test_a_circle_is_noticed():
    with pytest.raises(graphlib.CycleError):
        assert_no_circle(["ab", "bc", "ca"])


def test_few_modules_lie_loose():
    assert len(list((ROOT / "netgen").glob("*.py"))) <= 3


@pytest.mark.parametrize("arguments", [["--help"], ["model", "MAP3612"]])
def test_a_quick_command_imports_no_slow_library(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "netgen", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "scipy", "sympy", "lcapy", "matplotlib", "PySpice"}
