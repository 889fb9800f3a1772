from typing import Annotated

import typer

from netgen import api
from netgen.cli.commands._common import Output, emit
from netgen.report import signatures


def symbol(
    part: Annotated[str, typer.Argument(help="A chip, such as MAP3612.")],
    output: Output = None,
    library: Annotated[
        str | None, typer.Option(help="Where KiCad finds the model; PART.lib in the project by default.")
    ] = None,
) -> None:
    """Export a KiCad symbol library (.kicad_sym), with a symbol for each package."""
    emit(api.symbol(part, library=library), output, signatures.SYMBOL)
