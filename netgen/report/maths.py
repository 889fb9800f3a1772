"""Equations as SVG, so that the report needs no script and no network."""

import base64
import io
import re

from netgen.core import cache
from netgen.theory.equations import Phase, derivatives
from netgen.theory.nodal import Element


def state_equations(phase: Phase) -> list[str]:
    """TeX for each state's derivative."""
    return _in_tex(*phase.ideal())


@cache.kept(
    "report/maths.py", "theory/equations.py", "theory/nodal.py", also=lambda: cache.versions("lcapy", "sympy")
)
def _in_tex(parts: tuple[Element, ...], zero: tuple[str, ...]) -> list[str]:
    import sympy

    equations = []
    for state, rate in derivatives(parts, zero).items():
        tex = sympy.latex(rate, symbol_names={symbol: _name(symbol.name) for symbol in rate.free_symbols})
        equations.append(rf"\dfrac{{d{_name(state)}}}{{dt}} = " + tex.replace(r"\frac", r"\dfrac"))
    return equations


@cache.kept("report/maths.py", also=lambda: cache.versions("matplotlib"))
def image(tex: str) -> str:
    """A data URL."""
    from matplotlib import rc_context
    from matplotlib.font_manager import FontProperties
    from matplotlib.mathtext import math_to_image

    data = io.BytesIO()
    with rc_context({"mathtext.fontset": "cm", "savefig.transparent": True}):
        math_to_image(f"${tex}$", data, prop=FontProperties(size=13), format="svg")
    return "data:image/svg+xml;base64," + base64.b64encode(data.getvalue()).decode()


def _name(symbol: str) -> str:
    return re.sub(r"^(.)_?(.+)$", lambda m: rf"{m[1]}_{{\mathrm{{{m[2].replace('_', ',')}}}}}", symbol)
