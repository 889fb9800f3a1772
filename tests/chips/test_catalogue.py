"""Each part is entered once, and whole."""

from pathlib import Path

import pytest

from netgen.chips import catalogue
from netgen.chips.map3612.part import Map3612
from netgen.chips.part import Part, parts_in


def test_every_chips_folder_is_entered():
    folders = {path.parent.name for path in Path(catalogue.__file__).parent.glob("*/part.py")}
    assert folders == {name.lower() for name in catalogue.PARTS}


def test_the_order_is_that_of_the_lines():
    assert list(catalogue.PARTS)[:5] == ["MAP3612", "MAP3514D", "HV9982", "MAP3242", "MP3378"]


@pytest.mark.parametrize("name", catalogue.PARTS)
def test_a_parts_pieces_are_its_own(name):
    """A new part begins as a copy, whose imports may still name the original."""
    part = catalogue.part(name)
    assert part.chip.name == part.sizer.name == name
    assert part.sizer.board is part.board
    for piece in (part.board, part.trials.random_board, part.sheet.benches[0].procedure):
        assert f".{name.lower()}." in piece.__module__
    assert set(part.trials.short_starts) <= {parameter.name for parameter in part.chip.parameters}


@pytest.mark.parametrize("name", ["MAP3612", "map9999"])
def test_a_name_that_could_not_be_looked_up_is_refused(name):
    copy = type("Copy", (Map3612,), {"name": name})
    with pytest.raises(TypeError, match="Copy needs a name of its own"):
        parts_in({"Map3612": Map3612, "Copy": copy})


def test_a_part_that_lacks_a_piece_is_refused():
    with pytest.raises(TypeError, match="sizer"):
        parts_in({"Bare": type("Bare", (Part,), {"name": "BARE"})})
