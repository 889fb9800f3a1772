"""The rating of each part of a board: the design's, or else its vendor's card's."""

from dataclasses import dataclass

from netgen.circuit.components import Circuit
from netgen.circuit.devices import Device
from netgen.circuit.inventory import Item, inventory
from netgen.core.errors import suggestion
from netgen.design.ratings import Rating
from netgen.design.schema import Design

UNITS = {"voltage": "V", "current": "A", "peak": "A", "power": "W", "isat": "A"}
DERATED = ("voltage", "current", "power")


@dataclass(frozen=True)
class Rated:
    value: float
    source: str  # in words


def rateable(circuit: Circuit) -> list[Item]:
    """The chip has its sheet's limits, and a load is not on the board."""
    return [item for item in inventory(circuit) if item.kind not in ("chip", "load")]


def ratings_of(design: Design, item: Item) -> dict[str, Rated]:
    device = item.component.value
    card = device.ratings if isinstance(device, Device) else {}
    found = {key: Rated(value, "its vendor's card") for key, value in card.items()}
    given = design.ratings.of(item.name).given
    return found | {key: Rated(value, "the design's [ratings]") for key, value in given.items()}


def check_ratings(design: Design, circuit: Circuit) -> None:
    """`circuit` has no faults."""
    items = {item.name.upper(): item for item in rateable(circuit)}
    spelt: dict[str, str] = {}
    for name, rating in design.ratings.parts.items():
        key = f"ratings.{name}"
        if name.upper() == circuit.placed_chip.reference.upper():
            raise design.error(key, "is the chip, which its datasheet rates; remove it")
        if (item := items.get(name.upper())) is None:
            known = [item.name for item in items.values()]
            raise design.error(key, f"is not a part of this board; {suggestion(name, known)}")
        if (other := spelt.setdefault(item.name, name)) != name:
            raise design.error(key, f"is the same part as ratings.{other}; spell both alike")
        keys = [key for key in Rating.model_fields if key != "isat" or item.kind == "inductor"]
        for wrong in set(rating.given) - set(keys):
            raise design.error(
                f"{key}.{wrong}", f"applies only to an inductor; use one of: {', '.join(keys)}"
            )
