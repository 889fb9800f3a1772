"""A chip's macromodel as a SPICE library."""

from functools import cache

from behavioral import passes
from behavioral.chip import Chip
from behavioral.model import Model, Pass
from netgen.spice import lowering
from netgen.spice.rendering import render

PASSES: tuple[Pass, ...] = (
    passes.terminate_ports,
    passes.mark_jumping_comparators,
    lowering.share_one_bridge,
    lowering.gate_inverted_inputs,
    lowering.lower_expressions,  # after every pass that reads a signal or a comparator
    lowering.hide_names,
)
"""What happens to a model between its builder and the template, in order."""


def elaborate(model: Model) -> Model:
    for rewrite in PASSES:
        model = rewrite(model)
    return model


@cache
def library(chip: Chip) -> str:
    """One self-contained file, with a subcircuit for each pin order."""
    models = [chip.model(package) for package in chip.pin_orders]
    models += [chip.switch.model(chip.switch.packages[0])] if chip.switch else []
    return render("model/library.j2", chip=chip, models=[elaborate(model) for model in models])
