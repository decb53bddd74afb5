"""What the tables of GenX, Dispa-SET and ASSUME share: fields that follow from other columns.

Such a table is read like any other, and the tool then supplies the fields that are still open. So
a field under `columns`, or under one of its usual headings, overrides the tool's.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, ClassVar

from market.support.names import listed
from scenarios.readers.named_columns import NamedColumns, spelling
from scenarios.tables.advice import set_columns, setting
from scenarios.tables.grids import Line
from scenarios.tables.headings import without_brackets
from scenarios.tables.matching import Source, columns_of
from scenarios.tables.table import Table, text_of

NO_GENERATOR = "as storage and consumers are not modelled"
FOLLOWS_A_SERIES = "follows a series"


class ToolTable(ABC):
    READING: ClassVar[str]
    PLAIN: ClassVar[Mapping[str, tuple[str, ...]]]
    """For a field that is read as it stands, its headings. The first that is present serves."""
    DERIVED: ClassVar[Mapping[str, tuple[str, ...]]]
    """For a field that `derive` gives, the headings of which it needs one."""
    OTHERS: ClassVar[tuple[str, ...]]
    NOT_MODELLED: ClassVar[tuple[str, ...]]
    FUEL: ClassVar[str]
    PRICE_UNITS: ClassVar[str]
    BUS: ClassVar[str]

    def __init__(self, table: Table) -> None:
        groups = (*self.PLAIN.values(), *self.DERIVED.values(), self.OTHERS)
        numeric = [label for labels in groups for label in labels]
        self.table = table
        self.columns = NamedColumns(table, numeric, [self.FUEL, *self.NOT_MODELLED])
        self._spellings = {spelling(label): label for label in numeric}
        self.sources: Mapping[str, Source] = {}
        self.derived = {field for field, labels in self.DERIVED.items() if self.present(*labels)}
        self.plain = {
            field: self.columns[found[0]]
            for field, labels in self.PLAIN.items()
            if (found := self.present(*labels))
        }
        self._unpriced: dict[str, float] = {}
        self._prices = {
            fuel: price
            for label, prices in table.settings.values.items()
            if self.FUEL in self.columns and table.find(label) == self.columns[self.FUEL]
            for fuel, price in prices.items()
        }

    @staticmethod
    @abstractmethod
    def recognises(headings: set[str]) -> bool:
        """By their `spelling`."""

    @abstractmethod
    def obstacle(self, record: Line) -> str:
        """Why a row is no plain supplier, if it is not."""

    @abstractmethod
    def derive(self, record: Line, given: Mapping[str, Any], size: Decimal) -> dict[str, Any]:
        """The fields that are not `given`, for a unit whose capacity is `size`."""

    def present(self, *labels: str) -> list[str]:
        return [label for label in labels if label in self.columns]

    def select_rows(self) -> None:
        table, rows = self.table, dict[str, list[Line]]()
        obstacles = [self.obstacle(record) for record in table.records]
        # To name the capacity's column is to say that all of it is available.
        harmless = ("", FOLLOWS_A_SERIES) if "capacity" in table.settings.columns else ("",)
        for record, obstacle in zip(table.records, obstacles, strict=True):
            rows.setdefault("" if obstacle in harmless else obstacle, []).append(record)
        table.records = rows.pop("", [])
        if (varying := rows.pop(FOLLOWS_A_SERIES, [])) and "capacity" in self.plain:
            table.ambiguous(
                f"the output of {self.named(varying)} follows series in other files",
                f"to leave them out, {table.leave_out(varying)}; to count them at full capacity, "
                + set_columns({"capacity": self.plain["capacity"].label}),
            )
        table.notes += [f"left out {self.named(each)}, {why}" for why, each in rows.items()]

    def named(self, records: list[Line]) -> str:
        return listed([repr(self.table.name_of(record)) for record in records], 5)

    def complete(self, record: Line, given: dict[str, Any]) -> dict[str, Any]:
        for label in self.present(*self.NOT_MODELLED):
            if not self.columns.is_nothing(record, label):
                self.table.ask_about(
                    self.columns[label],
                    f"{label!r} sets what this market does not model",
                    "it can only be left out",
                )
        if given.get("capacity") is None:
            return given
        return given | self.derive(record, given, Decimal(repr(given["capacity"])))

    def one_of(self, what: str, *labels: str) -> str | None:
        found = self.present(*labels)
        if len(found) > 1:
            remedies = (
                f"for {kept!r}, "
                + self.table.ignore([self.columns[each] for each in found if each != kept])
                for kept in found
            )
            self.table.ambiguous(
                f"{' and '.join(map(repr, found))} could each be {what}", "; ".join(remedies)
            )
        return found[0] if found else None

    def technology(self, record: Line) -> str:
        column = self.table.find("technology")
        return text_of(record.cells[column.place]) if column else ""

    def fuel(self, record: Line) -> str:
        return self.columns.text(record, self.FUEL) if self.FUEL in self.columns else ""

    def price(self, record: Line, fuel: str) -> Decimal:
        if self.FUEL not in self.columns:
            self.lacks(self.FUEL)
        elif not fuel:
            self.table.faults.append(f"{self.columns.where(record, self.FUEL)}: the cell is blank")
        elif found := [p for name, p in self._prices.items() if name.casefold() == fuel.casefold()]:
            return Decimal(repr(found[0]))
        else:
            self._unpriced[fuel] = math.nan
        return Decimal(0)

    def fuel_per_mwh(self, record: Line, efficiency: str) -> Decimal:
        if efficiency not in self.columns:
            self.lacks(efficiency)
        if 0 < (share := self.columns.number(record, efficiency, 1)) <= 1:
            return 1 / share
        where = self.columns.where(record, efficiency)
        self.table.faults.append(f"{where} should be above 0 and at most 1")
        return Decimal(1)

    def lacks(self, label: str) -> None:
        self.table.ambiguous(
            f"the cost of fuel needs a column {label!r}",
            "add it, or give the whole of each cost under columns",
        )

    def _refuse_headings_with_units(self) -> None:
        """Such a column would be passed over, or taken for the whole of a cost."""
        table = self.table
        fields = {*self.PLAIN, *table.settings.columns} & self.sources.keys()
        settled = columns_of({f: self.sources[f] for f in fields}) | table.ignored()
        for column in sorted(set(table.columns) - settled - {*self.columns}):
            if label := self._spellings.get(spelling(without_brackets(column.label))):
                table.ask_about(
                    column,
                    f"{column.label!r} states a unit, and the tool has one of its own",
                    f"if they agree, head the column {label!r}",
                )

    def finish(self) -> None:
        self._refuse_headings_with_units()
        if derived := sorted(self.derived - self.sources.keys()):
            self.table.notes.append(f"worked out {', '.join(derived)} {self.READING}")
        if self._unpriced:
            prices = setting(self.columns[self.FUEL].label, self._prices | self._unpriced, "values")
            self.table.ambiguous(
                "the table holds no prices of fuel",
                f"set {prices}, with a price for each nan, {self.PRICE_UNITS}",
            )
