"""The design's events, in words."""

from netgen.boards.board import Board
from netgen.core.story import StoryLine
from netgen.core.units import show
from netgen.design.schema import Event, Pwm


def narrate(board: Board, event: Event) -> list[StoryLine]:
    if event.fault:
        what = board.fault_of(event).description.format(event.where)
        begins, ends = (
            f"Fault: {what}" + (f" ({event.count} of them)." if event.count else "."),
            "The fault is cleared.",
        )
    else:
        changed = {board.design.INPUTS[name].format(event.where): x for name, x in event.changes.items()}
        later = board.design.at(event.at)
        values = [f"{key} to {_describe(later.get(key), text)}" for key, text in changed.items()]
        how = f"Ramp over {show(event.ramp, 's')}" if event.ramp else "Step"
        begins, ends = f"{how}: {', '.join(values)}.", f"{how}: {', '.join(changed)} back."
    return [StoryLine(event.at, begins), *([StoryLine(event.until, ends)] if event.until else [])]


def _describe(value: object, written: object) -> str:
    return (
        f"{show(value.duty, '%')} at {show(value.frequency, 'Hz')}"
        if isinstance(value, Pwm)
        else str(written)
    )
