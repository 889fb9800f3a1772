"""What a schematic shows of a circuit: a part for each real component and source, with its SPICE fields."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from netgen.circuit.components import GROUND
from netgen.export.kicad import shapes


@dataclass(frozen=True, eq=False)
class Part:
    reference: str
    shape: shapes.Shape
    nets: tuple[str, ...]  # on its shape's terminals
    value: str
    fields: Mapping[str, str] = field(default_factory=dict)  # the hidden ones
    fitted: bool = True  # it is on the board, and not of the testbench
    sensed: tuple[str, ...] = ()  # nets that its formula reads by their names

    @property
    def ends(self) -> tuple[str, ...]:
        """The two nets that it carries current between; none if that is not known."""
        nets = tuple(self.nets[index] for index in self.shape.through or ())
        return nets if len(set(nets)) == 2 else ()

    def beyond(self, net: str) -> str:
        return self.ends[self.ends[0] == net]

    @property
    def is_source(self) -> bool:
        return self.shape == shapes.VOLTAGE and bool(self.ends) and (GROUND in self.ends or not self.fitted)

    @property
    def width(self) -> float:
        """Of its caption."""
        shown = self.value
        for name, text in self.fields.items():
            shown = shown.replace(f"${{{name}}}", text)
        return shapes.LETTER * max(len(self.reference), len(shown))
