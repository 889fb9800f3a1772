"""Makes an old shared library take back the digital events of a time step that it rejects.

The program does so. Before version 42, the library undoes only what lies beyond the rejected step's end, so a
comparator's verdict on a time point that never was can stay, and an edge can be lost. Its undo is right if the
rejected step was very short. So each rejection is followed by a step of two picoseconds that is made to fail too: a
source jumps towards a switch's threshold. The comparators speak in that step as well, so a still shorter one takes
it back in turn. Then the step that ngspice wanted is taken.
"""

from importlib.resources import files
from typing import Any

from PySpice.Spice.NgSpice.Shared import ffi

FIRST_SOUND_VERSION = 42  # the first that undoes them itself
_FIRST, _SECOND = 2e-12, 1e-12


class Undo:
    def __init__(self, library: Any) -> None:
        self._wanted = 0.0  # while the short step is under way, the one to follow it
        self._callbacks = (
            ffi.callback("int (double *, double, char *, int, void *)", self._source),
            ffi.NULL,
            ffi.callback("int (double, double *, double, int, int, int, void *)", self._step),
        )
        self._number = ffi.new("int *", 0)
        library.ngSpice_Init_Sync(*self._callbacks, self._number, ffi.NULL)

    @staticmethod
    def added_to(deck: str) -> str:
        title, _, rest = deck.partition("\n")
        return f"{title}\n{(files('netgen.templates') / 'undo.cir').read_text('utf-8')}{rest}"

    def _source(self, volts: Any, _time: float, _name: Any, _number: int, _user: Any) -> int:
        volts[0] = 2.0 if self._wanted else 0.0
        return 0

    def _step(
        self, _time: float, step: Any, last: float, rejected: int, _number: int, _place: int, _user: Any
    ) -> int:
        if not rejected:
            return 0
        if not self._wanted:
            if last > 2 * _FIRST:
                step[0], self._wanted = _FIRST, step[0]
        elif last == _FIRST:
            step[0] = _SECOND
        else:
            step[0], self._wanted = self._wanted, 0.0
        return 0
