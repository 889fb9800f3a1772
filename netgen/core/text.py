"""Text files, in whichever encoding an editor or a vendor has saved them."""

import codecs
import stat
from pathlib import Path

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("ledspice-windows", _as_windows)


def decode(data: bytes) -> str:
    """UTF-8 or UTF-16, with or without a mark. Bytes that are not UTF-8 are Windows-1252. Lines end in \\n."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    start = data[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if encoding is None and max(even, odd) > len(start) / 4:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    text = data.decode(encoding, "replace") if encoding else data.decode("utf-8", "ledspice-windows")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a\0")


def read(path: Path, megabytes: int, *, pipes: bool = False) -> str:
    """Raises ValueError with the problem, to follow the file's name."""
    try:
        mode = path.stat().st_mode
        if not (stat.S_ISREG(mode) or (pipes and stat.S_ISFIFO(mode))):
            raise ValueError("cannot be read (it is not a file); check the path")
        with path.open("rb") as file:
            data = file.read((megabytes << 20) + 1) if path.stat().st_size <= megabytes << 20 else None
    except OSError as error:
        raise ValueError(f"cannot be read ({error.strerror}); check the path") from None
    if data is None or len(data) > megabytes << 20:
        raise ValueError(f"is over {megabytes} MB, the limit for such a file")
    return decode(data)
