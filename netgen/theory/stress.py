"""What each component of a board has to stand, from theory alone.

    for row in board.stresses():
        print(row.name, row.description, row.peak_voltage, row.rms_current, row.power)

The values are those of the steady state while the LEDs are lit, at the design's own supply. They leave out
start-up, faults, and the ringing of stray inductance, so a component's rating needs a margin above them.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from netgen.circuit.components import GROUND, Circuit, Pwl
from netgen.circuit.converter import Converter
from netgen.circuit.inventory import Item, inventory
from netgen.core.waveforms import Trace
from netgen.spice.characterise import CharacterisationError, energies
from netgen.theory.branches import Branches
from netgen.theory.conditions import ChipConditions, Driver
from netgen.theory.prediction import Prediction

_SWITCHING = (
    "switching loss is from a clamped-inductive test at this cycle's edges, and includes the diode's charge"
)


@dataclass(frozen=True)
class Stress:
    """One component, in SI units. A value that theory cannot give is None, and `note` says why."""

    name: str  # as in the netlist: Rcs1, Cout1, L1, Q1, D1, LED1; the chip is U1
    kind: str  # resistor, capacitor, inductor, mosfet, diode, led, chip, or load (which is not on the board)
    value: float | None  # ohms, farads or henries
    description: str  # the value in words, or the device
    key: str | None  # in the design file
    converter: int | None = None  # the one whose power stage it is in
    peak_voltage: float | None = None
    rms_current: float | None = None
    peak_current: float | None = None
    mean_current: float | None = None
    power: float | None = None  # for LEDs and a load, what they receive
    # The power by its cause: (cause, the converter that has to run for it, or None) -> watts.
    causes: Mapping[tuple[str, int | None], float] = field(default_factory=dict)
    note: str = ""


def stresses(
    circuit: Circuit, predictions: Sequence[tuple[Converter, Prediction]], conditions: ChipConditions
) -> list[Stress]:
    """A row for each physical component of a circuit without faults, in the netlist's order."""
    items = {item.name: item for item in inventory(circuit)}
    rows = {
        name: Stress(name, item.kind, item.value, item.description, item.component.key)
        for name, item in items.items()
    }
    supplies = {
        c.nodes[0]: c.value.points[-1][1] if isinstance(c.value, Pwl) else c.value
        for c in circuit.having("supply")
    }
    levels = {GROUND: 0.0, **supplies, **conditions.levels}
    spans = {net: (0.0, top) for net, top in conditions.ceilings.items()} | {
        n: (x, x) for n, x in levels.items()
    }
    chip: dict[tuple[str, int | None], float] = {("quiescent current", None): conditions.quiescent}
    missing, unknown = [], False
    for converter, prediction in predictions:
        if not prediction.cycle:
            missing.append(f"{converter.title} has no predicted cycle: {prediction.out_of_range}")
            unknown |= any(converter.targets.values())
            continue
        stage = _StageStress(converter, Branches(prediction.cycle), items, conditions)
        rows |= stage.rows(rows)
        chip |= {(cause, converter.number): watts for cause, watts in stage.chip.items()}
        for net in stage.cycle.nets - spans.keys():
            volts = stage.cycle.voltage(net, GROUND)
            spans[net] = volts.min(), volts.max()
    for name, row in rows.items():
        if row.kind == "chip":
            rows[name] = replace(row, note="; ".join(missing)) if unknown else _dissipating(row, chip)
        elif row.converter is None:
            rows[name] = _small_signal(row, items[name], spans, conditions, "; ".join(missing))
    return list(rows.values())


