"""What the readers of other tools' tables share: columns known by their headings."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal

from scenarios.tables.grids import Line
from scenarios.tables.table import Column, Table, text_of
from scenarios.tables.values import Values

NOT_GIVEN = ("", "-", "na", "n/a", "nan")

_OFF = re.compile(r"0*([.,]0*)?|false|no|none")


def spelling(label: str) -> str:
    return re.sub("[ _-]", "", label.casefold())


class NamedColumns:
    def __init__(self, table: Table, numeric: Iterable[str], others: Iterable[str]) -> None:
        self._table, numeric = table, list(numeric)
        ignored = table.ignored()
        loosely = {spelling(column.label): column for column in table.columns}
        found = {k: table.find(k) or loosely.get(spelling(k)) for k in [*others, *numeric]}
        self._columns = {k: c for k, c in found.items() if c and c not in ignored}
        self._values = Values(table, [c for k, c in self._columns.items() if k in numeric])

    def __contains__(self, label: str) -> bool:
        return label in self._columns

    def __getitem__(self, label: str) -> Column:
        return self._columns[label]

    def __iter__(self) -> Iterator[Column]:
        return iter(self._columns.values())

    def text(self, record: Line, label: str) -> str:
        return text_of(record.cells[self._columns[label].place])

    def is_given(self, record: Line, label: str) -> bool:
        return label in self and self.text(record, label).casefold() not in NOT_GIVEN

    def is_nothing(self, record: Line, label: str) -> bool:
        is_given = self.is_given(record, label)
        return not is_given or bool(_OFF.fullmatch(self.text(record, label).casefold()))

    def number(self, record: Line, label: str, default: int = 0) -> Decimal:
        """`default` serves an absent column. A bad cell also gets it, with a fault in the table."""
        quantity = self._values.number(record, self._columns[label]) if label in self else None
        if quantity and quantity.measure and quantity.measure.factor != 1:
            self._table.faults.append(f"{self.where(record, label)} should be a plain number")
        return quantity.value if quantity else Decimal(default)

    def flag(self, record: Line, label: str, default: bool) -> bool:
        if label not in self:
            return default
        return bool(self._values.yes_or_no(record, self._columns[label]))

    def where(self, record: Line, label: str) -> str:
        return self._table.where(record, self._columns.get(label))

    def note_ignored(self) -> None:
        self._table.note_ignored(set(self._columns.values()))
