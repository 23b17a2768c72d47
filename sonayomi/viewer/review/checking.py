"""Records from JSON that anyone may have written."""

import math
from types import UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin

_Record = TypeVar("_Record")


def checked(record: type[_Record], fields: Any) -> _Record:
    """A record from JSON. Unknown keys are ignored, and a missing or mistyped one raises TypeError."""
    types = record.__annotations__
    known = {name: fields[name] for name in types if name in fields}
    if not all(_fits(value, types[name]) for name, value in known.items()):
        raise TypeError(f"a field of the {record.__name__} has the wrong type")
    return record(**known)


def _fits(value: object, annotation: Any) -> bool:
    origin = get_origin(annotation)
    arguments = get_args(annotation)
    if origin in (Union, UnionType):
        return any(_fits(value, each) for each in arguments)
    if origin is Literal:
        return value in arguments
    if origin in (list, tuple):
        return isinstance(value, list | tuple) and all(_fits(each, arguments[0]) for each in value)
    if origin is dict:
        return isinstance(value, dict) and all(_fits(each, arguments[1]) for each in value.values())
    if annotation is float:
        return isinstance(value, int | float) and math.isfinite(value)
    return isinstance(value, annotation) and not (isinstance(value, str) and "\0" in value)
