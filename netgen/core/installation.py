"""Where this copy of ledspice keeps its files, and which version it is."""

from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

TEMPLATES = Path(str(files("netgen.templates")))
VERSION = version("ledspice")
FORMAT = 1
"""Of design files and of results."""
