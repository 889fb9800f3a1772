import sys
from pathlib import Path
from typing import Annotated

import typer

from netgen import api
from netgen.cli.commands._common import DesignFile, Settings, load


def schematic(
    design: DesignFile,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The project's folder; out/NAME/kicad by default.")
    ] = None,
    settings: Settings = None,
    force: Annotated[
        bool, typer.Option("--force", help="Replace files that have been edited, and keep them as .bak.")
    ] = False,
) -> None:
    """Write a design as a KiCad project, with its symbols and models."""
    folder = output or Path("out") / design.stem / "kicad"
    path, notes = api.write_schematic(load(design, settings), folder, force=force)
    for note in notes:
        print(f"note: {note}", file=sys.stderr)
    print(path)
