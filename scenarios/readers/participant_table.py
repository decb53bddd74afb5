"""What tables of buyers and of stores share: names, buses, and care for what is not read."""

import re
from typing import ClassVar

from scenarios.readers.fleet_buses import BusColumn
from scenarios.readers.fleet_names import name_by_row
from scenarios.readers.two_sided_terms import NO_EFFECT
from scenarios.schema import MOST_UNITS
from scenarios.tables.entries import Entry, EntryTable
from scenarios.tables.grids import Line
from scenarios.tables.matching import Source
from scenarios.tables.numbers import parse_number
from scenarios.tables.table import Column

_COUNT = "count|(number|num|no|n)?(of)?units"
_CONDITION = "cyclic.*|.*extendable|allornothing|block.*|.*divisible|must.*|fixed"
_TIME = "(hour|period|date|time|timestamp|datetime|snapshot|t)(ending|beginning)?"
_BOUND = ".*(end|final|terminal|target|max|limit).*"  # for which even 0 means something
_NO = ("", "0", "false", "no", "n")
_SMALL = 10  # MW or MWh; up to here, an amount of at most 1 is nothing odd


class ParticipantTable(EntryTable):
    MOST = MOST_UNITS
    BY_PERIOD: ClassVar[str]
    """What to do about a table with a row for each period."""

    def claim_columns(self) -> tuple[dict[str, Source], set[Column]]:
        table = self.table
        self._bus_column = BusColumn(table, self.buses if self.buses.names else None, "")
        for column in self.free_columns():
            if re.fullmatch(_TIME, column.word):
                cause = f"{table.title_of(column)} suggests an entry for each period"
                table.ask_about(column, cause, self.BY_PERIOD)
                table.raise_faults()
        return self._unheaded_names(), {*table.read_apart}

    def complete(self, entries: list[Entry]) -> list[Entry]:
        name_by_row(self.table, entries)
        self._bus_column.place(entries)
        self._ask_about_unread()
        return entries

    def free_columns(self) -> list[Column]:
        """Those that no setting speaks for."""
        table = self.table
        taken = table.ignored() | table.read_apart
        return [c for c in table.columns if c not in taken and not self.vocabulary.is_set(c.label)]

    def chosen_for(self, field: str) -> bool:
        return field in self.table.settings.columns

    def has_unit(self, record: Line, column: Column) -> bool:
        written = parse_number(record.cells[column.place])
        return bool(column.heading.unit or (written and written.measure))

    def may_be_shares(self, entries: list[Entry], field: str, whole: str) -> bool:
        """Whether its amounts have no unit, and are all at most 1 beside much larger ones."""
        if not (column := self.column(field)) or self.chosen_for(field):
            return False
        given = [(record, entry) for record, entry in entries if entry.get(field)]
        wholes = (entry.get(whole) or 0 for _, entry in given)
        return all(e[field] <= 1 and not self.has_unit(r, column) for r, e in given) and any(
            (max(each) if isinstance(each, list) else each) > _SMALL for each in wholes
        )

    def note_defaults(self, entries: list[Entry], defaults: dict[str, str]) -> None:
        for field, default in defaults.items():
            if without := [each for each in entries if field not in each[1]]:
                rows = f" in {self.rows(without)}" * (len(without) < len(entries))
                self.table.notes.append(f"assumed {field} = {default}{rows}")

    def _unheaded_names(self) -> dict[str, Source]:
        """The first column, if it is words and no heading says which holds the names."""
        table, first = self.table, self.table.columns[0]
        meant = [self.vocabulary.field_of(column.label) for column in table.columns]
        is_free = first in self.free_columns() and not meant[0]
        is_words = not any(parse_number(record.cells[first.place]) for record in table.records)
        is_named = "name" in meant or self.chosen_for("name")
        return {"name": first} if is_free and not is_named and is_words else {}

    def _ask_about_unread(self) -> None:
        """Most fields have a default, so one under a heading that is not known would be lost."""
        table = self.table
        for column in self.unread(f"(?!({NO_EFFECT})$).*"):
            if column in table.read_apart:
                continue
            cells = {self.text(record, column).casefold() for record in table.records}
            if re.fullmatch(_COUNT, column.word):
                if self.holds_other_than(column, 1):
                    cause = f"{column.label!r} may count identical entries"
                    table.ask_about(column, cause, f"give each {self.NOUN} an entry of its own")
            elif (
                self.holds_other_than(column, 0)
                or (re.fullmatch(_BOUND, column.word) and any(map(parse_number, cells)))
                or (re.fullmatch(_CONDITION, column.word) and cells.difference(_NO))
            ):
                table.ask_about(
                    column,
                    f"{table.title_of(column)} may bear on a {self.NOUN}, and is not read",
                    "if it gives a field, name it under columns",
                )
