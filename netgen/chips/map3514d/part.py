"""The MAP3514D, as the catalogue has it."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

from netgen.chips.part import Part

if TYPE_CHECKING:
    from behavioral.chip import Chip
    from netgen.boards.board import Board
    from netgen.chips.trials import Trials
    from netgen.sizing.sizer import Sizer
    from netgen.verification.bench import Sheet


class Map3514d(Part):
    name = "MAP3514D"

    @property
    def chip(self) -> Chip:
        from behavioral.parts.map3514d import CHIP

        return CHIP

    @property
    def board(self) -> type[Board]:
        from netgen.chips.map3514d.board import Map3514dBoard

        return Map3514dBoard

    @property
    def sizer(self) -> Sizer:
        from netgen.chips.map3514d.sizing import SIZER

        return SIZER

    @property
    def sheet(self) -> Sheet:
        from netgen.sims.map3514d.benches import SHEET

        return cast("Sheet", SHEET)

    @property
    def trials(self) -> Trials:
        from netgen.chips.map3514d.trials import TRIALS

        return TRIALS
