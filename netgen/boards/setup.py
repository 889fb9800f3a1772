"""The chip's side of a board: its package and parameters, its supplies and inputs, and its own rules."""

import math
from abc import ABC, abstractmethod
from typing import ClassVar

from behavioral.chip import Chip, Package
from behavioral.ratings import Parameter
from netgen.boards.controls import Controls
from netgen.boards.protections import PinWaves
from netgen.circuit import placing
from netgen.circuit.components import Circuit
from netgen.core.checks import Check
from netgen.core.story import StoryLine
from netgen.design.schema import Design


class ChipSetup(ABC):
    """A chip as a design sets it up. What belongs to one converter is in its `Stage`."""

    chip: ClassVar[Chip]
    ambient_range: ClassVar[tuple[float, float]] = (-40.0, 85.0)  # °C, as the sheet recommends
    hottest_in_operation: ClassVar[float] = math.inf  # °C at the junction, if the sheet recommends a limit

    def __init__(self, design: Design) -> None:
        self.design = design
        self.package = self._package()
        self.overrides = self.shortcuts() | self._parameters()
        self.parameters = self.chip.defaults(self.package) | self.overrides

    def value(self, parameter: Parameter) -> float:
        return self.parameters[parameter.name]

    def typical_values(self) -> dict[str, float]:
        """Of the parameters that the design moves, but keeps within the sheet's limits."""
        return {
            p.name: p.typ
            for p in self.chip.parameters
            if (x := self.value(p)) != p.typ and p.spread[0] <= x <= p.spread[1]
        }

    @abstractmethod
    def wire(self, c: Circuit) -> None:
        """Place the chip, with the supplies and inputs that its stages share."""

    @abstractmethod
    def start_delay(self) -> float:
        """When the first gate pulse is due."""

    @abstractmethod
    def controls(self) -> Controls:
        """How a system dims the chip and powers it up, for a review."""

    def rules(self) -> list[Check]:
        """The sheet's operating limits, named `sheet.*`."""
        return []

    def thermal_shutdown(self) -> float:
        """The junction's temperature at which the chip stops itself."""
        return math.inf

    def protections(self, pins: PinWaves) -> list[StoryLine]:
        """Those that act on the whole chip."""
        return []

    def restarts(self) -> list[float]:
        """When a chip that the design's events have stopped switches again, if it waits for a timer to do so."""
        return []

    def shortcuts(self) -> dict[str, float]:
        """Model parameters that are overridden unless the design sets them. A warning must say so."""
        return {}

    def _package(self) -> Package:
        try:
            return placing.package(self.chip, self.design.package)
        except ValueError as error:
            raise self.design.error("package", str(error)) from None

    def _parameters(self) -> dict[str, float]:
        values = placing.package_parameters(self.chip, self.package)
        for key, text in self.design.model.items():
            try:
                values.update([placing.parameter(self.chip, key, text)])
            except ValueError as error:
                raise self.design.error(f"model.{key}", str(error)) from None
        return values
