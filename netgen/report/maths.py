"""Equations as MathML, which a browser sets with no script and no network."""

import re

from latex2mathml.converter import convert

from netgen.core import cache
from netgen.theory.equations import Phase, derivatives
from netgen.theory.nodal import Element


def state_equations(phase: Phase) -> list[str]:
    """TeX for each state's derivative. A designer's own circuit has none, as they may fill pages."""
    return [] if phase.own else _in_tex(*phase.ideal())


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


def mathml(tex: str) -> str:
    """Only the converter's own tags pass, since a symbol may have a name from the user's netlist."""
    markup = convert(tex, display="block").replace(' xmlns="http://www.w3.org/1998/Math/MathML"', "")
    return re.sub(r'<(?!/?m[a-z]+( (?!on|href)[a-z]+="[\w .%-]*")* ?/?>)', "&lt;", markup)


def _name(symbol: str) -> str:
    symbol = re.sub(r"[^A-Za-z0-9_]", "", symbol)
    return re.sub(r"^(.)_?(.+)$", lambda m: rf"{m[1]}_{{\text{{{m[2].replace('_', ',')}}}}}", symbol)
