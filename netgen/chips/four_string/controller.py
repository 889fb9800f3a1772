"""A four-string chip's boost side as a design sets it."""

from dataclasses import dataclass

from scipy.optimize import brentq

from netgen.circuit.converter import Dimming
from netgen.core.waveforms import Trace


@dataclass(frozen=True)
class BoostController:
    """A chip's boost side as a design sets it, by the sheet's laws."""

    sink: str  # the sink pins' name, before their number
    sense: str  # the switch current's net
    amperes: float  # of one sink; 0 if the strings are off
    headroom: float  # what the lowest sink is regulated to
    sink_ohms: float
    period: float
    on_times: tuple[float, float]
    limit: tuple[float, float]  # on the sense pin: volts, less volts times the duty
    ovp: float  # on its pin
    gate_volts: float
    gate_ohms: tuple[float, float]
    dimming: Dimming | None
    edge_time: float  # by which a dimming pulse's light may differ from the pulse
    loop_gain: float  # from the headroom's error to the sense threshold, for each ohm on COMP
    law: tuple[tuple[str, str], ...]
    error_range: tuple[float, float] | None = None  # where the amplifier saturates, if unequally

    @property
    def duty(self) -> float:
        """The share of the time for which the strings are lit."""
        return self.dimming.duty if self.dimming else 1.0

    def held_at(self, lowest: Trace) -> float:
        """The lowest sink's mean. An amplifier that clips one side of its ripple settles off the headroom."""
        if (limits := self.error_range) is None:
            return self.headroom

        def net(shift: float) -> float:
            error = self.headroom - shift - lowest.values
            return Trace(lowest.time, error.clip(*limits)).mean()

        reach = lowest.swing() + self.headroom
        return self.headroom + float(brentq(net, -reach, reach))
