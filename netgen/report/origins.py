"""Where each component of a board comes from, so that none is added unseen."""

from typing import Any

from netgen.circuit.components import Component
from netgen.design.schema import Design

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
        component.key if _is_written(design.written(), component.key) else f"the default of {component.key}"
    )


def _is_written(table: Any, key: str) -> bool:
    for step in key.split("."):
        if isinstance(table, list):
            table = dict(enumerate(table, 1)).get(int(step))
        else:
            table = table.get(step) if isinstance(table, dict) else None
    return table is not None
