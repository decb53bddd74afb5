"""Buses as a table: a name, a demand, and perhaps a place on the map."""

import re
from pathlib import Path
from typing import ClassVar

from scenarios.network import Bus
from scenarios.readers.fleet_names import SPLITS_AN_ENTRY
from scenarios.readers.named_columns import NOT_GIVEN
from scenarios.readers.network_terms import BUS_ID, BUS_NAME, BUS_TERMS, NOT_A_LOAD
from scenarios.schema import MOST_BUSES
from scenarios.tables.advice import set_columns
from scenarios.tables.bus_names import BusNames, spellings
from scenarios.tables.entries import Entry, EntryTable
from scenarios.tables.grids import Line
from scenarios.tables.matching import Source
from scenarios.tables.numbers import parse_number
from scenarios.tables.periods import PeriodColumns
from scenarios.tables.settings import BusSettings
from scenarios.tables.table import Column

_NO_DEMAND = ("", "-")
_NEAR_ONE = 0.25
_REACTIVE = re.compile(r"[km]var|reactive", re.IGNORECASE)
_WITH_ZERO_DECIMALS = re.compile(r"([0-9]+)[.,]0{1,2}")
_BY_PERIOD = (
    "For demands by period, keep one row for each bus and give each period a column; or keep one "
    "demand for each bus, which the scenario's demand.day then scales"
)


