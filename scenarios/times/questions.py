"""Refusals that name a setting, written so that it can be pasted into a scenario."""

from collections.abc import Iterable
from typing import NoReturn

from scenarios.tables import advice
from scenarios.tables.table import Column, Table


def refuse(table: Table, cause: str, *remedies: str) -> NoReturn:
    """At once, since nothing that follows means anything until the times are settled."""
    table.ambiguous(cause, "; or ".join(filter(None, remedies)))
    table.raise_faults()
    raise AssertionError("a table with a fault raises it")


def setting(key: str, value: object) -> str:
    under, _, name = key.rpartition(".")
    return f"set {advice.setting(name, value, under)}"


def titles(table: Table, columns: Iterable[Column]) -> str:
    return " and ".join(map(table.title_of, columns))
