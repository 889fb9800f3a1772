"""A board as the files of a KiCad project."""

import json
import re
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from uuid import NAMESPACE_OID, uuid5

from netgen.boards.board import Board
from netgen.design.schema import Design
from netgen.export.kicad import companion, models, shapes, symbols
from netgen.export.kicad.canvas import LINE, Placed
from netgen.export.kicad.layout import GRID
from netgen.export.kicad.sheet import Sheet, lay_out_sheet
from netgen.spice.deck import Transient
from netgen.spice.library import library
from netgen.spice.rendering import render
from netgen.spice.syntax import comment

_ANGLES = {shapes.RIGHT: 0, shapes.UP: 90, shapes.LEFT: 180, shapes.DOWN: 270}
_ALWAYS = (shapes.RESISTOR, shapes.CAPACITOR, shapes.INDUCTOR, shapes.DIODE, shapes.NMOS, shapes.VOLTAGE)
_NOTE_WIDTH, _TITLE_WIDTH = 72, 48  # letters


@dataclass(frozen=True)
class Project:
    files: dict[str, str]  # by name; the schematic is the first
    notes: list[str]  # what the schematic cannot carry, and where that is


def project_name(design: Design) -> str:
    stem = PurePath(design.source).stem.removesuffix(".kicad")
    return re.sub(r"[^\w .+-]", "_", stem).strip(". ") or "board"


def project(board: Board, name: str, run: Transient) -> Project:
    """Raises `InputError` if the board has something that no symbol can stand for."""
    design, chip = board.design, board.chip
    circuit = companion.drawn(board).circuit()
    try:
        found = models.Models(circuit, run.temperature)
    except ValueError as error:
        raise design.error("circuit", f"{error}, and a schematic cannot show that; use `netlist`") from None
    beside, notes = companion.design_file(board, name, found.references)
    words = [
        "The fields ESR, DCR and Rp hold the losses of a capacitor or an inductor, and Count, Vf, At and Rd the "
        "LEDs of a string.",
        *notes,
    ]
    texts = [
        render("kicad/commands.j2", run=run, library=found.unnamed).strip(),
        "\n".join(textwrap.fill(_plain(x), _NOTE_WIDTH).replace("\n.", " .") for x in words),
    ]
    switches = [found.nets[x.switch] for x in board.converters() if x.switch in found.nets]
    sheet = lay_out_sheet(found.parts, found.chip, switches, texts)
    used = (placed.part.shape for placed in sheet.piece.symbols if placed.part is not found.chip)
    libraries = {
        chip.name: symbols.library(chip),
        shapes.LIBRARY: _render("library", shapes=sorted({*_ALWAYS, *used}, key=lambda shape: shape.name)),
    }
    files = {
        f"{name}.kicad_sch": _sheet(sheet, name, board, libraries),
        f"{name}.kicad_pro": json.dumps({"meta": {"filename": f"{name}.kicad_pro", "version": 1}}, indent=2)
        + "\n",
        companion.file_name(name): beside,
        f"{chip.name}.lib": library(chip),
        models.FILE: found.library,
        **{f"{nickname}.kicad_sym": text for nickname, text in libraries.items()},
        "sym-lib-table": render("kicad/sym-lib-table.j2", names=libraries),
    }
    return Project(files, notes)


def _sheet(sheet: Sheet, name: str, board: Board, libraries: dict[str, str]) -> str:
    """The same board gives the same text, identifiers too."""
    root, used = uuid5(NAMESPACE_OID, f"ledspice {name!a}"), {x.part.shape.id for x in sheet.piece.symbols}
    embedded = [
        f'  (symbol "{nickname}:{symbol}"{body}  )'
        for nickname, text in libraries.items()
        for symbol, body in re.findall(r'(?ms)^  \(symbol "([^"]+)"(.*?)^  \)', text)
        if f"{nickname}:{symbol}" in used
    ]
    title = _plain(board.design.title)
    fits = 0 < len(title) <= _TITLE_WIDTH
    return _render(
        "sheet",
        sheet=sheet,
        name=name,
        title=title if fits else f"{board.chip.name} board",
        subtitle=[] if fits else textwrap.wrap(title, _NOTE_WIDTH, max_lines=3),
        root=root,
        uuid=lambda *what: uuid5(root, repr([_mm(*x) if isinstance(x, tuple) else x for x in what])),
        embedded=embedded,
        symbols=_numbered(sheet.piece.symbols),
        sensed={net for x in sheet.piece.symbols for net in x.part.sensed},
    )


def _numbered(placed: Sequence[Placed]) -> Iterator[tuple[Placed, str]]:
    seen = Counter[str]()
    for symbol in placed:
        seen[reference := symbol.part.reference] += 1
        yield symbol, f"{reference}{seen[reference]:03}" if reference[0] == "#" else reference


def _render(template: str, **context: object) -> str:
    return render(
        f"kicad/{template}.j2", mm=_mm, quoted=symbols.quoted, angles=_ANGLES, GRID=GRID, LINE=LINE, **context
    )


def _mm(x: float, y: float, up: bool = False) -> str:
    return " ".join(f"{round(GRID * value, 3) + 0.0:.10g}" for value in (x, -y if up else y))


def _plain(text: str) -> str:
    """KiCad would take `${` for a variable."""
    return comment(text).replace("${", "$ {")
