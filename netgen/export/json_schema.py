"""The design file as a JSON Schema. It knows keys and forms; only `load_design` judges values."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, get_args

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue

from netgen.boards.board import Board
from netgen.boards.part_faults import KINDS
from netgen.boards.tolerances import CLASSES
from netgen.core.installation import FORMAT
from netgen.design.schema import Design

_VALUE: JsonSchemaValue = {"type": ["number", "string"]}


def _any_case(choices: list[str]) -> JsonSchemaValue:
    """The list is what an editor offers, and the pattern what it accepts."""
    spelt = (re.sub("[a-z]", lambda c: f"[{c[0]}{c[0].upper()}]", word.lower()) for word in choices)
    return {"anyOf": [{"enum": choices}, {"type": "string", "pattern": rf"^\s*({'|'.join(spelt)})\s*$"}]}


class _AsTyped(GenerateJsonSchema):
    """Describes what a user types, and not the floats that it becomes."""

    def float_schema(self, schema: Any) -> JsonSchemaValue:
        return dict(_VALUE)

    def int_schema(self, schema: Any) -> JsonSchemaValue:
        return dict(_VALUE)

    def literal_schema(self, schema: Any) -> JsonSchemaValue:
        return _any_case(schema["expected"])

    def function_plain_schema(self, schema: Any) -> JsonSchemaValue:  # a pin's level
        return {"anyOf": [{"enum": ["high", "low", "float"]}, _VALUE]}

    def function_wrap_schema(self, schema: Any) -> JsonSchemaValue:  # resistors in parallel
        return {"anyOf": [_VALUE, {"type": "array", "items": _VALUE, "minItems": 1}]}

    def function_before_schema(self, schema: Any) -> JsonSchemaValue:  # a name may be typed as a number
        inner = self.generate_inner(schema["schema"])
        return dict(_VALUE) if inner == {"type": "string"} else inner

    def nullable_schema(self, schema: Any) -> JsonSchemaValue:  # TOML has no null
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: Any) -> JsonSchemaValue:
        inner, default = self.generate_inner(schema["schema"]), schema.get("default")
        return inner | {"default": default} if default and isinstance(default, str | float | int) else inner

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def design_schema(examples: Mapping[str, Sequence[Board]]) -> dict[str, Any]:
    """`examples` has each part's reference boards, which between them offer all of its faults."""
    parts = {part: _part(part, boards) for part, boards in examples.items()}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "A ledspice design",
        "type": "object",
        "required": ["format", "part"],
        "properties": {"format": {"enum": [FORMAT, str(FORMAT)]}, "part": _any_case(list(parts))},
        "allOf": [
            {
                "if": {"required": ["part"], "properties": {"part": _any_case([part])}},
                "then": {"$ref": f"#/definitions/{part}"},
            }
            for part in parts
        ],
        "definitions": {name: schema for found in parts.values() for name, schema in found.items()},
    }


def _part(part: str, examples: Sequence[Board]) -> dict[str, Any]:
    """The part's own schema, and those of its tables."""
    design_type, chip = examples[0].design_type, examples[0].chip
    top = design_type.model_json_schema(
        ref_template=f"#/definitions/{part}.{{model}}", schema_generator=_AsTyped
    )
    tables = top.pop("$defs")
    keys = top["properties"]
    keys["package"] = _any_case([package.name for package in chip.packages])
    keys["model"]["additionalProperties"] = _VALUE
    keys["model"]["properties"] = {p.name: _VALUE | {"default": p.typ} for p in chip.parameters}
    # Without quotes, TOML reads a measurement's name as a table in a table.
    limit = keys["limits"]["additionalProperties"]
    keys["limits"]["additionalProperties"] = {
        "anyOf": [limit, {"type": "object", "additionalProperties": limit}]
    }
    tables["Limit"]["properties"] = {"min": _VALUE, "max": _VALUE}
    keys["tolerances"]["properties"] = {name: _VALUE | {"default": x} for name, x in CLASSES.items()}
    keys["tolerances"]["additionalProperties"] = {"anyOf": [_VALUE, {"type": "object"}]}
    tables["Additions"]["additionalProperties"] = _VALUE
    tables["Additions"]["properties"]["add"]["type"] = "string"
    event = tables["Event"]
    event["additionalProperties"] = False
    for name, key in design_type.INPUTS.items():
        table, *_, last = key.split(".")
        event["properties"][name] = tables[_table_type(design_type, table)]["properties"][last]
    event["properties"]["fault"] = _any_case(
        sorted({*KINDS, *(name for board in examples for name in board.faults())})
    )
    for schema in (top, *tables.values()):  # the classes' names and docstrings are not for users
        schema.pop("title", None)
        schema.pop("description", None)
    return {part: top} | {f"{part}.{name}": schema for name, schema in tables.items()}


def _table_type(design_type: type[Design], table: str) -> str:
    annotation = design_type.model_fields[table].annotation
    found = (
        x for x in (*get_args(annotation), annotation) if isinstance(x, type) and issubclass(x, BaseModel)
    )
    return next(found).__name__
