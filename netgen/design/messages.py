"""pydantic's findings, reworded for the author of a design file."""

from collections.abc import Sequence
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from netgen.core.errors import suggestion


def problems(error: ValidationError, model: type[BaseModel]) -> list[tuple[str, str]]:
    """A (key, problem and fix) pair for each finding."""
    found = [(_key(detail["loc"]), _explain(detail, model)) for detail in error.errors()]
    # A misspelt key is also a missing one, and once is enough.
    meant = {
        f"{key.rpartition('.')[0]}.{text.split(chr(34))[1]}".lstrip(".")
        for key, text in found
        if "did you mean" in text
    }
    return [(key, text) for key, text in found if not (key in meant and text.startswith("is missing"))]


def _key(location: Sequence[int | str]) -> str:
    steps = (str(step + 1) if isinstance(step, int) else step for step in location)
    return ".".join(step for step in steps if not step.startswith("("))


def _explain(detail: ErrorDetails, model: type[BaseModel]) -> str:
    *parents, last = detail["loc"] or ("",)
    context = detail.get("ctx", {})
    match detail["type"]:
        case "value_error":
            return str(context["error"])
        case "extra_forbidden":
            return f"is not a known key; {suggestion(str(last), _section(model, parents).model_fields)}"
        case "missing":
            field = _section(model, parents).model_fields[str(last)]
            if inner := _model_in(field.annotation):
                required = ", ".join(name for name, f in inner.model_fields.items() if f.is_required())
                return f"is missing; add this table, with {required}"
            return f"is missing; add {last} = ... ({field.description or 'a value with its unit'})"
        case "model_type" | "dict_type":
            section = _section(model, detail["loc"])
            names = sorted(
                section.model_fields, key=lambda name: not section.model_fields[name].is_required()
            )
            keys = f" with keys from: {', '.join(names)}" if section is not model else ""
            return f"must be a table, not {detail['input']!r}; write {{ key = value, ... }}{keys}"
        case "list_type":
            return f"must be a list of tables; write [[{last}]], with double brackets"
        case "string_type":
            return f"must be text, not {detail['input']!r}; put it in quotes"
        case "bool_type" | "bool_parsing":
            return f"{detail['input']!r} is not a choice here; write true or false"
        case "too_long":
            return f"has {context['actual_length']} entries; at most {context['max_length']} are possible"
        case "too_short":
            return f"is empty; add a [[{last}]] table"
    return f"{detail['input']!r} does not fit: {detail['msg'].lower()}"


def _section(model: type[BaseModel], location: Sequence[int | str]) -> type[BaseModel]:
    for step in location:
        if isinstance(step, str) and step in model.model_fields:
            model = _model_in(model.model_fields[step].annotation) or model
        elif isinstance(step, str):  # a key of the user's choice, such as a part's reference
            model = _model_in(model.__annotations__.get("__pydantic_extra__")) or model
    return model


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and not get_args(annotation) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)
