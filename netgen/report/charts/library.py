"""uPlot, the plotting library, from the Python package that installs it."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

from netgen.core.errors import LedspiceError


@cache
def uplot(name: str) -> str:
    """The text of one of its files. The package is not imported, since it would load IPython."""
    found = find_spec("uplot")
    if found is None or found.origin is None:
        raise LedspiceError("a report needs the package uplot-python; install ledspice again")
    return (Path(found.origin).parent / "static" / name).read_text("utf-8")
