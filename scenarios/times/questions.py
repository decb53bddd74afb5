"""Refusals that name a setting, written so that it can be pasted into a scenario."""

import json
from collections.abc import Iterable
from typing import NoReturn

from scenarios.tables.table import Column, Table


def refuse(table: Table, cause: str, *remedies: str) -> NoReturn:
    """At once, since nothing that follows means anything until the times are settled."""
    table.ambiguous(cause, "; or ".join(filter(None, remedies)))
    table.raise_faults()
    raise AssertionError("a table with a fault raises it")


def setting(key: str, value: object) -> str:
    return f"set {key} = {json.dumps(value, ensure_ascii=False)}"


def ignoring(table: Table, columns: Iterable[Column]) -> str:
    return setting("ignore", [*table.settings.ignore, *(each.label for each in columns)])


def titles(table: Table, columns: Iterable[Column]) -> str:
    return " and ".join(map(table.title_of, columns))
