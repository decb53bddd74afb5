"""Places the units of any fleet table at the buses of a network."""

import re

from scenarios.tables.advice import set_columns
from scenarios.tables.bus_names import BUS, ID, BusNames
from scenarios.tables.entries import Entry
from scenarios.tables.table import Column, Table, text_of

_HEADING = re.compile(f"(gen|at|connection|connected)?{BUS}({ID}|name)?")
_MOST_OFFERS = 5


class BusColumn:
    """Takes its column and its setting out of the table, before the fleet's reader sees them."""

    def __init__(self, table: Table, buses: BusNames | None, tools_heading: str) -> None:
        self._table, self._buses, self._columns = table, buses, list[Column]()
        others = dict(table.settings.columns)
        chosen = others.pop("bus", None)
        table.settings = table.settings.model_copy(update={"columns": others})
        if chosen is not None and not buses:
            table.faults.append("columns.bus is set, and the scenario has no buses")
        elif chosen is not None:
            self._columns = list(filter(None, [table.require(str(chosen))]))
            table.raise_faults()
        elif buses:
            free = [each for each in table.columns if each.label.casefold() not in _ignored(table)]
            self._columns = [each for each in free if _HEADING.fullmatch(each.heading.key)] or [
                each for each in free if each.label and each.label.lower() == tools_heading.lower()
            ]
        table.read_apart |= {*self._columns}

    def place(self, entries: list[Entry]) -> None:
        table, buses = self._table, self._buses
        if not buses or not entries or (not self._columns and len(buses.names) == 1):
            return

        def matches(column: Column) -> list[set[str]]:
            return [buses.matches(text_of(record.cells[column.place])) for record, _ in entries]

        # Beside a column of numbers there may be one of names that the buses do not have.
        columns = [each for each in self._columns if any(matches(each))] or self._columns[:1]
        if not columns:
            self._ask_for_one([each for each in table.columns if each.label and all(matches(each))])
        elif any(matches(each) != matches(columns[0]) for each in columns[1:]):
            titles = " and ".join(map(table.title_of, columns))
            table.ambiguous(f"{titles} could each be the bus", _offers(columns))
        else:
            table.notes.append(f"placed the units by {table.title_of(columns[0])}")
            for record, entry in entries:
                entry["bus"] = buses.read(table, record, columns[0])

    def _ask_for_one(self, fitting: list[Column]) -> None:
        self._table.ambiguous(
            "the scenario has buses, and no column gives each unit's bus",
            _offers(fitting) or "head one 'bus', or set columns.bus to its heading",
        )


def _ignored(table: Table) -> set[str]:
    """Not `table.ignored()`: beside a PyPSA table, the list may also name files."""
    return {label.casefold() for label in table.settings.ignore}


def _offers(columns: list[Column]) -> str:
    return "; ".join(
        f"for {each.label!r}, {set_columns({'bus': each.label})}" for each in columns[:_MOST_OFFERS]
    )
