"""What the readers of other tools' tables share: columns known by their exact headings."""

from collections.abc import Iterable
from decimal import Decimal

from scenarios.tables.grids import Line
from scenarios.tables.table import Table, text_of
from scenarios.tables.values import Values

_NOT_GIVEN = ("", "na", "nan")


class NamedColumns:
    def __init__(self, table: Table, numeric: Iterable[str], others: Iterable[str]) -> None:
        self._table, numeric = table, list(numeric)
        ignored = {table.require(label) for label in table.settings.ignore}
        found = {label: table.find(label) for label in [*others, *numeric]}
        self._columns = {k: c for k, c in found.items() if c and c not in ignored}
        self._values = Values(table, [c for k, c in self._columns.items() if k in numeric])

    def __contains__(self, label: str) -> bool:
        return label in self._columns

    def text(self, record: Line, label: str) -> str:
        return text_of(record.cells[self._columns[label].place])

    def is_given(self, record: Line, label: str) -> bool:
        return label in self and self.text(record, label).casefold() not in _NOT_GIVEN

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
