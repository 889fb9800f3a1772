"""What a diode's stored charge and capacitance do to the output that it feeds.

At turn-on the MOSFET pulls that charge back through the diode within nanoseconds. The output's capacitor
supplies it, so the output steps down by charge / C, and for that moment dips by the current times the ESR too.
At turn-off the diode takes the current only once the drain is up, so the output begins to rise that much later.
Where the packages have inductance, the diode's current then rings, as it does at turn-off.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import expm

from netgen.core.waveforms import Waveforms
from netgen.spice.characterise import Edges
from netgen.theory.equations import Phase
from netgen.theory.prediction import Expectation, Tolerance

_SPIKE = 0.25  # the test's gate drive is a ramp behind a resistor, and the chip's has a current limit
_REASON = "the diode's spike and ringing are from a test of the devices alone, with a simpler gate drive"


def ripple(
    plain: Expectation,
    name: str,
    waves: Waveforms,
    drawn: tuple[Phase, Phase],
    edges: Edges,
    *,
    on_time: float,
    peak: float,
    emptied: bool,
) -> Expectation:
    """`plain` is the ripple of an output without the charge, in any unit.

    `drawn` is the switch's phase as it is, and with one more ampere drawn from the diode's cathode. `peak` is the
    current at turn-off.
    """
    row, trace = drawn[0].outputs.index(name), waves[name]
    if trace.swing() <= 1e-9 * abs(trace.mean()):  # a sink's current
        return plain
    per_ampere = float((drawn[1].readout - drawn[0].readout)[row, -1])
    per_coulomb = float(drawn[0].readout[row] @ (drawn[1].dynamics - drawn[0].dynamics)[:, -1])
    if own := drawn[0].own:  # capacitors side by side share a charge first, so read the answer to a step
        times = np.array([0.0, 0.1, 0.2]) * waves.end
        at_once, first, second = (
            np.diff([phase.readout[row] @ expm(phase.dynamics * time)[:, -1] for phase in drawn])[0]
            for time in times
        )
        per_coulomb = float((second - first) / times[1])
        per_ampere = float(min(at_once, first - per_coulomb * times[1], 0.0))
    # The cycle has the charge as a steady drain already. Taking it at the edges adds a sawtooth.
    late = max(edges.lost_at_turn_off, 0.0)
    early = edges.lost - late
    taken = early + np.clip((trace.time - on_time) * peak, 0, late) - edges.lost * trace.time / waves.end
    stepped = trace.values + per_coulomb * taken
    closed, opened = stepped[0], stepped[np.searchsorted(trace.time, on_time * (1 + 1e-12), "right")]
    dip = per_ampere * edges.reverse_peak + per_coulomb * (edges.charge_at_peak - early)

    def swing(spike: float, ring: float) -> float:
        crests = closed - ring * per_ampere * edges.rebound, opened - ring * per_ampere * edges.overshoot
        return float(np.ptp([*stepped, closed + spike * dip, *crests])) * plain.value / trace.swing()

    # A run's time step may damp a ring of nanoseconds away. Once the inductor has emptied, the spike too can be
    # anything up to the test's, by the phase of the switch node's ringing at turn-on. So it can where snubbers and
    # more capacitors may take it.
    smooth, least, most = (
        swing(0, 0),
        swing(0 if emptied or own else 1 - _SPIKE, 0),
        swing(1 + _SPIKE, 1 + _SPIKE),
    )
    if most == smooth:  # the ripple hides them
        return replace(plain, value=smooth)
    value = swing(0.5, 0.5) if emptied else swing(1, 1)
    margin = plain.tolerance.fraction * smooth + max(most - value, value - least)
    return Expectation(value, Tolerance(0.0, f"{plain.tolerance.reason}; {_REASON}", margin))
