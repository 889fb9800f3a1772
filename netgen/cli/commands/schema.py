import json

from netgen import api
from netgen.cli.commands._common import Output, emit
from netgen.report import signatures


def schema(output: Output = None) -> None:
    """Export the JSON Schema of design files, for completion in an editor."""
    emit(json.dumps(api.schema(), indent=1) + "\n", output, signatures.SCHEMA)
