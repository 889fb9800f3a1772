"""What each part of a designer's own circuit has to stand, from its shares in the reduced circuit."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from netgen.circuit.components import Circuit
from netgen.circuit.converter import Converter
from netgen.circuit.inventory import inventory
from netgen.core.waveforms import Trace
from netgen.theory.branches import Branches
from netgen.theory.cut.spikes import smooth_range
from netgen.theory.prediction import Prediction, Share
from netgen.theory.stress import Stress

_OUTSIDE = "it is outside the equations of the power stages"
_EDGES = "the equations take edges as instants, so they give neither its switching loss nor a spike's height"
_CORNER = 1.2  # a peak that is this far above its running median is a spike
_SPIKE = 20  # a current whose peak is this many times its rms value is set by an edge


def stresses(circuit: Circuit, predictions: Sequence[tuple[Converter, Prediction]]) -> list[Stress]:
    """A row for each physical component of a circuit without faults, in the netlist's order."""
    causes = [cause for _, x in predictions if (cause := x.lacking or x.out_of_range)]
    rows = {
        x.name: Stress(x.name, x.kind, x.value, x.description, x.component.key, note=[*causes, _OUTSIDE][0])
        for x in inventory(circuit)
    }
    for converter, prediction in predictions:
        if prediction.cycle and not prediction.lacking:
            shares = defaultdict(list)
            for share in prediction.shares:
                shares[share.part.reference].append(share)
            cycle = _Figures(prediction)
            for name in shares.keys() & rows.keys():
                rows[name] = cycle.row(replace(rows[name], converter=converter.number, note=""), shares[name])
    return list(rows.values())


class _Figures:
    """Those of an element are worked out once, for all the parts that have gone into it."""

    def __init__(self, prediction: Prediction) -> None:
        self.cycle = Branches(prediction.cycle)
        self.of, self.power = cache(self._of), cache(self.cycle.power)

    def row(self, row: Stress, shares: Sequence[Share]) -> Stress:
        shares = [x for x in shares if x.elements[0] in self.cycle.parts]
        main = [x for x in shares if x.part.role != "parasitic"]
        if not main:
            return replace(row, note=_OUTSIDE)
        watts = sum(self.power(*x.elements) * x.current * x.voltage for x in shares)
        row = replace(
            row, power=watts if row.kind not in ("capacitor", "inductor") or shares != main else None
        )
        if len(main) > 1:
            return replace(row, note="it is several elements, so it has no one voltage or current")
        (share,) = main
        volts, rms, peak, mean = self.of(share.elements)
        if share.elements[0].startswith("Rds") and share.part.kind == "mosfet":
            rms, peak, row = None, None, replace(row, power=None)
        elif rms is None:
            row = replace(row, power=None)
        return replace(
            row,
            peak_voltage=volts and abs(share.voltage) * volts,
            rms_current=rms and abs(share.current) * rms,
            peak_current=peak and abs(share.current) * peak,
            mean_current=None if row.kind == "capacitor" else abs(share.current) * mean,
            note=_EDGES * (None in (volts, rms, peak)),
        )

    def _of(self, elements: tuple[str, ...]) -> tuple[float | None, float | None, float | None, float]:
        """The peak voltage, and the rms, peak and mean current. Those that an edge sets are None."""
        cycle, carrier = self.cycle, elements[0]
        volts = cycle.voltage(cycle.parts[elements[-1]].a, cycle.parts[carrier].b)
        current, rms = cycle.current(carrier), cycle.rms(carrier)
        brief = np.abs(current.values).max() > _SPIKE * rms
        return _peak(volts), None if brief else rms, _peak(current), abs(cycle.mean(carrier))


def _peak(trace: Trace) -> float | None:
    peak = float(np.abs(trace.values).max())
    return peak if peak <= _CORNER * max(map(abs, smooth_range(trace))) else None
