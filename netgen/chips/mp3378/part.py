"""The MP3378, as the catalogue has it."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

from netgen.chips.part import Part

if TYPE_CHECKING:
    from behavioral.chip import Chip
    from netgen.boards.board import Board
    from netgen.chips.trials import Trials
    from netgen.sizing.sizer import Sizer
    from netgen.verification.bench import Sheet


class Mp3378(Part):
    name = "MP3378"

    @property
    def chip(self) -> Chip:
        from behavioral.parts.mp3378 import CHIP

        return CHIP

    @property
    def board(self) -> type[Board]:
        from netgen.chips.mp3378.board import Mp3378Board

        return Mp3378Board

    @property
    def sizer(self) -> Sizer:
        from netgen.chips.mp3378.sizing import SIZER

        return SIZER

    @property
    def sheet(self) -> Sheet:
        from netgen.sims.mp3378.benches import SHEET

        return cast("Sheet", SHEET)

    @property
    def trials(self) -> Trials:
        from netgen.chips.mp3378.trials import TRIALS

        return TRIALS
