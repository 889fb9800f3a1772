"""A board's schematic, as SVG. The layouts give only positions: parts, values and nets are the circuit's."""

from typing import Any

from netgen.analysis.inventory import healthy
from netgen.boards.base import Board, Converter
from netgen.report.schematic.chip import draw_chip
from netgen.report.schematic.sheet import Sheet
from netgen.report.schematic.stages import draw_stage

__all__ = ["board_svg", "stage_svg"]


def board_svg(board: Board[Any]) -> str:
    """The chip with its small networks, and under it every power stage. Equal labels are one net."""
    return board_sheet(board).svg()


def stage_svg(board: Board[Any], converter: Converter) -> str:
    """One converter's power stage."""
    sheet = Sheet(healthy(board))
    draw_stage(sheet, converter)
    return sheet.svg()


def board_sheet(board: Board[Any]) -> Sheet:
    sheet = Sheet(healthy(board))
    for converter in board.converters():
        sheet.block(converter.title)
        draw_stage(sheet, converter)
    draw_chip(sheet)
    return sheet
