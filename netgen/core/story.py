"""The story of a run: its events and protections, in order."""

from dataclasses import dataclass


@dataclass(frozen=True)
class StoryLine:
    """Something that the pins show, in words."""

    time: float
    text: str
    protection: str = ""  # the name of the protection, if one acted
    converter: int | None = None  # None for the whole chip
    string: int | None = None  # the one that the protection drops
    retries: bool = False  # the protection pauses the converter, which then switches into the same short
