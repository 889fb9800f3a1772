from typing import Annotated

import typer

from netgen import api
from netgen.cli.commands._common import Json, Output, emit, show_list
from netgen.core.errors import InputError
from netgen.core.files import has_other_text


def examples(
    name: Annotated[str | None, typer.Argument(help="A name from the list, such as map3612/typical.")] = None,
    output: Output = None,
    force: Annotated[bool, typer.Option("--force", help="Replace an existing file.")] = False,
    as_json: Json = False,
) -> None:
    """List the reference designs, or copy one out."""
    if name is None and output is not None:
        raise InputError(f"name the example to write, as in: ledspice examples map3612/typical -o {output}")
    if name is None:
        return show_list("examples", api.examples(), as_json)
    text = api.example(name)
    if output is not None and not force and has_other_text(output, text):
        raise InputError(f"{output}: exists, and may hold your own work; choose another name, or add --force")
    return emit(text, output)
