"""A table with headings, and what there is to say about it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from market.names import unknown_name
from scenarios.faults import refusal
from scenarios.tables.grids import Cell, Line
from scenarios.tables.headings import Heading, parse_heading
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
    """Of suppliers, for messages."""
    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    _needs_setting: bool = False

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

    def where(self, record: Line, column: Column | None = None) -> str:
        place = f"column {_letters(record.number)}" if self.transposed else f"row {record.number}"
        if column:
            numbers = record.number, column.number
            row, across = numbers[::-1] if self.transposed else numbers
            place = f"row {row}, column {_letters(across)}"
            place += f" ({column.label!r})" if column.label else ""
        name = text_of(record.cells[self.names.place]) if self.names else ""
        return place + (f", supplier {name[:60]!r}" if name else "")

    def title_of(self, column: Column) -> str:
        place = f"row {column.number}" if self.transposed else f"column {_letters(column.number)}"
        return repr(column.label) if column.label else place

    def ambiguous(self, cause: str, remedy: str) -> None:
        self.faults.append(f"{cause}: {remedy}")
        self._needs_setting = True

    def raise_faults(self) -> None:
        if self.faults:
            advice = _WHERE_SETTINGS_GO if self._needs_setting else ""
            raise refusal(str(self.path), dict.fromkeys(self.faults), advice)

    def note_ignored(self, used: set[Column]) -> None:
        if ignored := [self.title_of(each) for each in self.columns if each not in used]:
            self.notes.append(f"ignored {listed(ignored)}")

    def summary(self) -> str:
        return f"{self.path.name}: {'; '.join(self.notes)}."


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def listed(items: list[str], most: int = 60) -> str:
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest


def _letters(number: int) -> str:
    before, last = divmod(number - 1, 26)
    return (_letters(before) if before else "") + chr(ord("A") + last)
