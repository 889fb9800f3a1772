"""The `ledspice` command. Each subcommand is a thin call into the API."""

import os
import pkgutil
import signal
import sys
from importlib import import_module

import typer

from netgen.cli import commands
from netgen.cli.commands._common import BAD_INPUT, NO_SIMULATION
from netgen.core.errors import InputError, LedspiceError

app = typer.Typer(
    help="Macromodels and testbenches for LED-backlight controllers, on ngspice.\n\n"
    "Exit codes: 0 all held, 1 a check failed, 2 bad input, 3 ngspice is missing or failed.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for _module in pkgutil.iter_modules(commands.__path__):
    if not _module.name.startswith("_"):
        app.command()(getattr(import_module(f"{commands.__name__}.{_module.name}"), _module.name))


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # on matrices this small, its threads only wait
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))  # so that ngspice is stopped too
    try:
        app()
    except LedspiceError as error:
        for line in str(error).splitlines():
            print(f"error: {line}", file=sys.stderr)
        sys.exit(BAD_INPUT if isinstance(error, InputError) else NO_SIMULATION)
