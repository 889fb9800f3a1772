"""The bus of a netlist that ledspice wrote. Its cut-off, limit and ripple become the design's keys again."""

import math
import re
from dataclasses import replace
from typing import Any

from netgen.spice.deckfile.source import Source
from netgen.spice.vendor.expressions import number

_AIDS = re.compile(r"[abdiv]vin_(cut|limited|ripple)\w*|[crd]bus")
_RETURN = re.compile(r"^(vvin\w* \S+) vin_(limited|switched|ripple)\b")


def taken_out(source: Source) -> dict[str, Any]:
    """Returns the keys of `[supply]`, of which `cutoff` lacks its flag. Other decks are left as they are."""
    cards = source.top.elements
    if source.library is None or not any(_RETURN.match(card.text) for card in cards):
        return {}
    text, words = source.library.texts[0].lower(), {card.word: card.text.split() for card in cards}
    if "written by ledspice" not in text:
        return {}
    keys: dict[str, Any] = {}
    if wait := re.search(r"vin_cut_wait d_buffer\(rise_delay=(\S+)\)", text):
        keys["cutoff"] = {"after": number(wait[1])}
    if ripple := re.search(r"^bvin_ripple .* min\(([\d.]+),.* sin\(([\d.]+) ", text, re.M):
        keys["ripple"] = {"amplitude": number(ripple[1]), "frequency": (number(ripple[2]) or 0.0) / math.tau}
    for key, word in (("current_limit", "ivin_limited"), ("cbus", "cbus")):
        if word in words:
            keys[key] = number(words[word][-1])
    cards[:] = [replace(x, text=_RETURN.sub(r"\1 0", x.text)) for x in cards if not _AIDS.fullmatch(x.word)]
    return keys
