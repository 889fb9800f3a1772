"""The tables of a MAP3514D design file."""

from collections.abc import Mapping
from typing import Any, ClassVar, Self

from pydantic import Field

from netgen.boards.topologies import PowerStage
from netgen.design.devices import Led, ModelFiles
from netgen.design.fields import (
    Farads,
    Level,
    Ohms,
    Section,
)
from netgen.design.schema import Design, Signal
from netgen.design.supply import BusAndVcc, Flag

_LINE = 1.3  # on the default divider: the chip stops at 77 % of the bus, and flags 154 %


class Pins(Section):
    ana_dim: Level = "float"
    rref: Ohms = 10e3
    radim: Ohms = 10e3
    rcomp: Ohms | None = None
    rline_top: Ohms = 2e6
    rline_bottom: Ohms = 13e3  # unless the file gives it, the design sizes it for its bus


class Channel(PowerStage):
    led: Led
    cds: Farads = 100e-12
    czcd: Farads = 10e-12
    rzcd: Ohms = 1e3
    pwm: Signal = "high"


class Map3514dDesign(Design):
    INPUTS: ClassVar[Mapping[str, str]] = {
        **{name: f"supply.{name}" for name in ("vin", "vcc")},
        "ana_dim": "pins.ana_dim",
        "pwm": "channel.{}.pwm",
    }
    FLAG = Flag("flt", "vcc", "flt", 4.0)

    supply: BusAndVcc
    pins: Pins = Pins()
    channel: list[Channel] = Field(min_length=1, max_length=1)

    @classmethod
    def _from_table(cls, table: dict[str, Any], source: str, model_files: ModelFiles) -> Self:
        """Writes the default LINE divider into the table, so that it stays when an event moves the bus."""
        design = super()._from_table(table, source, model_files)
        if "rline_bottom" in design.pins.model_fields_set:
            return design
        if design.supply.vin < 2 * _LINE:
            raise design.error("pins.rline_bottom", "is missing, and supply.vin is too low to size it for")
        bottom = float(f"{design.pins.rline_top * _LINE / (design.supply.vin - _LINE):.3g}")
        return super()._from_table(
            table | {"pins": table.get("pins", {}) | {"rline_bottom": bottom}}, source, model_files
        )
