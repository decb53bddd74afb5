"""A table with headings, and what there is to say about it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from market.support.names import listed, unknown_name
from scenarios.faults import refusal
from scenarios.tables.advice import setting
from scenarios.tables.grids import Cell, Line
from scenarios.tables.headings import Heading, key_of, parse_heading
from scenarios.tables.settings import TableSettings

_WHERE_SETTINGS_GO = "Settings go in a scenario, beside the file's name; `init` writes one."


class Column(NamedTuple):
    place: int
    number: int
    """As the file counts it, from 1."""
    label: str

    @property
    def heading(self) -> Heading:
        return parse_heading(self.label)

    @property
    def word(self) -> str:
        """Its heading's key, though that be a unit, as `hour` is."""
        return self.heading.key or key_of(self.label)


@dataclass
class Table:
    path: Path
    settings: TableSettings
    columns: list[Column]
    records: list[Line]
    transposed: bool = False
    """Whether records run down the file's columns."""
    delimiter: str = ""
    names: Column | None = None
    """Of its entries, for messages."""
    noun: str = "supplier"
    read_apart: set[Column] = field(default_factory=set)
    """Columns that no reader of the other columns should take, or call ignored."""
    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    _needs_setting: bool = False
    _asked_about: list[Column] = field(default_factory=list)
    _for_a_day: dict[str, Column] = field(default_factory=dict)

    def find(self, label: str) -> Column | None:
        """The column with this heading, in any letter case."""
        matches = [each for each in self.columns if each.label.casefold() == label.casefold()]
        if len(matches) > 1:
            self.faults.append(f"{len(matches)} columns have the heading {label!r}")
        return matches[0] if matches else None

    def require(self, label: str) -> Column | None:
        if not (column := self.find(label)):
            labels = [each.label for each in self.columns]
            self.faults.append(str(unknown_name("column", label, labels)))
        return column

    def ignored(self) -> set[Column]:
        return set(filter(None, map(self.require, self.settings.ignore)))

    def place(self, record: Line) -> str:
        return f"column {_letters(record.number)}" if self.transposed else f"row {record.number}"

    def name_of(self, record: Line) -> str:
        return text_of(record.cells[self.names.place]) if self.names else self.place(record)

    def where(self, record: Line, column: Column | None = None) -> str:
        place = self.place(record)
        if column:
            numbers = record.number, column.number
            row, across = numbers[::-1] if self.transposed else numbers
            place = f"row {row}, column {_letters(across)}"
            place += f" ({column.label!r})" if column.label else ""
        name = self.name_of(record) if self.names else ""
        return place + (f", {self.noun} {name[:60]!r}" if name else "")

    def title_of(self, column: Column) -> str:
        place = f"row {column.number}" if self.transposed else f"column {_letters(column.number)}"
        return repr(column.label) if column.label else place

    def ambiguous(self, cause: str, remedy: str) -> None:
        self.faults.append(f"{cause}: {remedy}")
        self._needs_setting = True

    def ask_about(self, column: Column, cause: str, remedy: str, for_a_day: bool = False) -> None:
        """A question that leaving the column out would also settle."""
        if for_a_day:
            self._for_a_day[f"{cause}: {remedy}"] = column
        else:
            self.ambiguous(cause, remedy)
            self._asked_about.append(column)

    def ignore(self, columns: Iterable[Column]) -> str:
        """As advice. A key can be written only once, so it repeats what is set already."""
        labels = [*self.settings.ignore, *(column.label for column in columns)]
        return f"set {setting('ignore', list(dict.fromkeys(labels)))}"

    def leave_out(self, records: Iterable[Line]) -> str:
        """As advice."""
        if self.transposed:
            return f"delete {listed(list(map(self.place, records)))}"
        rows = {*self.settings.skip_rows, *(record.number for record in records)}
        return f"set {setting('skip_rows', sorted(rows))}"

    def refuse_commented_entries(self) -> None:
        marked = [each for each in self.records if re.match(r"#(?!\d)|//", self.name_of(each))]
        if 0 < len(marked) < len(self.records):
            self.ambiguous(
                f"{listed([self.where(each) for each in marked], 5)} may be commented out",
                f"remove the mark, or {self.leave_out(marked)}",
            )

    def raise_faults(self) -> None:
        if self.faults:
            advice = self._how_to_answer(self._asked_about) if self._needs_setting else ""
            raise refusal(str(self.path), dict.fromkeys(self.faults), advice)

    def questions_for_a_day(self) -> str:
        """Those that a market of one period can leave open."""
        answer = self._how_to_answer(list(self._for_a_day.values()))
        return ". ".join([*self._for_a_day, answer]) if self._for_a_day else ""

    def _how_to_answer(self, columns: list[Column]) -> str:
        offer = f"To leave out what is asked about, {self.ignore(columns)}. " * bool(columns)
        return offer + _WHERE_SETTINGS_GO

    def note_ignored(self, used: set[Column]) -> None:
        used = used | self.read_apart
        if ignored := [self.title_of(each) for each in self.columns if each not in used]:
            self.notes.append(f"ignored {listed(ignored)}")

    def summary(self) -> str:
        return f"{self.path.name}: {'; '.join(dict.fromkeys(self.notes))}."


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def _letters(number: int) -> str:
    before, last = divmod(number - 1, 26)
    return (_letters(before) if before else "") + chr(ord("A") + last)
