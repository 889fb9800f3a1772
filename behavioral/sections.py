"""One subcircuit that holds a model's pruned forms too, chosen by its parameters."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import groupby, product

from behavioral.model import Element, Model, Ties


@dataclass(frozen=True)
class Section:
    """A part of a chip that the parameter `name` leaves out when it is 0. The model is then pruned with `ties`."""

    name: str
    what: str  # what 0 leaves out, and how its pins must then be wired
    ties: Ties


def unused(*, grounded: str, open: str = "", low: str = "") -> Ties:
    """The ties of a section that is not in use. Each is a list of names, with spaces between."""
    return Ties(frozenset(grounded.split()), {}, frozenset(open.split()), frozenset(low.split()))


Choice = tuple[bool, ...]
"""For each section, whether it is in."""


def choices(sections: Sequence[Section]) -> list[Choice]:
    """The whole chip comes first."""
    return list(product((True, False), repeat=len(sections)))


def merged(sections: Sequence[Section], forms: Mapping[Choice, Model]) -> Model:
    """Elements that only some forms have stand between an `if` and an `endif`. Each form keeps its order."""
    rows: list[tuple[str, Element, set[Choice]]] = []
    for choice, form in forms.items():
        new = [(repr(element), element, {choice}) for element in form.elements]
        matcher = SequenceMatcher(None, [row[0] for row in rows], [row[0] for row in new], autojunk=False)
        for tag, start, end, first, last in reversed(matcher.get_opcodes()):
            if tag == "equal":
                for _, _, having in rows[start:end]:
                    having.add(choice)
            else:
                rows[end:end] = new[first:last]
    elements = []
    for having, group in groupby(rows, lambda row: row[2]):
        block = [element for _, element, _ in group]
        if len(having) < len(forms):
            condition = list(_condition([section.name for section in sections], having))
            block = [Element("begin_if", "", {"condition": condition}), *block, Element("end_if", "", {})]
        elements += block
    return next(iter(forms.values())).with_elements(elements)


def _condition(names: Sequence[str], having: set[Choice]) -> Iterator[dict[str, bool]]:
    """A few alternatives that hold for just these choices. Each says which sections are in, and which out."""
    left = set(having)
    for pattern in sorted(product((None, True, False), repeat=len(names)), key=lambda p: -p.count(None)):
        covered = set(product(*((True, False) if state is None else (state,) for state in pattern)))
        if covered <= having and covered & left:
            left -= covered
            yield {name: state for name, state in zip(names, pattern, strict=True) if state is not None}
