"""Turns pydantic's errors into messages that name the supplier, the field and the value."""

import difflib
import reprlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from market import InputError
from scenarios.demand import DemandProcess
from scenarios.schema import Section

Model = TypeVar("Model", bound=BaseModel)

Locate = Callable[[Sequence[str | int], bool], str]
"""Gives the place in a file of a path of keys, told whether the last key is an unknown one."""

_MOST_SHOWN = 100
_AT_THE_TOP = "belongs at the top, before the first [section]"
ENTRIES = {
    "suppliers": "supplier",
    "buses": "bus",
    "lines": "line",
    "buyers": "buyer",
    "stores": "store",
}


def validated(
    model: type[Model],
    data: Mapping[str, Any],
    source: str,
    strict: bool = False,
    locate: Locate | None = None,
    known_faults: Sequence[str] = (),
) -> Model:
    try:
        return model.model_validate(data, strict=strict)
    except ValidationError as error:
        faults = list(known_faults)
        for fault in error.errors():
            if fault["loc"] or not known_faults:
                is_shown = locate and len(faults) < _MOST_SHOWN
                place = locate and is_shown and locate(fault["loc"], "extra" in fault["type"])
                faults.append(f"{place}: " * bool(place) + describe(fault, data, model))
        raise refusal(source, faults) from None


def refusal(source: str, faults: Iterable[str], advice: str = "") -> InputError:
    """One error that lists all the faults of one file."""
    lines = list(faults)
    shown = lines[:_MOST_SHOWN]
    if len(lines) > _MOST_SHOWN:
        shown.append(f"and {len(lines) - _MOST_SHOWN:,} more")
    listing = "\n  ".join([f"{source} has {len(lines):,} faults:", *shown])
    text = f"{source}: {lines[0]}" if len(lines) == 1 else listing
    return InputError(f"{text}\n{advice}".rstrip())


def describe(fault: ErrorDetails, data: Mapping[str, Any], model: type[BaseModel] = Section) -> str:
    place = list(fault["loc"])
    parts = []
    if len(place) >= 2 and place[0] in ENTRIES and isinstance(place[1], int):
        parts.append(title_of(data, str(place[0]), place[1]))
        place = place[2:]
    field = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in place)[1:]
    return ": ".join([*parts, _complaint(field.removesuffix(".constant"), fault, model)])


def title_of(data: Mapping[str, Any], key: str, place: int) -> str:
    entry = data[key][place]
    name = entry.get("name") if isinstance(entry, dict) else None
    return f"{ENTRIES[key]} {name!r}" if name else f"{ENTRIES[key]} number {place + 1}"


def _complaint(field: str, fault: ErrorDetails, model: type[BaseModel]) -> str:
    if fault["type"] == "missing":
        return f"{field} is missing"
    if fault["type"] == "extra_forbidden":
        return f"unknown key {field!r}{_hint(model, fault['loc'])}"
    message = fault["msg"].removeprefix("Value error, ").removeprefix("Input ")
    if isinstance(fault["input"], float) and fault["input"] != fault["input"]:
        message = "should be a finite number"
    if len(path := fault["loc"]) == 2 and path[0] == "firms" and path[1] in model.model_fields:
        message += f". If this is the setting, it {_AT_THE_TOP}"
    if _holds_sections(fault["input"]) or not field:
        return f"{field}: {message}" if field else message
    return f"{field} = {reprlib.repr(fault['input'])}: {message}"


def _holds_sections(value: object) -> bool:
    parts = value if isinstance(value, list | tuple) else [value]
    return any(isinstance(part, dict | Section) for part in parts)


def _hint(model: type[BaseModel], path: Sequence[str | int]) -> str:
    key, section = str(path[-1]), model
    if key in model.model_fields:
        return f". It {_AT_THE_TOP}"
    for step in path[:-1]:
        if field := section.model_fields.get(str(step)):
            section = next(_sections_in(field.annotation), section)
    nearest = difflib.get_close_matches(key, sorted(section.model_fields), n=1)
    if len(path) == 1 and "demand" in model.model_fields and key in DemandProcess.model_fields:
        nearest = [f"demand.{key}"]
    return f". Did you mean {nearest[0]!r}?" if nearest else ""


def _sections_in(annotation: object) -> Iterator[type[Section]]:
    if arguments := get_args(annotation):
        for argument in arguments:
            yield from _sections_in(argument)
    elif isinstance(annotation, type) and issubclass(annotation, Section):
        yield annotation
