"""What the boards with four current sinks share."""

from typing import Any

from netgen.chips.four_string.board import FourStringBoard
from netgen.theory.conditions import STAGE, Driver, keys


def boost_keys(board: FourStringBoard[Any]) -> dict[str, str]:
    strings = {f"LED{n}": f"string.{n}.led" for n in range(1, len(board.design.string) + 1)}
    return keys("boost", STAGE, 1) | keys("boost", "Rz Cz Cc Rovp_top Rovp_bottom") | strings


def driver(board: FourStringBoard[Any]) -> Driver:
    return Driver(board.controller.gate_volts, board.controller.gate_ohms, board.vin)
