"""A chip's macromodel as a SPICE library."""

from functools import cache

from behavioral.chip import Chip
from behavioral.model import Model
from netgen.spice.rendering import render


@cache
def library(chip: Chip) -> str:
    """One self-contained file, with a subcircuit for each pin order."""
    models = [Model.of(chip, package) for package in chip.pin_orders]
    models += [Model.of(chip.switch, chip.switch.packages[0])] if chip.switch else []
    return render("model/library.j2", chip=chip, models=models)
