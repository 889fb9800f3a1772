"""The Jinja environment for HTML."""

from functools import cache

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from netgen.core.installation import TEMPLATES, VERSION
from netgen.core.template_cache import TemplateCache
from netgen.core.units import show
from netgen.report.charts.library import uplot
from netgen.report.charts.still import stills


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        undefined=StrictUndefined,
        autoescape=True,
        trim_blocks=True,
        bytecode_cache=TemplateCache("report/rendering.py", "core/units.py"),
    )
    environment.filters["show"] = show
    environment.globals.update(version=VERSION, uplot=uplot, stills=stills)
    return environment


def render_html(template: str, **context: object) -> str:
    """Users' text is escaped."""
    return _environment().get_template(template).render(context)
