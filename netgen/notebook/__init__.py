"""A converter's equations, for derivations of your own. The names in `__all__` are part of the stable API.

from netgen.notebook import Theory, average, balance

stage = Theory(design).symbolic({"Vin": "V_in", "L1": "L", "Cout1": "C_o", "Vled1": "V_k", "Rled1": "r_d"})
on, off = stage.rates("Switch on"), stage.rates("Diode on")
"""

from netgen.core.units import show
from netgen.notebook.theory import Theory
from netgen.theory.closed_form import average, balance, jacobian, linearised, motion
from netgen.theory.loop.margins import decibels, degrees, read_margins

__all__ = [
    "Theory",
    "average",
    "balance",
    "decibels",
    "degrees",
    "jacobian",
    "linearised",
    "motion",
    "read_margins",
    "show",
]
