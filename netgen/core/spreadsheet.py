"""CSV that a spreadsheet opens as it is meant."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

_NUMBER = re.compile(r"[+-]?[\d.]+(e[+-]?\d+)?")


def as_csv(columns: Sequence[str], rows: Iterable[Mapping[str, Any]], digits: int = 6) -> str:
    """Units are in ASCII, which reads the same whatever encoding is expected."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_cell(name, digits) for name in columns)
    writer.writerows([_cell(row.get(name), digits) for name in columns] for row in rows)
    return text.getvalue().replace("µ", "u").replace("Ω", "ohm").replace("×", "x")


def _cell(value: Any, digits: int) -> str:
    """Text that would be taken for a formula gets the apostrophe that marks it as text."""
    if isinstance(value, float):
        return f"{value:.{digits}g}"
    text = "" if value is None else " ".join(str(value).splitlines())
    return (
        f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text) else text
    )
