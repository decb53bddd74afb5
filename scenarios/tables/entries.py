"""A table with one entry of a scenario to a row, such as a bus or a line.

A new kind of entry is a subclass that sets the class variables. Its methods are for what the
headings alone cannot settle.
"""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar

from pydantic import ValidationError

from market.support.names import listed
from scenarios.faults import describe
from scenarios.schema import Section
from scenarios.tables.advice import set_columns
from scenarios.tables.bus_names import BusNames
from scenarios.tables.fields import Fields
from scenarios.tables.grids import Line
from scenarios.tables.layout import open_table
from scenarios.tables.matching import Source, Term, Vocabulary, columns_of, find_columns
from scenarios.tables.measures import measure_of
from scenarios.tables.numbers import parse_number
from scenarios.tables.service import IN_SERVICE, drop_out_of_service
from scenarios.tables.settings import TableSettings
from scenarios.tables.table import Column, text_of

Entry = tuple[Line, dict[str, Any]]
"""A value of None is one whose fault the table has already."""


class EntryTable:
    MODEL: ClassVar[type[Section]]
    NOUN: ClassVar[str]
    MOST: ClassVar[int]
    TERMS: ClassVar[Mapping[str, Term]]
    """The model's fields, and any others that `complete` uses up."""
    REQUIRED: ClassVar[tuple[str, ...]]
    """Fields that need a column."""
    BLANKS: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    """For a field that a row may leave out, the cells that do so."""
    SHEET: ClassVar[str] = ""
    """A pattern for the usual names of its sheet."""

    def __init__(self, path: Path, settings: TableSettings, buses: BusNames | None = None) -> None:
        self.terms = {**self.TERMS, "in_service": self.TERMS.get("in_service", IN_SERVICE)}
        self.buses = buses or BusNames(())
        self.vocabulary = Vocabulary(self.terms, settings)
        self.table = table = open_table(
            path,
            settings,
            self.vocabulary.recognise,
            " and ".join(self.REQUIRED),
            usual_sheet=self.SHEET,
            may_be_one_row=False,
        )
        table.noun = self.NOUN
        if (size := len(table.records)) > self.MOST + 1:  # one may be a total
            table.faults.append(f"has {size:,} entries; the limit is {self.MOST:,}")
            table.raise_faults()
        self.sources = self._find_sources()
        table.names = self.column("name")
        self.fields = Fields(table, self.terms, self.sources, self.is_no_total)

    def read(self) -> list[Section]:
        table = self.table
        table.refuse_commented_entries()
        drop_out_of_service(table, self.column("in_service"))
        entries = self.complete([(record, self._entry(record)) for record in table.records])
        self.fields.finish(self.remedy)
        made = [each for entry in entries if (each := self._validated(*entry))]
        if not made and not table.faults:
            table.faults.append(f"has no {self.NOUN}: {'; '.join(table.notes)}")
        table.raise_faults()
        return made

    def claim_columns(self) -> tuple[dict[str, Source], set[Column]]:
        """The fields that take more than a heading to find, and columns to keep from the rest."""
        return {}, set()

    def is_no_total(self, record: Line) -> bool:
        return False

    def complete(self, entries: list[Entry]) -> list[Entry]:
        return entries

    def remedy(self, column: Column, field: str) -> str:
        """How to read the column as the field."""
        term, label = self.terms[field], column.label
        unit = next(iter(term.dimensions), "")
        measure = measure_of(column.heading.unit)
        if not unit or (measure and measure.dimension in term.dimensions):
            return set_columns({field: label})
        if column.heading.unit or re.search(r"(?<![a-z])(k|g)(w|va|a)(?![a-z])", label.casefold()):
            return f"set columns.{field} to a formula: {label!r} times what turns it into {unit}"
        return f"if it is in {unit}, {set_columns({field: label})}"

    def column(self, field: str) -> Column | None:
        return source if isinstance(source := self.sources.get(field), Column) else None

    def unread(self, pattern: str) -> list[Column]:
        """The columns with such a key that are neither read nor ignored."""
        taken = columns_of(self.sources) | self.table.ignored()
        columns = (column for column in self.table.columns if column not in taken)
        return [column for column in columns if re.fullmatch(pattern, column.word)]

    def holds_other_than(self, column: Column, neutral: int) -> bool:
        written = map(parse_number, {record.cells[column.place] for record in self.table.records})
        return any(neutral not in each.readings.values() for each in written if each)

    def text(self, record: Line, column: Column) -> str:
        return text_of(record.cells[column.place])

    def rows(self, entries: list[Entry]) -> str:
        return listed([self.table.place(record) for record, _ in entries], 5)

    def _find_sources(self) -> dict[str, Source]:
        table = self.table
        claimed, reserved = self.claim_columns()
        reserved |= columns_of(claimed)
        found, doubts = find_columns(table, self.vocabulary, reserved, claimed)
        for doubt in doubts:
            if len(doubt.columns) > 1:
                table.ambiguous(doubt.cause(table), doubt.remedy(self.remedy))
            else:
                [column] = doubt.columns
                table.ask_about(column, doubt.cause(table), self.remedy(column, doubt.field))
        settled = {*claimed, *found, *table.settings.columns, *(each.field for each in doubts)}
        for field in self.REQUIRED:
            if field not in settled:
                self._ask_for(field)
        sources = found | claimed
        if doubts or not {*self.REQUIRED, *table.settings.columns} <= sources.keys():
            table.raise_faults()  # the rows would only add faults that follow from these
        return sources

    def _ask_for(self, field: str) -> None:
        self.table.ambiguous(
            f"no column gives the {field}",
            f"head one {field!r}, or set columns.{field} to its heading",
        )

    def _entry(self, record: Line) -> dict[str, Any]:
        entry = {}
        for field, source in self.sources.items():
            if field == "in_service" or self.is_left_out(record, field):
                continue
            if self.terms[field].kind == "bus" and isinstance(source, Column):
                entry[field] = self.buses.read(self.table, record, source)
            else:
                entry[field] = self.fields.read(record, field)
        return entry

    def is_left_out(self, record: Line, field: str) -> bool:
        return field in self.BLANKS and self.fields.is_blank(record, field, self.BLANKS[field])

    def _validated(self, record: Line, entry: dict[str, Any]) -> Section | None:
        if None in entry.values():
            return None
        try:
            return self.MODEL.model_validate(entry)
        except ValidationError as error:
            for fault in error.errors():
                column = self.column(str(fault["loc"][0])) if fault["loc"] else None
                where = self.table.where(record, column)
                self.table.faults.append(f"{where}: {describe(fault, entry)}")
            return None
