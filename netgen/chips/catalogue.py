"""The parts. A part is a few modules with its name, each imported when first needed."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from behavioral.chip import Chip
from netgen.core.errors import InputError, suggestion

if TYPE_CHECKING:
    from netgen.boards.board import Board
    from netgen.chips.trials import Trials
    from netgen.verification.bench import Sheet

PARTS = ("MAP3612", "MAP3514D", "HV9982", "MAP3242", "MP3378")


def part_name(name: str) -> str:
    """The catalogue's spelling of a part, in any letter case."""
    if name.strip().upper() not in PARTS:
        raise InputError(f'there is no part "{name}"; {suggestion(name, PARTS)}')
    return name.strip().upper()


def chip(name: str) -> Chip:
    found: Chip = module("behavioral.parts.{}", name).CHIP
    return found


def board(name: str) -> "type[Board[Any]]":
    found: type[Board[Any]] = module("netgen.chips.{}.board", name).BOARD
    return found


def sheet(name: str) -> "Sheet":
    found: Sheet = module("netgen.sims.{}.benches", name).SHEET
    return found


def folder(name: str) -> Path:
    """Where a part's reference designs are."""
    return Path(module("netgen.sims.{}", name).__file__).parent


def trials(name: str) -> "Trials":
    found: Trials = module("netgen.chips.{}.trials", name).TRIALS
    return found


def module(pattern: str, name: str) -> Any:
    """A part's own module in a package, as in `module("netgen.chips.{}.board", "MAP3612")`."""
    return import_module(pattern.format(part_name(name).lower()))
