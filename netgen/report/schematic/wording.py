"""The few words that fit beside a symbol."""

import re

from netgen.circuit.components import Pulse, Pwl
from netgen.circuit.inventory import Item
from netgen.core.units import show


def value(item: Item) -> str:
    if item.value is not None or item.kind == "chip":
        return item.description
    if string := re.match(r"(\d+) LEDs, each (\S+ V)", item.description):
        return f"{string[1]} × {string[2]}"
    if generic := re.match(r"Generic .*?: ([^,]*)", item.description):
        return generic[1].replace("ohm", "Ω")
    return re.sub(r" LEDs, each", " ×", item.description.rpartition(" from ")[0])[:24]


def source(waveform: float | Pwl | Pulse) -> str:
    if isinstance(waveform, Pulse):
        duty = show(waveform.width / waveform.period, "%")
        return f"{show(waveform.high, 'V')}, {show(1 / waveform.period, 'Hz')}, {duty}"
    return show(waveform.points[-1][1] if isinstance(waveform, Pwl) else waveform, "V")
