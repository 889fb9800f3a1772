"""The `[circuit]` table: parts that the designer adds to a board and terminals that move, or a whole deck."""

from pathlib import PureWindowsPath
from typing import Any, Self

from pydantic import ConfigDict, Field, PrivateAttr, ValidationInfo, field_validator, model_validator

from netgen.circuit.added import AddedPart
from netgen.design.fields import Section
from netgen.design.found import Found
from netgen.design.loader import flattened

_NAMED = 4  # parts in a sentence


class Additions(Section):
    """Its extra keys are other values for the designer's elements and parameters."""

    model_config = ConfigDict(extra="allow")

    add: str = Field(default="", description="more parts, in SPICE's notation")
    connect: dict[str, Any] = Field(
        default={}, description='the net that a terminal moves to, as in { "U1.CS1" = "csf" }'
    )

    file: str | None = Field(
        default=None, description="a SPICE deck or a KiCad schematic, relative to the design"
    )
    strings: list[str] = Field(
        default=[], description="a part in series with each string, if the deck does not show which"
    )

    _found: Found = PrivateAttr(Found())
    _parts: tuple[AddedPart, ...] = PrivateAttr(())

    @field_validator("connect")
    @classmethod
    def _nets(cls, table: dict[str, Any]) -> dict[str, Any]:
        from netgen.spice.vendor.added import net_name

        found = {}
        for terminal, net in flattened(table):
            if type(net) not in (str, int):
                raise ValueError(f'{terminal} needs the name of a net, as in "U1.CS1" = "csf"')
            found[terminal.replace('"', "").strip()] = net_name(str(net))
        return found

    @model_validator(mode="after")
    def _read(self, info: ValidationInfo) -> Self:
        if self.strings and not self.file:
            raise ValueError("strings names parts of a deck; add file, or remove it")
        if not self.file and (self.add or self.model_extra):
            from netgen.spice.vendor.added import read

            settings = tuple((name, str(value)) for name, value in (self.model_extra or {}).items())
            self._parts = read(self.add, settings, info.context[1] if info.context else 25.0)
        return self

    @property
    def parts(self) -> tuple[AddedPart, ...]:
        return self._parts

    @property
    def found(self) -> Found:
        return self._found

    @property
    def changes(self) -> str:
        """In words. It is empty if the board is ours as it stands."""
        if self.file:
            return PureWindowsPath(self.file).name
        names = [part.reference for part in self.parts] or [f"the move of {name}" for name in self.connect]
        if len(names) > _NAMED:
            names[_NAMED - 1 :] = [f"{len(names) - _NAMED + 1} more"]
        return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))

    def pin_net(self, pin: str, usual: str) -> str:
        return next((str(x) for name, x in self.connect.items() if name.upper() == f"U1.{pin}"), usual)
