"""The Jinja environment for SPICE text."""

from collections.abc import Callable
from functools import cache

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from behavioral.model import EDGE, GATE_DELAY
from netgen.circuit.devices import TERMINALS
from netgen.core.installation import TEMPLATES, VERSION
from netgen.core.template_cache import TemplateCache
from netgen.core.units import show_ascii
from netgen.spice import lowering, syntax


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        bytecode_cache=TemplateCache("spice/rendering.py", "spice/syntax.py", "core/units.py"),
    )
    names = ("assignments", "comment", "constant", "continued", "formula", "number", "title_lines", "wire")
    environment.filters |= {name: getattr(syntax, name) for name in names} | {
        "with_unit": show_ascii,
    }
    environment.globals |= {
        "version": VERSION,
        "LEVEL_VOLTS": lowering.LEVEL_VOLTS,
        "PRIVATE": lowering.PRIVATE,
    }
    environment.globals |= {"GATE_DELAY": GATE_DELAY, "EDGE": EDGE, "TERMINALS": TERMINALS}
    return environment


def render(template: str, **context: object) -> str:
    return _environment().get_template(template).render(context)


def macro(template: str, name: str) -> Callable[..., str]:
    found: Callable[..., str] = getattr(_environment().get_template(template).module, name)
    return found