class BusTable(EntryTable):
    MODEL, NOUN, MOST, TERMS = Bus, "bus", MOST_BUSES, BUS_TERMS
    REQUIRED = ("name", "demand")
    BLANKS: ClassVar = {"x": NOT_GIVEN, "y": NOT_GIVEN, "voltage": NOT_GIVEN}
    SHEET = "(bus|buses|busses|nodes?)(data)?"

    def __init__(self, path: Path, settings: BusSettings) -> None:
        self._periods = PeriodColumns("demand", "demands", "load|demand|pd", settings.periods)
        self._other_names: list[Column] = []
        self._names: list[tuple[Line, str]] = []
        self._voltages: dict[str, str] = {}
        super().__init__(path, settings)

    def bus_names(self) -> BusNames:
        """Once they are read."""
        aliases = [(self.text(r, c), name) for c in self._other_names for r, name in self._names]
        return BusNames((name for _, name in self._names), aliases, self._voltages)

    def claim_columns(self) -> tuple[dict[str, Source], set[Column]]:
        table = self.table
        claimed: dict[str, Source] = {}
        if "name" not in table.settings.columns and (names := self._name_columns()):
            claimed["name"], *self._other_names = names
            table.read_apart |= {*names}
        claimed |= self._periods.claim(table, self.terms)
        reactive = {column for column in table.columns if _REACTIVE.search(column.label)}
        magnitudes = set(filter(self._is_voltage_per_unit, table.columns))
        return claimed, reactive | magnitudes | {*self._other_names}

    def is_left_out(self, record: Line, field: str) -> bool:
        if field.startswith("demand") and self.column(field):
            return self.fields.is_blank(record, field, _NO_DEMAND)
        return super().is_left_out(record, field)

    def complete(self, entries: list[Entry]) -> list[Entry]:
        self._settle_names(entries)
        if blank := [e for e in entries if not {"demand", *self._periods.fields} <= e[1].keys()]:
            self.table.notes.append(f"took a blank for no demand in {self.rows(blank)}")
            self._refuse_blanks_beside_zeros(entries)
        for _, entry in entries:
            if voltage := entry.pop("voltage", None):
                self._voltages[entry["name"]] = voltage
            self._periods.gather(entry)
        self._ask_about_other_demands()
        self._ask_about_isolated_buses()
        return entries

    def _is_voltage_per_unit(self, column: Column) -> bool:
        """Such a column is the result of a power flow, and tells no level."""
        written = (parse_number(record.cells[column.place]) for record in self.table.records)
        return self.vocabulary.field_of(column.label) == "voltage" and all(
            each and abs(min(each.readings.values()) - 1) < _NEAR_ONE for each in written
        )

    def _name_columns(self) -> list[Column]:
        """The one that other tables most likely refer to comes first."""
        table = self.table
        free = [column for column in table.columns if column not in table.ignored()]
        ids, names = (
            [column for column in free if re.fullmatch(pattern, column.heading.key)]
            for pattern in (BUS_ID, BUS_NAME)
        )
        ids.sort(key=lambda column: not column.heading.key.startswith(("bus", "node")))
        for first in free[:1] if not ids else ():
            is_words = not any(parse_number(each.cells[first.place]) for each in table.records)
            if not first.label or (is_words and not names):
                names.append(first)
        return ids + names

    def _settle_names(self, entries: list[Entry]) -> None:
        named = [(record, entry) for record, entry in entries if entry["name"]]
        wholes = [_WITH_ZERO_DECIMALS.fullmatch(entry["name"]) for _, entry in named]
        if all(wholes):  # beside a 1.1, a 1.0 is a name like any other
            for (_, entry), whole in zip(named, filter(None, wholes), strict=True):
                entry["name"] = whole[1]
        self._names = [(record, entry["name"]) for record, entry in named]
        if not self._refuse_repeats():
            self._ask_which_name()

    def _refuse_repeats(self) -> bool:
        table, first_rows = self.table, dict[str, Line]()
        repeats = [(r, n) for r, n in self._names if first_rows.setdefault(n, r) is not r]
        is_long = self.unread(f"{SPLITS_AN_ENTRY.pattern}|time.*|snapshot|t")
        for record, name in repeats[: 1 if is_long else None]:
            table.faults.append(
                f"{table.where(record, table.names)}: duplicate name, first in "
                + table.place(first_rows[name])
                + f". {_BY_PERIOD}" * bool(is_long)
            )
        return bool(repeats)

    def _ask_which_name(self) -> None:
        """A number may be one bus in one column, and another bus in the next."""
        table, column = self.table, self.column("name")
        rows = {each: record.number for record, name in self._names for each in spellings(name)}
        for other in self._other_names:
            if column and any(
                rows.get(each, record.number) != record.number
                for record, _ in self._names
                for each in spellings(self.text(record, other))
            ):
                offers = [
                    f"for {each.label!r}, {set_columns({'name': each.label})}"
                    if each.label
                    else f"for {table.title_of(each)}, head it 'id'"
                    for each in (column, other)
                ]
                table.ambiguous(
                    f"{table.title_of(column)} and {table.title_of(other)} number the buses "
                    "differently, and lines and units could refer to either",
                    "; ".join(offers),
                )

    def _refuse_blanks_beside_zeros(self, entries: list[Entry]) -> None:
        """Where no demand is written as 0, a blank is more likely a number that is missing."""
        for field in self._periods.fields or ["demand"]:
            if (column := self.column(field)) and any(e.get(field) == 0 for _, e in entries):
                self.table.faults += [
                    f"{self.table.where(record, column)}: the cell is blank, where others say 0"
                    for record, _ in entries
                    if not self.text(record, column)
                ]

    def _ask_about_other_demands(self) -> None:
        demand = self.column("demand")
        if not demand or self._periods.fields or "demand" in self.table.settings.columns:
            return
        for column in self.unread(f"gs|(mw)?shuntg|{NOT_A_LOAD}.*(load|demand).*"):
            if self.holds_other_than(column, 0) and not _REACTIVE.search(column.label):
                total = set_columns({"demand": f"{demand.label} + {column.label}"})
                self.table.ask_about(
                    column,
                    f"{column.label!r} may be demand besides {demand.label!r}",
                    f"to add them, if both are in MW, {total}",
                )

    def _ask_about_isolated_buses(self) -> None:
        table = self.table
        for column in self.unread("(bus)?type"):
            marks = ((record, spellings(self.text(record, column))) for record in table.records)
            if isolated := [record for record, mark in marks if mark & {"4", "isolated"}]:
                table.ask_about(
                    column,
                    f"{table.where(isolated[0], column)}: the type marks a bus as out of service "
                    "in MATPOWER and PSS/E",
                    f"to leave out all such buses, {table.leave_out(isolated)}",
                )