class _StageStress:
    """The components of one converter's equations. `chip` is what the converter costs the chip."""

    def __init__(
        self, converter: Converter, cycle: Branches, items: dict[str, Item], conditions: ChipConditions
    ) -> None:
        self.converter, self.cycle, self.items, self.conditions = converter, cycle, items, conditions
        self.chip: dict[str, float] = {}

    def rows(self, blank: Mapping[str, Stress]) -> dict[str, Stress]:
        cycle, n = self.cycle, self.converter.number
        rows = {
            name: self._row(blank[name], item)
            for name, item in self.items.items()
            if _carrier(item) in cycle.parts
        }
        if sinks := [name for name in cycle.parts if name.startswith("Isink")]:
            self.chip["current sinks"] = cycle.power(*sinks)
        if n in self.conditions.edges:
            fixed, per_ampere = self.conditions.edges[n]
            self.chip["conduction"] = cycle.power("Rdshigh", "Rdslow")
            self.chip["switching"] = fixed + per_ampere * cycle.mean(f"L{n}")
        elif self.conditions.driver is not None:
            try:
                rows |= self._switch({**blank, **rows}, self.conditions.driver)
            except CharacterisationError as error:
                note = f"its switching loss and the chip's gate drive are unknown, because {error}"
                rows[f"Q{n}"] = replace(rows[f"Q{n}"], power=None, note=note)
        if (cut := rows.get(f"Qcut{n}")) is not None:
            blocked = _peak(cycle.voltage(self.items[f"LED{n}"].nets[0], self.items[cut.name].nets[2]))
            note = "the voltage is the most that it blocks once it is off"
            rows[cut.name] = replace(cut, peak_voltage=blocked, note=note)
        return rows

    def _row(self, row: Stress, item: Item) -> Stress:
        cycle, name, carrier = self.cycle, item.component.name, _carrier(item)
        members = {str(p.loss): [f"R{p.name}"] for p in item.parasitics} or {
            "conduction": [carrier, f"V{item.kind}{name}"]
        }
        n = self.converter.number
        row = self._carrying(replace(row, converter=n), carrier)
        row = replace(row, peak_voltage=_peak(cycle.voltage(item.nets[0], item.nets[-1])))
        if item.kind == "capacitor" and not item.parasitics:
            return replace(row, note="the design gives it no ESR")
        return _dissipating(row, {(cause, n): cycle.power(*parts) for cause, parts in members.items()})

    def _carrying(self, row: Stress, part: str) -> Stress:
        cycle = self.cycle
        mean = None if row.kind == "capacitor" else abs(cycle.mean(part))
        peak = _peak(cycle.current(part))
        return replace(row, rms_current=cycle.rms(part), peak_current=peak, mean_current=mean)

    def _switch(self, rows: Mapping[str, Stress], driver: Driver) -> dict[str, Stress]:
        """The MOSFET with its edges, and the components that share in them."""
        cycle, n, found = self.cycle, self.converter.number, {}
        mosfet, snubber, resistor = rows[f"Q{n}"], rows.get(f"Cds{n}"), rows.get(f"Rgate{n}")
        drain, sensed = cycle.voltage(self.converter.switch, GROUND), cycle.current(f"Rcs{n}")
        peak, added = sensed.at(cycle.cycle[0][1] * (1 - 1e-6)), (resistor.value or 0.0) if resistor else 0.0
        continuous = len(cycle.cycle) == 2
        edges = energies(
            self.items[f"Q{n}"].component.value,
            self.items[f"D{n}"].component.value,
            volts=(max(float(drain.values[-1]), 1.0), drain.max()),
            amperes=(max(float(sensed.values[0]) * continuous, 1e-3 * peak), peak),
            gate=driver.volts,
            gate_ohms=tuple(ohms + added for ohms in driver.ohms),
            source_ohms=rows[f"Rcs{n}"].value or 0.0,
            snubber=(snubber.value or 0.0) if snubber else 0.0,
        )
        conduction, turn_on = cycle.power(f"Rds{n}"), edges.turn_on / cycle.period
        if snubber:  # its discharge is in the cycle, as a spike that a real gate edge spreads out
            mosfet = self._carrying(mosfet, f"Rcs{n}")
            ohms = next(x for part, x in cycle.cycle[0][0].values.items() if part.name == f"Rds{n}")
            steady = min(ohms * cycle.rms(f"Rcs{n}") ** 2, conduction)
            conduction, turn_on = steady, conduction - steady + cycle.power(f"Resrds{n}")
            note = f"the gate's edge sets its current, and its energy is counted in {mosfet.name}"
            found[snubber.name] = replace(
                snubber, rms_current=None, peak_current=None, power=None, causes={}, note=note
            )
        switching = turn_on + edges.turn_off / cycle.period
        found[mosfet.name] = _dissipating(
            replace(mosfet, note=_SWITCHING), {("conduction", n): conduction, ("switching", n): switching}
        )
        # With a snubber the diode is long empty at turn-on, and the cycle has the spike.
        for name, joules in () if snubber else ((f"D{n}", edges.diode), (f"Rcs{n}", edges.source)):
            found[name] = _dissipating(
                rows[name], {**rows[name].causes, ("switching", n): joules / cycle.period}
            )
        amperes = edges.gate_charge / cycle.period
        self.chip["gate drive"] = amperes * driver.supply
        if resistor:  # each edge spends half of the drive's energy in the resistances on its way
            watts = amperes * driver.volts * sum(added / (added + ohms) for ohms in driver.ohms) / 2
            self.chip["gate drive"] -= watts
            most = driver.volts / (added + min(driver.ohms))
            resistor = replace(resistor, converter=n, peak_voltage=most * added, peak_current=most)
            resistor = replace(
                resistor, rms_current=float(np.sqrt(watts / added)), note="the peaks are upper bounds"
            )
            found[resistor.name] = _dissipating(resistor, {("gate drive", n): watts})
        return found


def _small_signal(
    row: Stress,
    item: Item,
    spans: Mapping[str, tuple[float, float]],
    conditions: ChipConditions,
    missing: str,
) -> Stress:
    """A component outside the equations, from the voltages that its nets can have."""
    ends = [spans.get(net) for net in (item.nets[0], item.nets[-1])]
    if row.name in conditions.ceilings:
        return replace(
            row, peak_voltage=conditions.ceilings[row.name], note="the chip's edges set its current"
        )
    if ends[0] is None or ends[1] is None or row.value is None:
        return replace(row, note=missing or "it carries no steady current, and the chip sets the rest")
    (low_a, high_a), (low_b, high_b) = ends[0], ends[1]
    volts, steady = max(abs(high_a - low_b), abs(high_b - low_a)), (low_a, low_b) == (high_a, high_b)
    if not steady:
        return replace(row, peak_voltage=volts, note="the voltage is an upper bound; the chip sets the rest")
    if row.kind != "resistor":
        return replace(row, peak_voltage=volts, note="the chip sets its ripple current")
    amperes = volts / row.value
    row = replace(row, peak_voltage=volts, rms_current=amperes, peak_current=amperes, mean_current=amperes)
    return _dissipating(row, {("conduction", None): volts * amperes})


def _carrier(item: Item) -> str:
    """The part of the equations that carries a component's current."""
    prefix = {"mosfet": "Rds", "diode": "Rdiode", "led": "Rled"}.get(item.kind)
    return prefix + item.component.name if prefix else item.name


def _dissipating(row: Stress, causes: Mapping[tuple[str, int | None], float]) -> Stress:
    causes = {cause: float(watts) for cause, watts in causes.items()}
    return replace(row, power=sum(causes.values()), causes=causes)


def _peak(trace: Trace) -> float:
    return float(np.abs(trace.values).max())
