"""What a diode's stored charge and capacitance do to the output that it feeds.

At turn-on the MOSFET pulls that charge back through the diode within nanoseconds. The output's capacitor
supplies it, so the output steps down by charge / C, and for that moment dips by the current times the ESR too.
"""

from dataclasses import replace

import numpy as np

from netgen.core.waveforms import Waveforms
from netgen.spice.characterise import Edges
from netgen.theory.equations import Phase
from netgen.theory.prediction import Expectation, Tolerance

_SPIKE = 0.25
_REASON = f"and {_SPIKE * 100:g} % of the spike of the diode's charge, which is from a test with a simpler gate drive"
_RINGING = "and the spike of the diode's capacitance, whose height depends on the ringing's phase at turn-on"


def ripple(
    plain: Expectation,
    name: str,
    waves: Waveforms,
    drawn: tuple[Phase, Phase],
    edges: Edges,
    *,
    emptied: bool,
) -> Expectation:
    """`plain` is the ripple of an output without the charge, in any unit.

    `drawn` is the switch's phase as it is, and with one more ampere drawn from the diode's cathode.
    """
    row, trace = drawn[0].outputs.index(name), waves[name]
    if trace.swing() <= 1e-9 * abs(trace.mean()):  # a sink's current
        return plain
    per_ampere = float((drawn[1].readout - drawn[0].readout)[row, -1])
    per_coulomb = float(drawn[0].readout[row] @ (drawn[1].dynamics - drawn[0].dynamics)[:, -1])
    # The cycle has the charge as a steady drain already. Taking it at once adds a sawtooth.
    stepped = trace.values + per_coulomb * edges.lost * (0.5 - trace.time / waves.end)
    start = stepped[0] - per_coulomb * edges.lost
    dip = start + per_ampere * edges.reverse_peak + per_coulomb * edges.charge_at_peak
    smooth, spiked = float(np.ptp(stepped)), float(np.ptp([*stepped, dip]))
    scale = plain.value / trace.swing()
    value, doubt = spiked, _SPIKE * (stepped[0] - dip)
    if emptied:
        value, doubt = (smooth + spiked) / 2, (spiked - smooth) / 2 + doubt
    if dip - _SPIKE * (stepped[0] - dip) >= stepped.min():  # the spike is hidden in the ripple
        return replace(plain, value=smooth * scale)
    share = (plain.tolerance.fraction * smooth + min(doubt, value + doubt - smooth)) * scale
    reason = f"{plain.tolerance.reason}; {_RINGING if emptied else _REASON}"
    return Expectation(value * scale, Tolerance(0.0, reason, share))
