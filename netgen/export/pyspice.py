"""The chips in PySpice's own circuits."""

from collections.abc import Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from PySpice.Spice.NgSpice.Shared import Plot, Vector
from PySpice.Spice.NgSpice.Simulation import NgSpiceCircuitSimulator
from PySpice.Unit import u_A, u_Hz, u_s, u_V

from behavioral.chip import Chip, net_name
from netgen.circuit import placing
from netgen.core.errors import InputError, SimulationError, suggestion
from netgen.core.scratch import scratch
from netgen.spice import shared_library
from netgen.spice.library import library
from netgen.spice.syntax import number
from netgen.spice.vendor.cards import ModelError
from netgen.spice.vendor.includes import Includes

_KINDS = ("time", "voltage", "current", "frequency")


def place(
    circuit: Any,
    chip: Chip,
    pins: Mapping[str, Any],
    name: str,
    package: str | None,
    parameters: Mapping[str, Any] | None,
) -> Any:
    key = "package"
    try:
        body = placing.package(chip, package)
        values = placing.package_parameters(chip, body)
        for key, text in (parameters or {}).items():
            values.update(
                [placing.instance_parameter(chip, key, text if isinstance(text, str) else float(text))]
            )
    except ValueError as error:
        raise InputError(f"{name}: {key}: {error}") from None
    known = {net_name(pin): pin for pin in body.pins if pin != "NC"}
    nodes = {}
    for pin, node in pins.items():
        if net_name(pin) not in known:
            raise InputError(f'{name}: the {chip.name} has no pin "{pin}"; {suggestion(pin, known.values())}')
        nodes[known[net_name(pin)]] = node
    ports = [
        nodes.get(pin, circuit.gnd if chip.pin(pin).kind == "ground" else f"{name}_{net_name(pin)}")
        if pin != "NC"
        else f"{name}_nc{index}"
        for index, pin in enumerate(body.pins, 1)
    ]
    if (text := library(chip)) not in circuit.raw_spice:
        circuit.raw_spice += text
    return circuit.X(name, body.subcircuit, *ports, **{key: number(x) for key, x in values.items()})


def simulator(circuit: Any, *, temperature: float = 25.0) -> Any:
    """In place of `circuit.simulator()`, with all its methods.

        analysis = simulator(circuit).transient(step_time=1e-6, end_time=1e-3)

    It finds ngspice's library, sets `abstol=1e-6`, and runs each analysis in a fresh process. A deck that does
    not load or a run that aborts raises `SimulationError`.
    """
    found = _Simulator(circuit, pipe=False, temperature=temperature)
    found.options(abstol=1e-6)
    return found


class _Simulator(NgSpiceCircuitSimulator):  # type: ignore[misc]
    def _run(self, analysis_method: str, *args: Any, **kwargs: Any) -> Any:
        super()._run(analysis_method, *args, **kwargs)
        deck = str(self)
        self.reset_analysis()
        with scratch() as folder:
            includes = Includes(folder)
            try:
                deck = includes.redirected(deck, Path("the circuit"))
            except ModelError as error:
                raise SimulationError(str(error)) from None
            with shared_library.child("netgen.spice.engine", deck, folder) as child:
                name, vectors = child.ask("run as PSpice" if includes.pspice else "run")
        # PySpice's vectors ask the library, which is gone, for their kinds and units.
        gone = SimpleNamespace(
            simulation_type=SimpleNamespace(**dict(zip(_KINDS, _KINDS, strict=True))),
            type_to_unit=dict(zip(_KINDS, (u_s, u_V, u_A, u_Hz), strict=True)).get,
        )
        plot = Plot(self, name)
        plot.update({key: Vector(gone, key, kind, values) for key, (kind, values) in vectors.items()})
        return plot.to_analysis()
