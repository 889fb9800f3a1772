"""The HV9982, as the catalogue has it."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

from netgen.chips.part import Part

if TYPE_CHECKING:
    from behavioral.chip import Chip
    from netgen.boards.board import Board
    from netgen.chips.trials import Trials
    from netgen.sizing.sizer import Sizer
    from netgen.verification.bench import Sheet


class Hv9982(Part):
    name = "HV9982"

    @property
    def chip(self) -> Chip:
        from behavioral.parts.hv9982 import CHIP

        return CHIP

    @property
    def board(self) -> type[Board]:
        from netgen.chips.hv9982.board import Hv9982Board

        return Hv9982Board

    @property
    def sizer(self) -> Sizer:
        from netgen.chips.hv9982.sizing import SIZER

        return SIZER

    @property
    def sheet(self) -> Sheet:
        from netgen.sims.hv9982.benches import SHEET

        return cast("Sheet", SHEET)

    @property
    def trials(self) -> Trials:
        from netgen.chips.hv9982.trials import TRIALS

        return TRIALS
