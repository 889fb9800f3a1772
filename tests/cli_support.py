"""Runs the command as a user does, but in this process."""

import contextlib
import io
import signal
import sys
from typing import NamedTuple
from unittest.mock import patch

from netgen.cli import main


class Exit(NamedTuple):
    code: int
    out: str
    err: str


def ledspice(*arguments):
    """An exception that would be a traceback for the user fails the test."""
    out, err, code = io.StringIO(), io.StringIO(), 0
    with (
        patch.object(sys, "argv", ["ledspice", *map(str, arguments)]),
        patch.object(signal, "signal"),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as stop:
            code = stop.code or 0
    return Exit(code, out.getvalue(), err.getvalue())
