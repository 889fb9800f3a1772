"""Printing on a console of any encoding."""

import codecs
import io
import sys
import unicodedata

_PLAIN = {
    "µ": "u", "μ": "u", "Ω": "ohm", "×": "x", "·": "*", "−": "-", "–": "-", "±": "+/-", "≤": "<=", "≥": ">=",
    "°": " deg", "π": "pi", "σ": "sigma", "∥": "||", "…": "...",
}  # fmt: skip


def accept_any_text() -> None:
    """What the console lacks is spelt in ASCII."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="ledspice-plain")


def printable(text: str) -> str:
    """As it will be printed, for a table that must know its width."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, "ledspice-plain").decode(encoding)


def print_file(text: str) -> None:
    """Redirected, it is in UTF-8, as a file that ledspice writes is."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode("utf-8", "replace"))
    else:
        sys.stdout.write(text)


def _spelt_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    spelt = (
        _PLAIN.get(unicodedata.normalize("NFC", letter))
        or unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
        or "?"
        for letter in error.object[error.start : error.end]
    )
    return "".join(spelt), error.end


codecs.register_error("ledspice-plain", _spelt_out)
