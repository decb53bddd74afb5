"""Lets commands share groups of options, which Typer itself cannot."""

import dataclasses
import functools
import inspect
from collections.abc import Callable, Iterator
from typing import Annotated, Any, Literal, get_args, get_origin

from typer import Option


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer each parameter that is a dataclass as its fields, and pass it on whole."""
    groups: dict[str, Any] = {}
    flat: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            flat += _parameters(groups[name])
        else:
            flat.append(parameter)

    @functools.wraps(command)
    def regrouped(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{f.name: values.pop(f.name) for f in dataclasses.fields(group)})
        command(**values)

    keywords = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in flat]
    regrouped.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
    regrouped.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return regrouped


def _parameters(group: type) -> Iterator[inspect.Parameter]:
    """A field that knows nothing of Typer has its help as metadata, and checks its own choices."""
    for field in dataclasses.fields(group):
        parameter, kind = inspect.signature(group).parameters[field.name], field.type
        choices = "|".join(get_args(kind)) if get_origin(kind) is Literal else None
        option = Annotated[str if choices else kind, Option(metavar=choices, **field.metadata)]  # type: ignore[valid-type]
        yield parameter.replace(annotation=option) if field.metadata else parameter
