"""Where a converter is measured, and what it is set to do."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

LEAST_CYCLES = 40  # in which a steady state can show: four windows of ten
_WINDOW_CYCLES = 100  # the cycles that a window's ends cut then move a mean by under 0.1 %
_LONGEST_BEAT, _IN_STEP = 12, 0.02  # periods of the slower of ripple and dimming; a share of a ripple period


@dataclass(frozen=True)
class Dimming:
    period: float
    duty: float
    net: str  # above `level` while the LEDs are meant to be lit
    level: float
    delay: float = 0.0  # until the first pulse


@dataclass(frozen=True)
class Converter:
    """One switching converter: where to measure it, and what it is set to do."""

    number: int
    title: str
    gate: str
    switch: str  # the switch node
    period: float  # a rough switching period, to size windows and steps
    inductors: tuple[str, ...]
    output: str  # a voltage
    targets: Mapping[str, float]  # each regulated signal and its set value; 0 if it is meant to be dark
    dimming: Dimming | None = None
    high_side: bool = False  # the switch node is high during the on-time
    extras: Mapping[str, str] = field(default_factory=dict)  # `Stage.measure` name -> unit
    plotted: Mapping[str, str] = field(default_factory=dict)  # more signals for the report: name -> unit
    gate_level: float | None = None  # `gate` is above this while on; by default, a share of its peak
    ringing: float = 0.0  # a pulse on `gate` that is shorter than this is no turn-on
    least_peak: float | None = None  # nor is one that leaves less than this in the inductor
    watched: Mapping[str, float] = field(default_factory=dict)  # must settle too: name -> scale of its drift
    averaged: bool = False  # its waveforms are means over a period, and its gate has no pulses
    law: Mapping[str, float] = field(default_factory=dict)  # a target by the sheet's law, where that differs
    shortfall: float = 0.05  # the share by which a regulated signal may be under its law
    clocked: bool = True  # `period` is that of an oscillator, which runs in the dark too
    bus_period: float = 0.0  # of the ripple on its supply, if there is any

    @property
    def ripple_window(self) -> float:
        """The shortest stretch of whole ripple periods to measure over; 0 without ripple.

        With dimming it is whole dimming periods, and as near to whole ripple periods as a short beat allows.
        """
        if not (ripple := self.bus_period):
            return 0.0
        if self.dimming is None:
            return ripple * math.ceil(_WINDOW_CYCLES * self.period / ripple)
        dimming = self.dimming.period
        spans = (n * dimming for n in range(1, int(_LONGEST_BEAT * max(ripple / dimming, 1)) + 1))
        return min(
            (span for span in spans if span > ripple / 2),
            key=lambda span: max(abs(span / ripple - round(span / ripple)), _IN_STEP),
        )

    @property
    def lit_share(self) -> float:
        return self.dimming.duty if self.dimming else 1.0

    @property
    def short_pulses(self) -> bool:
        """Its dimming pulses hold too few cycles to show a steady state of their own."""
        return (
            self.dimming is not None and self.dimming.duty * self.dimming.period < LEAST_CYCLES * self.period
        )

    @property
    def strings(self) -> list[str]:
        return [name for name in self.targets if name != self.output]

    def unit(self, signal: str) -> str:
        """Of the output, an inductor's current or a string's."""
        return "V" if signal == self.output else "A"

    @property
    def measurements(self) -> dict[str, str]:
        """The unit of each of its measurements."""
        units: dict[str, str] = {}
        for name in self.strings:
            units |= {f"{name}.mean": "A", f"{name}.lit": "A", f"{name}.ripple": "", f"{name}.peak": "A"}
        for name, unit in [*((inductor, "A") for inductor in self.inductors), (self.output, "V")]:
            units |= {f"{name}.{what}": unit for what in ("mean", "ripple", "peak")}
        units |= {f"{name}.max": self.unit(name) for name in (*self.strings, *self.inductors, self.output)}
        timing = {
            "on_time": "s",
            "off_time": "s",
            "frequency": "Hz",
            "duty": "",
            "on_spread": "",
            "alternation": "",
        }
        return units | {f"sw{self.number}.{what}": unit for what, unit in timing.items()} | dict(self.extras)
