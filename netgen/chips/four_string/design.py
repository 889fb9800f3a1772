"""The tables that the design files of the boost controllers with four sinks share."""

from collections.abc import Sequence
from typing import Annotated, Self

from pydantic import Field, model_validator

from netgen.boards import topologies as stages
from netgen.circuit.components import GROUND
from netgen.design.devices import Led
from netgen.design.fields import Farads, FaradsOrZero, Ohms, Section, whole
from netgen.design.schema import Design

SINKS = 4


class Boost(stages.PowerStage):
    rovp_top: Ohms = Field(description="the upper resistor of the divider from the output to OVP")
    rovp_bottom: Ohms = Field(description="the lower resistor of the divider from the output to OVP")
    rz: Ohms = Field(description='the resistor of the series pair on COMP, such as "6k8"')
    cz: Farads = Field(description='the capacitor of the series pair on COMP, such as "22nF"')
    cc: FaradsOrZero = 0.0

    @property
    def divider(self) -> float:
        return 1 + self.rovp_top / self.rovp_bottom


class String(Section):
    led: Led
    sinks: Annotated[int, whole(SINKS)] = 1  # tied together under it


class FourStringDesign(Design):
    boost: Boost | None = None
    string: list[String] = Field(default=[], max_length=SINKS)

    def sink_nets(self, sink: str) -> dict[str, str]:
        """The net of each pin called `sink` and a number. A string's is that of its first; the rest are grounded."""
        first = {pin: self.sinks(n)[0] for n in self.numbers("string") for pin in self.sinks(n)}
        return {
            f"{sink}{pin}": f"{sink.lower()}{first[pin]}" if pin in first else GROUND
            for pin in range(1, SINKS + 1)
        }

    def sinks(self, n: int) -> Sequence[int]:
        """Those under string `n`."""
        first = 1 + sum(string.sinks for string in self.string[: n - 1])
        return self.circuit.found.sinks.get(n, range(first, first + self.string[n - 1].sinks))

    @model_validator(mode="after")
    def _strings_fit(self) -> Self:
        if (self.boost is None) != (not self.string):
            raise ValueError("a [boost] and at least one [[string]] go together; add the one that is missing")
        if (used := sum(string.sinks for string in self.string)) > SINKS and not self.circuit.file:
            raise ValueError(
                f"the strings take {used} sinks and the chip has {SINKS}; lower a string's sinks"
            )
        return self
