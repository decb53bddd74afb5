"""Finding schemes, strategies and the like by name."""

import difflib
import importlib
import inspect
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

from market.errors import InputError

Base = TypeVar("Base")

_MOST_LISTED = 15


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest right one."""
    by_lower_case = {choice.lower(): choice for choice in known}
    message = f"unknown {kind} {name!r}."
    if nearest := difflib.get_close_matches(name.lower(), by_lower_case, n=1, cutoff=0.5):
        message += f" Did you mean {by_lower_case[nearest[0]]!r}?"
    if 0 < len(by_lower_case) <= _MOST_LISTED:
        message += f" Choose from: {', '.join(by_lower_case.values())}."
    return InputError(message)


def listed(names: Sequence[str], most: int = 60) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)


def find_class(name: str, built_in: Mapping[str, type[Base]], base: type) -> type[Base]:
    """A built-in class by its name, or a user's subclass of `base` as `module:Class`."""
    kind = base.__name__.lower()
    if ":" not in name:
        if name not in built_in:
            raise unknown_name(kind, name, built_in)
        return built_in[name]
    module_name, _, class_name = name.partition(":")
    if module_name.endswith(".py"):
        raise InputError(f"cannot load {kind} {name!r}: name the module without .py")
    try:
        found: type[Base] = getattr(importlib.import_module(module_name), class_name)
    except (ImportError, AttributeError, SyntaxError, TypeError, ValueError) as error:
        raise InputError(f"cannot load {kind} {name!r}: {error}") from error
    if not (isinstance(found, type) and issubclass(found, base)):
        raise InputError(f"{name!r} is not a subclass of {base.__name__}")
    if inspect.isabstract(found):
        missing = ", ".join(sorted(getattr(found, "__abstractmethods__", ())))
        raise InputError(f"{kind} {name!r} does not define {missing}()")
    return found
