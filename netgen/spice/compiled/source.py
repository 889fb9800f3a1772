"""A `Model` as the C source of an OSDI device, and as the subcircuit that holds that device."""

from dataclasses import dataclass

from behavioral.model import EDGE, Model
from behavioral.passes import terminate_ports
from behavioral.signals import Number
from netgen.spice.compiled.logic import cells
from netgen.spice.compiled.network import Network, Volts
from netgen.spice.compiled.program import Constants, Program
from netgen.spice.lowering import PRIVATE
from netgen.spice.rendering import render


@dataclass(frozen=True)
class Source:
    c: str
    subcircuit: str  # it has the name, the ports and the parameters of the one in the library
    terminals: int


def source(model: Model) -> Source:
    network = Network(model := terminate_ports(model))
    device = f"ledspice_{model.name.lower()}"
    ports = {port.name for port in model.ports}
    nodes = {name: name if name in ports else PRIVATE + name for name in network.terminals}
    subcircuit = render(
        "compiled/subcircuit.j2", model=model, device=device, nodes=nodes, capacitors=network.capacitors
    )
    return Source(_c(model, network, device), subcircuit, len(nodes))


def _c(model: Model, network: Network, device: str) -> str:
    table, constant = cells(model), Constants(list(model.parameters))
    number = {cell.name: n for n, cell in enumerate(table)}
    levels = [e for e in model.elements if e.kind in ("level", "time_point")]
    analog, leaks = (Program(network, constant, [e.name for e in levels]) for _ in range(2))
    currents = {network.terminals.index(name): analog(x) for name, x in network.currents.items()}
    readers: dict[str, dict[int, None]] = {cell.name: {} for cell in table}
    for cell in table:
        for wire in cell.inputs:
            readers[wire.name][number[cell.name]] = None
    return render(
        "compiled/device.c.j2",
        device=device,
        parameters=model.parameters,
        terminals=network.terminals,
        ground=network.terminals.index(network.ground),
        currents=currents,
        entries=[(row, column, x) for row, value in currents.items() for column, x in value.slopes.items()],
        states=[
            {
                "name": state.name,
                "farads": constant(state.farads),
                "siemens": leaks(state.siemens).text,
                "drive": analog(state.drive).text,
                "volts": analog(Volts(state.name)).text,
            }
            for state in network.states
        ],
        comparators=[
            {
                "name": e.name,
                "located": e.fields["locate"],
                "hysteresis": e.fields["hysteresis"] and constant(e.fields["hysteresis"]),
                "error": analog(network.grounded(e.fields["value"])).text,
            }
            for e in model.elements
            if e.kind == "comparator"
        ],
        levels=[
            {
                "name": e.name,
                "reach": "POINT"
                if e.kind != "level"
                else "OUTER"
                if e.name in network.outer_levels
                else "INNER",
                "rise": e.fields.get("rise", EDGE),
            }
            for e in levels
        ],
        level_names=[e.name for e in levels],
        cells=table,
        settings=[
            (n, constant(cell.delay), None if cell.count == Number(0) else constant(cell.count))
            for n, cell in enumerate(table)
        ],
        number=number,
        readers=readers,
        analog=analog,
        leaks=leaks,
        constants=constant.texts,
    )
