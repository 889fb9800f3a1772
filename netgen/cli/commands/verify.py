import json
from typing import Annotated

import typer

from netgen import api
from netgen.cli.commands._common import FAILED, EngineName, Json, Junit
from netgen.core.files import write_text
from netgen.report import signatures


def verify(
    part: Annotated[str | None, typer.Argument(help="A chip; all of them by default.")] = None,
    engine: EngineName = None,
    junit: Junit = None,
    as_json: Json = False,
) -> None:
    """Check the models against their datasheets, at the pins."""
    from netgen.cli.terminal import results as terminal

    with terminal.counting(quiet=as_json) as progress:
        verification = api.verify(part, progress=progress, engine="auto" if engine is None else engine)
    if junit is not None:
        write_text(junit, verification.to_junit(), signatures.junit("verify"))
    if as_json:
        print(json.dumps(verification.to_json(), indent=2))
    else:
        terminal.show_verification(verification)
    raise typer.Exit(0 if verification.passed else FAILED)
