"""The devices of a design: an LED string, and a vendor's MOSFET or diode."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, PrivateAttr, ValidationInfo, model_validator

from netgen.circuit.devices import Device, Kind, in_series, led_string
from netgen.core.units import show
from netgen.design.fields import Count, Ohms, PositiveAmperes, PositiveVolts, Section, quantity
from netgen.design.found import UsersDeck

if TYPE_CHECKING:
    from netgen.spice.vendor.device import VendorModel

_ROOM = 25.0  # °C

Name = Annotated[str, BeforeValidator(lambda x: str(x) if type(x) is int else x)]


@dataclass(frozen=True)
class ModelFiles:
    """Where a design's model files are, and the devices that have been picked from them.

    A design's variants share it, so that each file is read once, and a worker on another machine needs none.
    """

    folder: Path = Path()
    picked: dict[tuple[Any, ...], "VendorModel"] = field(default_factory=dict)
    deck: UsersDeck | None = None


class _FromFile(Section):
    KIND: ClassVar[Kind]

    section: str | None = Field(None, description="the .lib section, if several have the device")
    pins: list[Name] | None = Field(
        None, description='the role of each pin, such as ["gate", "drain", "source"]'
    )

    _device: Device | None = PrivateAttr(None)

    def _pick(self, file: str, name: str, info: ValidationInfo) -> None:
        from netgen.spice.vendor.device import pick

        model_files, celsius = info.context or (ModelFiles(), _ROOM)
        key = self.KIND, file, name, self.section, None if self.pins is None else tuple(self.pins)
        if key not in model_files.picked:
            model_files.picked[key] = pick(
                self.KIND, model_path(model_files.folder, file), name, self.section, self.pins
            )
        self._device = model_files.picked[key].device(celsius)


def model_path(folder: Path, file: str) -> Path:
    """`~parts/` is a folder of that name, unless the machine has such a user."""
    return folder / os.path.expanduser(file.replace("\\", "/"))  # noqa: PTH111 (this one never raises)


class _Vendors(_FromFile):
    file: str = Field(description="a SPICE library, relative to the design")
    name: Name = Field(description="a .model or a .subckt in that file")

    @model_validator(mode="after")
    def _read(self, info: ValidationInfo) -> Self:
        self._pick(self.file, self.name, info)
        return self


class Mosfet(_Vendors):
    KIND: ClassVar[Kind] = "mosfet"


class Diode(_Vendors):
    KIND: ClassVar[Kind] = "diode"


def chosen(part: _Vendors | None, generic: Device) -> Device:
    return (part._device if part else None) or generic


class Led(_FromFile):
    """`count` LEDs: a vendor's, or ones that each drop `vf` at the current `at`, with the slope `rd` there."""

    KIND: ClassVar[Kind] = "led"

    count: Count = Field(description="how many LEDs are in series")
    vf: PositiveVolts = Field(0.0, description='the forward voltage of one LED, such as "3.2V"')
    at: PositiveAmperes = Field(0.0, description='the current at which it has that, such as "350mA"')
    rd: Ohms = Field(0.0, description='the slope of one LED there, such as "0.5"')
    file: str | None = Field(None, description="a SPICE library, relative to the design")
    name: Name | None = Field(None, description="a .model or a .subckt in that file")
    scale: Annotated[float, quantity("", 0.5, 2)] = Field(1.0, description="multiplies the forward voltage")
    tc: Annotated[float, quantity("V/K", -0.02, 0.02)] = Field(
        0.0, description='the drift of one LED\'s vf as the ambient leaves 25 °C, such as "-2mV/K"'
    )

    _drift: float = PrivateAttr(0.0)

    @model_validator(mode="after")
    def _is_whole(self, info: ValidationInfo) -> Self:
        self._drift = self.tc * (info.context[1] - _ROOM) if info.context else 0.0
        if self.file is not None and self.tc:
            raise ValueError("a vendor's model has its own drift with temperature; remove tc")
        if self.file is not None and self.name is not None:
            self._pick(self.file, self.name, info)
        elif {"file", "name", "section", "pins"} & self.model_fields_set:
            raise ValueError("a vendor's LED needs both file and name; add the one that is missing")
        elif lacking := [key for key in ("vf", "at", "rd") if not getattr(self, key)]:
            raise ValueError(
                f"{lacking[0]} is missing; add {lacking[0]} = ... ({Led.model_fields[lacking[0]].description}), "
                "or give a vendor's file and name"
            )
        elif self.rd * self.at > 0.35 * self.vf and not (info.context and info.context[0].deck):
            raise ValueError(
                f"rd × at = {show(self.rd * self.at, 'V')} is over 35 % of vf, which no LED does; "
                "give vf and rd for one LED, not for the string"
            )
        elif abs(self._drift) > 0.5 * self.vf:
            raise ValueError("tc moves vf by over half at this ambient; give it for one LED, in V/K")
        return self

    def voltage(self, amperes: float) -> float:
        """Of the string: by the vendor's model, or on the straight line through the rated point."""
        if self._device is None:
            return self.count * (self.scale * self.vf + self._drift + self.rd * (amperes - self.at))
        from netgen.spice.characterise import forward_voltage

        return self.count * self.scale * forward_voltage(self._device, amperes)

    def slope(self, amperes: float) -> float:
        """Of the string, in ohms."""
        amperes = max(amperes, 1e-3)
        return (self.voltage(1.1 * amperes) - self.voltage(0.9 * amperes)) / (0.2 * amperes)

    def device(self, name: str, count: int) -> Device:
        """`count` of its LEDs in series."""
        if self._device is not None:
            return in_series(name, self._device, count, self.scale)
        return led_string(name, count, float(f"{self.scale * self.vf + self._drift:.9g}"), self.at, self.rd)
