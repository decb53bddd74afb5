"""A field that a table gives by period, with a column for each."""

import re
from collections.abc import Sequence
from typing import Any

from scenarios.tables.advice import setting
from scenarios.tables.matching import Source, Term
from scenarios.tables.table import Table


class PeriodColumns:
    """Each of the `labels` is read as a field of its own, until `gather` makes them one list.

    `words` is a pattern for what a period's heading may call the field.
    """

    def __init__(self, field: str, plural: str, words: str, labels: Sequence[str]) -> None:
        self._field, self._plural, self._labels = field, plural, labels
        self._heading = re.compile(f"({words})?(hour|period|he|hr|h|t)?[0-9]+({words})?")
        self.fields = [f"{field} {n}" if n > 1 else field for n in range(1, len(labels) + 1)]

    def claim(self, table: Table, terms: dict[str, Term]) -> dict[str, Source]:
        """Adds to `terms`. With no labels, it asks about columns that look like periods."""
        claimed: dict[str, Source] = {}
        is_chosen = self._field in table.settings.columns
        if self._labels and is_chosen:
            table.faults.append(f"give either periods or columns.{self._field}, not both")
        for field, label in zip(self.fields, self._labels, strict=True):
            terms[field] = terms[self._field]._replace(names="", lookalikes="")
            claimed |= {field: column} if (column := table.require(label)) else {}
        if self._labels or (not is_chosen and self._ask(table)):
            table.raise_faults()
        return claimed

    def gather(self, entry: dict[str, Any]) -> None:
        if self.fields:
            amounts = [entry.pop(field, 0.0) for field in self.fields]
            entry[self._field] = None if None in amounts else amounts

    def _ask(self, table: Table) -> bool:
        free = [column for column in table.columns if column not in table.ignored()]
        labels = [column.label for column in free if self._heading.fullmatch(column.heading.key)]
        if len(labels) > 1:
            table.ambiguous(
                f"the columns from {labels[0]!r} to {labels[-1]!r} may be {self._plural} by period",
                f"if they are the hours of a day, set {setting('periods', labels)}; "
                f"if not, set columns.{self._field} to the heading of the {self._field}",
            )
        return len(labels) > 1
