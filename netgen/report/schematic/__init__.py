"""A board's schematic, as SVG. The layouts give only positions: parts, values and nets are the circuit's."""

from netgen.boards.board import Board
from netgen.circuit.converter import Converter
from netgen.report.schematic.added import draw_changed
from netgen.report.schematic.chip import draw_chip
from netgen.report.schematic.drawing import Drawing
from netgen.report.schematic.found import captions, list_others
from netgen.report.schematic.stages import draw_stage

__all__ = ["board_svg", "stage_svg"]


def board_svg(board: Board) -> str:
    """The chip with its small networks, and under it every power stage. Equal labels are one net."""
    return board_drawing(board).svg()


def stage_svg(board: Board, converter: Converter) -> str:
    """One converter's power stage."""
    sheet = _sheet(board)
    draw_stage(sheet, converter)
    if not board.design.circuit.file and (changes := board.design.circuit.changes):
        sheet.block(f"Drawn without {changes}")
    return sheet.svg()


def board_drawing(board: Board) -> Drawing:
    sheet = _sheet(board)
    for converter in board.converters():
        sheet.block(converter.title)
        draw_stage(sheet, converter)
    if board.design.circuit.file:
        list_others(sheet, board.as_built().circuit(), board.design.circuit.found)
    elif board.design.circuit.changes:
        draw_changed(sheet, board.as_built().circuit())
    else:
        draw_chip(sheet)
    return sheet


def _sheet(board: Board) -> Drawing:
    sheet = Drawing(board.plain)
    if board.design.circuit.file:
        sheet.captions = captions(sheet, board.as_built().circuit(), board.design)
    return sheet
