"""Tells a row of totals from an entry, such as a supplier that is called Total."""

import math
import re
from collections.abc import Callable, Sequence

from market.support.names import listed
from scenarios.tables.grids import Line
from scenarios.tables.table import Column, Table
from scenarios.tables.values import Values

_LABEL = re.compile(
    r"(?:grand |sub-? ?)?(?:totals?|totale|sum|summe|gesamt|average|mean|σ)\b[ :]*(.*)"
)
_ROUNDING = 0.005
_FEWEST_FOR_A_CHANCE_SUM = 3


def drop_totals(
    table: Table,
    values: Values,
    numeric: Sequence[Column],
    name: Column | None,
    count: Column | None,
    is_no_total: Callable[[Line], bool],
) -> None:
    """The first of the `numeric` columns is the one that any total would add up."""
    last = [table.records.pop()] if table.settings.totals else []
    is_sought = numeric and table.settings.totals is not False
    totals = _Totals(table, values, numeric, count)
    dropped = (totals.separate(name, is_no_total) if is_sought else []) + last
    if dropped:
        table.notes.append(f"left out the totals in {', '.join(map(table.where, dropped))}")


class _Totals:
    def __init__(
        self, table: Table, values: Values, numeric: Sequence[Column], count: Column | None
    ) -> None:
        self._table, self._values, self._numeric, self._count = table, values, numeric, count
        self._doubtful: list[Line] = []

    def separate(self, name: Column | None, is_no_total: Callable[[Line], bool]) -> list[Line]:
        table, section = self._table, 0
        entries: list[Line] = []
        dropped = []
        for record in table.records:
            if not is_no_total(record) and self._is_total(record, name, entries, section):
                dropped.append(record)
                section = len(entries)
            else:
                entries.append(record)
        if self._doubtful:
            self._ask(dropped)
        table.records = entries
        return dropped

    def _ask(self, dropped: list[Line]) -> None:
        table, doubtful = self._table, self._doubtful
        is_last = doubtful == table.records[-1:]
        to_keep = "set totals = false"
        if certain := [record for record in dropped if record not in doubtful]:
            to_keep += f" and {table.leave_out(certain).removeprefix('set ')}"
        table.ambiguous(
            f"{listed(list(map(table.where, doubtful)))} may be a total, or else an entry",
            f"if a total, {'set totals = true' if is_last else table.leave_out(doubtful)}; "
            f"if not, {to_keep}",
        )

    def _is_total(self, record: Line, name: Column | None, above: list[Line], section: int) -> bool:
        title = record.cells[name.place] if name else ""
        texts = [title] if title != "" else record.cells
        label = next((m for t in texts if (m := _LABEL.fullmatch(str(t).casefold()))), None)
        is_last = record is self._table.records[-1]
        if not label and not is_last:
            return False
        tolerance = _ROUNDING if label else 1e-9
        sums = [
            any(self._adds_up(record, each, rows, tolerance) for rows in (above, above[section:]))
            for each in self._numeric
        ]
        blanks = [self._value(record, each) is None for each in self._numeric]
        all_fit = all(map(max, sums, blanks))
        if label or (name and title == ""):
            if all_fit and (any(sums) or (label and not label[1])):
                return True
            is_doubtful = bool(label and (sums[0] or not label[1]))
        else:
            is_doubtful = all(sums) and len(above) >= _FEWEST_FOR_A_CHANCE_SUM
        if is_doubtful and self._table.settings.totals is None:
            self._doubtful.append(record)
            return True
        return False

    def _value(self, record: Line, column: Column) -> float | None:
        quantity = self._values.peek(record, column)
        return float(quantity.value) if quantity else None

    def _adds_up(self, record: Line, column: Column, rows: list[Line], tolerance: float) -> bool:
        if not rows or (total := self._value(record, column)) is None:
            return False
        parts = [self._value(row, column) or 0.0 for row in rows]
        counts = [(self._count and self._value(row, self._count)) or 1.0 for row in rows]
        candidates = [sum(parts), sum(map(math.prod, zip(parts, counts, strict=True)))]
        if tolerance == _ROUNDING:  # only a label makes a mean likely
            candidates.append(sum(parts) / len(parts))
        return any(math.isclose(total, each, rel_tol=tolerance) for each in candidates)
