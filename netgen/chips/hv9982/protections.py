"""What an HV9982 did during a run, read from its pins."""

import math
from collections.abc import Sequence

from behavioral.parts import hv9982 as part
from netgen.boards.protections import PinWaves, lockouts, repeats
from netgen.chips.hv9982.design import Channel
from netgen.core.story import StoryLine
from netgen.core.units import show


def whole_chip(pins: PinWaves, cskip: float, channels: Sequence[Channel]) -> list[StoryLine]:
    """A fault on any channel stops them all."""
    lock = pins.value(part.UVLO)
    story = lockouts(pins["VDD1"], "VDD", release=lock + pins.value(part.UVLO_HYST), lock=lock)
    # SKIP is emptied at every fault. What the pins did just before tells which one it was.
    skip = pins["SKIP"]
    trips: dict[tuple[str, int, str, float], list[float]] = {}
    for time in skip.falls(0.95 * pins.value(part.V_TH_H)):
        before = max(time - 0.2 * pins.value(part.R_SKIP) * cskip - 1e-6, 0), time
        for n in range(1, len(channels) + 1):
            level = max(pins.value(part.G_SC) * pins[f"REF{n}"].at(time), pins.value(part.V_OMIN))
            for name, pin, threshold in (
                ("short-circuit protection", f"fdbk{n}", level),
                ("over-voltage protection", f"ovp{n}", pins.value(part.V_OVP)),
            ):
                if len(spans := pins[pin.upper()].between(*before).spans_above(0.998 * threshold)):
                    trips.setdefault((name, n, pin, threshold), []).append(spans[0, 0])
    for (name, n, pin, threshold), times in trips.items():
        text = f"{pin.upper()} passes {show(threshold, 'V')}; all channels stop and SKIP is emptied{repeats(times)}"
        if pin.startswith("ovp"):
            wait = show(_draining(pins, channels[n - 1]), "s", 2)
            text += f" The timer starts once the divider has drained the output, in about {wait}."
        story.append(StoryLine(times[0], text, name, n, retries=pin.startswith("fdbk")))
    first = min((times[0] for times in trips.values()), default=math.inf)
    restarts = [time for time in skip.rises(0.999 * pins.value(part.V_TH_H)) if time > first]
    if restarts:
        story.append(
            StoryLine(restarts[0], f"The hiccup time is over, and the chip restarts{repeats(restarts)}")
        )
    return story


def _draining(pins: PinWaves, channel: Channel) -> float:
    """How long an unloaded output takes to fall through the over-voltage hysteresis."""
    fall = pins.value(part.V_OVP_HYST) / pins.value(part.V_OVP)
    return -math.log1p(-min(fall, 0.99)) * channel.cout * (channel.rovp_top + channel.rovp_bottom)
