"""A user's deck. Its stages are drawn in our shapes, under its own references, and its other parts are listed."""

from netgen.circuit.components import Circuit
from netgen.circuit.inventory import inventory
from netgen.core.units import show
from netgen.design.found import Found
from netgen.design.schema import Design
from netgen.report.schematic import wording
from netgen.report.schematic.drawing import LINE, Drawing

_LISTED, _NETS = 60, 6  # parts, and the nets of each
_WIDE = 14  # letters beside a symbol


def captions(s: Drawing, built: Circuit, design: Design) -> dict[str, tuple[str, str]]:
    """A symbol may stand for several parts, or for none."""
    items, words = {item.name: item for item in inventory(built)}, {}
    for name, ours in s.items.items():
        theirs = [items[x] for x in design.circuit.found.references.get(name, ()) if x in items]
        if not theirs:
            words[name] = "none", "0" if ours.kind == "resistor" else "–"
            continue
        label = theirs[0].name[:_WIDE] + f" +{len(theirs) - 1}" * (len(theirs) > 1)
        if ours.kind == "led":
            led = design.get(str(ours.component.key))
            words[name] = label, f"about {show(led.voltage(led.at), 'V', 3)}"
        elif ours.value is not None and (len(theirs) > 1 or theirs[0].value is None):
            words[name] = label, wording.value(ours)
        else:
            words[name] = label, theirs[0].description[:_WIDE]
    return words


def list_others(s: Drawing, built: Circuit, found: Found) -> None:
    drawn = {x for name in s.terminals for x in found.references.get(name, ())}
    others = [item for item in inventory(built) if item.name not in drawn]
    others.sort(key=lambda item: item.kind != "chip")
    lines = [
        f"{x.name}: {x.description}" + f", on {', '.join(x.nets[:_NETS])}" * (x.kind != "chip")
        for x in others[:_LISTED]
    ]
    lines += [f"{c.reference}: coupling {c.value.factor:g}" for c in built.components if c.kind == "coupling"]
    lines += [f"and {len(others) - _LISTED} more"] * (len(others) > _LISTED)
    s.block("Not drawn")
    for n, line in enumerate(lines):
        s.text((-1.0, 0.7 - 1.3 * LINE * n), line[:110])
