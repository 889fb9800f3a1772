"""A board's schematic, as SVG. The layouts give only positions: parts, values and nets are the circuit's."""

from typing import Any

from netgen.boards.board import Board
from netgen.circuit.converter import Converter
from netgen.circuit.inventory import healthy
from netgen.report.schematic.chip import draw_chip
from netgen.report.schematic.drawing import Drawing
from netgen.report.schematic.stages import draw_stage

__all__ = ["board_svg", "stage_svg"]


def board_svg(board: Board[Any]) -> str:
    """The chip with its small networks, and under it every power stage. Equal labels are one net."""
    return board_drawing(board).svg()


def stage_svg(board: Board[Any], converter: Converter) -> str:
    """One converter's power stage."""
    sheet = Drawing(healthy(board))
    draw_stage(sheet, converter)
    return sheet.svg()


def board_drawing(board: Board[Any]) -> Drawing:
    sheet = Drawing(healthy(board))
    for converter in board.converters():
        sheet.block(converter.title)
        draw_stage(sheet, converter)
    draw_chip(sheet)
    return sheet
