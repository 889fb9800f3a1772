"""The Jinja environments, for SPICE text and for HTML."""

from functools import cache
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from behavioral.model import EDGE, GATE_DELAY
from behavioral.signals import Level
from netgen.devices import TERMINALS
from netgen.spice import lowering, syntax
from netgen.units import show, show_ascii

TEMPLATES = Path(str(files("netgen.templates")))
VERSION = version("ledspice")


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    names = ("assignments", "comment", "constant", "continued", "formula", "number", "wire")
    environment.filters |= {name: getattr(syntax, name) for name in names} | {
        "with_unit": show_ascii,
        "lower_analog": lowering.lower,
    }
    environment.globals |= {"version": VERSION, "LEVEL_VOLTS": lowering.LEVEL_VOLTS}
    environment.globals |= {"GATE_DELAY": GATE_DELAY, "EDGE": EDGE, "TERMINALS": TERMINALS}
    environment.tests["level"] = lambda value: isinstance(value, Level)
    return environment


def render(template: str, **context: object) -> str:
    return _environment().get_template(template).render(context)


@cache
def _html_environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES), undefined=StrictUndefined, autoescape=True, trim_blocks=True
    )
    environment.filters["show"] = show
    environment.globals["version"] = VERSION
    return environment


def render_html(template: str, **context: object) -> str:
    """Users' text is escaped."""
    return _html_environment().get_template(template).render(context)
