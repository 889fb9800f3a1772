"""The MAP3612, as the catalogue has it."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

from netgen.chips.part import Part

if TYPE_CHECKING:
    from behavioral.chip import Chip
    from netgen.boards.board import Board
    from netgen.chips.trials import Trials
    from netgen.sizing.sizer import Sizer
    from netgen.verification.bench import Sheet


class Map3612(Part):
    name = "MAP3612"

    @property
    def chip(self) -> Chip:
        from behavioral.parts.map3612 import CHIP

        return CHIP

    @property
    def board(self) -> type[Board]:
        from netgen.chips.map3612.board import Map3612Board

        return Map3612Board

    @property
    def sizer(self) -> Sizer:
        from netgen.chips.map3612.sizing import SIZER

        return SIZER

    @property
    def sheet(self) -> Sheet:
        from netgen.sims.map3612.benches import SHEET

        return cast("Sheet", SHEET)

    @property
    def trials(self) -> Trials:
        from netgen.chips.map3612.trials import TRIALS

        return TRIALS
