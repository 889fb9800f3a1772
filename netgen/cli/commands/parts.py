from netgen import api
from netgen.cli.commands._common import Json, show_list


def parts(as_json: Json = False) -> None:
    """List the chips."""
    show_list("parts", api.parts(), as_json)
