"""Where each component of a board comes from, so that none is added unseen."""

from netgen.circuit.components import Component
from netgen.design.schema import Design, given

_LOSSES = {"ESR": "ESR", "winding": "winding's resistance", "core": "core loss"}


def origin(component: Component, design: Design) -> str:
    if component.loss:
        return f"the {_LOSSES[component.loss]} of {component.reference}"
    if design.circuit.file and component.reference and component.role != "fault":
        return design.circuit.changes
    if component.role not in ("fitted", "load"):
        return "added by the testbench"
    if component.key is None:
        return "part of the application circuit"
    if component.key.startswith("circuit."):
        return "circuit.add"
    return (
        component.key
        if given(design.written(), component.key) is not None
        else f"the default of {component.key}"
    )
