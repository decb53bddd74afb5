"""The cells of a table as numbers, under one decimal mark for the whole file."""

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from scenarios.tables.grids import UNCALCULATED, Line
from scenarios.tables.measures import Measure
from scenarios.tables.numbers import MARKS, Written, parse_number
from scenarios.tables.table import Column, Table, text_of

_YES_OR_NO = dict.fromkeys(("1", "1.0", "true", "yes", "y", "on"), True) | dict.fromkeys(
    ("0", "0.0", "false", "no", "n", "off"), False
)
_RECALCULATE = (
    "a formula with no saved value. Write the number, or save the workbook from Excel, "
    "or from LibreOffice after Recalculate Hard"
)


class Quantity(NamedTuple):
    value: Decimal
    measure: Measure | None = None
    """The unit written in the cell itself."""

    @property
    def plain_value(self) -> Decimal:
        """With a percent sign applied, as it is in the value that a workbook holds."""
        if self.measure and self.measure.dimension == "share":
            return self.value * self.measure.factor
        return self.value


class Values:
    """A cell that cannot be read gives None, and a fault in the table."""

    def __init__(self, table: Table, numeric: Iterable[Column]) -> None:
        self._table = table
        self._words = {
            column: {word.casefold(): Decimal(repr(value)) for word, value in words.items()}
            for label, words in table.settings.values.items()
            if (column := table.require(label))
        }
        cells = {
            record.cells[column.place]: (record, column)
            for column in numeric
            for record in reversed(table.records)
            if column not in self._words
        }
        self._written = {cell: parse_number(cell) for cell in cells}
        self._mark = table.settings.decimal or self._settle_mark(
            {self._quote(*cells[cell]): each for cell, each in self._written.items() if each}
        )

    def _settle_mark(self, written: dict[str, Written]) -> str | None:
        """None if it cannot be told, which is then the table's fault."""
        table, remedy = self._table, 'set decimal = "." or decimal = ","'
        proof = {next(iter(w.readings)): at for at, w in written.items() if len(w.readings) == 1}
        doubtful = {at: each for at, each in written.items() if each.is_ambiguous}
        if len(proof) > 1:
            cause = f"{proof['.']} has a decimal point, and {proof[',']} a decimal comma"
            table.ambiguous(cause, "write them alike")
            return None
        # Those who part cells by commas write decimal points, so their 1.234 is in no doubt.
        if not proof and table.delimiter == "," and len(table.columns) > 1:
            doubtful = {a: w for a, w in doubtful.items() if abs(w.readings["."]) >= 1000}
        if not proof and doubtful:
            at, each = next(iter(doubtful.items()))
            values = " or ".join(f"{value.normalize():f}" for value in each.readings.values())
            table.ambiguous(f"{at} could be {values}", remedy)
            return None
        if "," in proof or (proof and any(abs(w.readings["."]) >= 1000 for w in doubtful.values())):
            table.notes.append(f"the decimal mark is {next(iter(proof))!r}")
        return next(iter(proof), MARKS[0])

    def _quote(self, record: Line, column: Column) -> str:
        return f"{self._table.where(record, column)}: {text_of(record.cells[column.place])[:60]!r}"

    def peek(self, record: Line, column: Column) -> Quantity | None:
        """Like `number`, but finds no fault."""
        cell = record.cells[column.place]
        if column in self._words:
            value = self._words[column].get(text_of(cell).casefold())
            return None if value is None else Quantity(value)
        if not (written := self._written[cell]):
            return None
        value = written.readings.get(self._mark or next(iter(written.readings)))
        return None if value is None else Quantity(value, written.measure)

    def number(self, record: Line, column: Column) -> Quantity | None:
        if quantity := self.peek(record, column):
            return quantity
        if (cell := self.text(record, column)) is None:
            return None
        if cell == "":
            fault = f"{self._table.where(record, column)}: the cell is blank"
        elif column in self._words:
            fault = f"{self._quote(record, column)} has no number under values"
        else:
            under = f" with the decimal mark {self._mark!r}" if parse_number(cell) else ""
            fault = f"{self._quote(record, column)} is not a number{under}"
        self._table.faults.append(fault)
        return None

    def text(self, record: Line, column: Column) -> str | None:
        if (cell := record.cells[column.place]) != UNCALCULATED:
            return text_of(cell)
        self._table.faults.append(f"{self._table.where(record, column)}: {_RECALCULATE}")
        return None

    def yes_or_no(self, record: Line, column: Column) -> bool | None:
        answer = _YES_OR_NO.get(text_of(record.cells[column.place]).casefold())
        if answer is None:
            self._table.faults.append(f"{self._quote(record, column)} is neither true nor false")
        return answer


def rounded(value: Decimal) -> float:
    """A product without the noise of its factors' last digits: 6 × 0.3333333333333333 is 2."""
    return float(f"{value:.15g}")
