from typing import Annotated

import typer

from netgen import api
from netgen.cli.commands._common import Averaged, Output, emit
from netgen.report import signatures


def model(
    part: Annotated[str, typer.Argument(help="A chip, such as MAP3612.")],
    output: Output = None,
    averaged: Averaged = False,
) -> None:
    """Export a chip's macromodel, for use in your own circuit."""
    emit(api.model(part, averaged=averaged), output, signatures.MODEL)
