"""Where each key stands in a TOML text, which `tomllib` does not tell."""

import functools
import re
import tomllib
from collections import Counter
from collections.abc import Sequence

from scenarios.faults import Locate

_Path = tuple[str | int, ...]
_KEY = r"""(?:[\w\-. \t]|"[^"\n]*"|'[^'\n]*')+"""
_STATEMENT = re.compile(
    rf"^[ \t]*(?:(\[\[?)({_KEY})\]\]?[ \t]*(?:#.*)?\r?$|({_KEY})=)", re.MULTILINE
)


def locator(text: str) -> Locate:
    offsets = functools.cache(lambda: _offsets(text))
    return lambda path, is_unknown_key: _place(text, offsets(), path, is_unknown_key)


def _place(
    text: str, offsets: dict[_Path, int], path: Sequence[str | int], is_unknown_key: bool
) -> str:
    """The row and column of the key, or of the nearest table or key that holds it."""
    depth = next((n for n in range(len(path), 0, -1) if tuple(path[:n]) in offsets), 0)
    if not depth:
        return ""
    offset = offsets[tuple(path[:depth])]
    if is_unknown_key and depth < len(path):  # it is in an inline table
        key = re.compile(rf"""["']?\b{re.escape(str(path[-1]))}["']?\s*=""").search(text, offset)
        offset = key.start() if key else offset
    row, column = text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)
    return f"row {row}, column {column}"


def _offsets(text: str) -> dict[_Path, int]:
    offsets: dict[_Path, int] = {}
    entries: Counter[_Path] = Counter()
    table: _Path = ()
    for statement in _STATEMENT.finditer(text):
        brackets, header, key = statement.groups()
        path: _Path = table if key else ()
        for part in _parts(header or key):
            path = (*path, entries[path] - 1, part) if entries[path] else (*path, part)
            offsets.setdefault(path, statement.start(2 if header else 3))
        if brackets == "[[":
            entries[path] += 1
            path = (*path, entries[path] - 1)
            offsets[path] = statement.start(2)
        table = table if key else path
    return offsets


def _parts(dotted_key: str) -> list[str]:
    try:
        nested, parts = tomllib.loads(f"{dotted_key} = 0"), []
    except tomllib.TOMLDecodeError:  # a line within a string or an array
        return []
    while isinstance(nested, dict):
        [(part, nested)] = nested.items()
        parts.append(part)
    return parts
