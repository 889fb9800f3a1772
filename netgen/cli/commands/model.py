from typing import Annotated

import typer

from netgen import api
from netgen.cli.common import Output, emit


def model(
    part: Annotated[str, typer.Argument(help="A chip, such as MAP3612.")], output: Output = None
) -> None:
    """Export a chip's macromodel, for use in your own circuit."""
    emit(api.model(part), output)
