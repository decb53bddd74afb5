"""Names for entries where a table gives none, or gives one to several."""

import re
from collections import Counter
from typing import Any

from market.support.names import listed
from scenarios.tables.grids import Line
from scenarios.tables.table import Table

SPLITS_AN_ENTRY = re.compile("segment|step|band|hour|period|date|month|season|year|scenario")


def name_by_row(table: Table, entries: list[tuple[Line, dict[str, Any]]]) -> None:
    if not table.names:
        for record, entry in entries:
            entry["name"] = table.place(record)
        table.notes.append(f"named each {table.noun} by its place, as no column gives names")
        return
    counts = Counter(entry.get("name") for _, entry in entries)
    if not (repeated := [name for name, count in counts.items() if name and count > 1]):
        return
    _refuse_several_rows_to_a_unit(table, [record for record, _ in entries], repeated[0])
    for record, entry in entries:
        if (name := entry.get("name")) and counts[name] > 1:
            entry["name"] = f"{name} ({table.place(record)})"
    names = listed(list(map(repr, repeated)), 5)
    table.notes.append(f"took each repeat of {names} for another {table.noun}, named by its place")


def _refuse_several_rows_to_a_unit(table: Table, records: list[Line], name: str) -> None:
    namesakes = [record for record in records if table.name_of(record) == name]
    for column in set(table.columns) - table.ignored():
        cells = {record.cells[column.place] for record in namesakes}
        if SPLITS_AN_ENTRY.fullmatch(column.word) and len(cells) > 1:
            table.ask_about(
                column,
                f"{name!r} may be one {table.noun}, with an entry for each {column.label!r}",
                f"keep one entry for each {table.noun}, or if they all are {table.noun}s, "
                "leave it out",
            )
