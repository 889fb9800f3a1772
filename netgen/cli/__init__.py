"""The `ledspice` command. Each subcommand is a thin call into the API."""

import errno
import os
import pkgutil
import signal
import sys
import threading
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from netgen.cli import commands
from netgen.cli.commands._common import BAD_INPUT, NO_SIMULATION
from netgen.cli.terminal.streams import accept_any_text
from netgen.core import backups
from netgen.core.errors import InputError, LedspiceError
from netgen.core.scratch import NO_ROOM

_LAST_SECONDS = 1.0  # after Ctrl-C
_IN_ORDER_OF_USE = (
    "parts", "examples", "design", "review", "run", "loop", "sweep", "cosim",
    "netlist", "schematic", "model", "symbol", "schema", "verify", "doctor",
)  # fmt: skip

app = typer.Typer(
    help="Macromodels and testbenches for LED-backlight controllers, on ngspice.\n\n"
    "Exit codes: 0 pass, 1 fail or inconclusive, 2 bad input, 3 ngspice is missing or failed.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_found = [module.name for module in pkgutil.iter_modules(commands.__path__) if module.name[0] != "_"]
for _name in dict.fromkeys([*_IN_ORDER_OF_USE, *_found]):
    app.command()(getattr(import_module(f"{commands.__name__}.{_name}"), _name))


def _print_version(asked: bool) -> None:
    if asked:
        from netgen.core.installation import VERSION

        print(f"ledspice {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Those that come before a command."""


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # on matrices this small, its threads only wait
    # schemdraw would take half a second to load pyplot, and the schematic is drawn without it.
    sys.modules.setdefault("schemdraw.backends.mpl", None)  # type: ignore[arg-type]
    accept_any_text()
    signal.signal(signal.SIGTERM, _stop)
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
        signal.signal(signal.SIGINT, _stop)
    listening = backups.listener.set(lambda notice: print(f"note: {notice}", file=sys.stderr))
    try:
        try:
            app()
        finally:
            sys.stdout.flush()
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    except LedspiceError as error:
        _fail(str(error), BAD_INPUT if isinstance(error, InputError) else NO_SIMULATION)
    except OSError as error:
        if error.errno not in (*NO_ROOM, errno.EPIPE):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python would try again as it exits
        if error.errno == errno.EPIPE:
            sys.exit(1)
        _fail(f"{error.filename or 'the output'}: cannot write it ({error.strerror})", BAD_INPUT)
    finally:
        backups.listener.reset(listening)


def _fail(message: str, code: int) -> NoReturn:
    for line in message.splitlines():
        print(f"error: {line}", file=sys.stderr)
    sys.exit(code)


def _stop(number: int, _: object) -> None:
    """Unwind, so that all is cleared away. A library may swallow the exception, so a timer ends the process too."""

    def leave() -> None:
        if os.isatty(2):
            os.write(2, b"\x1b[?25h\n")  # the cursor, which a progress bar hides
        os._exit(128 + number)

    timer = threading.Timer(_LAST_SECONDS, leave)
    timer.daemon = True
    timer.start()
    raise KeyboardInterrupt if number == signal.SIGINT else SystemExit(128 + number)
