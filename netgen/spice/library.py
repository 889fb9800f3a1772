"""A chip's macromodel as a SPICE library."""

from dataclasses import replace
from functools import cache, reduce
from operator import or_

from behavioral import passes, pruning, sections
from behavioral.chip import Chip
from behavioral.model import Model, Pass, Ties
from netgen.circuit.components import Circuit, Component
from netgen.circuit.ties import ties
from netgen.spice import lowering
from netgen.spice.rendering import render

PASSES: tuple[Pass, ...] = (
    pruning.prune,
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
    """One self-contained file, with a subcircuit for each pin order. Its parameters can leave sections out."""
    models = [_with_sections(chip, chip.model(package)) for package in chip.pin_orders]
    return render("model/library.j2", chip=chip, pruned=False, models=[*models, *_switch(chip)])


def tied_model(circuit: Circuit, placed: Component) -> Model:
    """The model of a chip in a circuit, before any pass, with its instance's parameters and its pins' ties."""
    chip, given = placed.value.chip, placed.value.parameters
    model: Model = chip.model(placed.value.package)
    left_out = [section.ties for section in chip.sections if given.get(section.name, 1) <= 0]
    # The instance line has only what differs from the package that the subcircuit is written for.
    written = next(p for p in chip.pin_orders if p.subcircuit == model.name)
    values = {**chip.defaults(written), **given}
    return replace(model, parameters=values, ties=reduce(or_, left_out, ties(circuit, placed)))


def pruned_library(circuit: Circuit, placed: Component) -> str:
    """In place of `library`, for this circuit alone."""
    chip = placed.value.chip
    models = [elaborate(tied_model(circuit, placed)), *_switch(chip)]
    return render("model/library.j2", chip=chip, pruned=True, models=models)


def _with_sections(chip: Chip, model: Model) -> Model:
    model = replace(model, parameters={**model.parameters, **{section.name: 1 for section in chip.sections}})
    forms = {}
    for choice in sections.choices(chip.sections):
        left_out = [section.ties for section, used in zip(chip.sections, choice, strict=True) if not used]
        forms[choice] = elaborate(replace(model, ties=reduce(or_, left_out, Ties())))
    return sections.merged(chip.sections, forms)


def _switch(chip: Chip) -> list[Model]:
    return [elaborate(chip.switch.model(chip.switch.packages[0]))] if chip.switch else []
