"""Reads each field of each record from its column, in the units that the market uses."""

import json
from collections.abc import Callable, Collection, Mapping
from decimal import Decimal, DecimalException
from typing import Any

from scenarios.tables.formula import Formula
from scenarios.tables.grids import Line
from scenarios.tables.matching import Source, Term, columns_of
from scenarios.tables.measures import Measure, measure_of
from scenarios.tables.table import Column, Table, text_of
from scenarios.tables.totals import drop_totals
from scenarios.tables.values import Values, rounded


class Fields:
    """A value that cannot be read is None, and leaves a fault in the table."""

    def __init__(
        self,
        table: Table,
        terms: Mapping[str, Term],
        sources: dict[str, Source],
        is_no_total: Callable[[Line], bool] = lambda _: False,
    ) -> None:
        self._table, self._terms = table, terms
        self.sources = {field: sources[field] for field in terms if field in sources}
        numeric = {f: s for f, s in self.sources.items() if terms[f].kind == "number"}
        self._values = Values(table, sorted(columns_of(numeric)))
        self._measures: dict[Column, set[Measure | None]] = {}
        self._misfits: dict[str, Column] = {}
        self._units = {f: self._unit(f, s) for f, s in numeric.items() if isinstance(s, Column)}
        ordered = [
            each for field, source in numeric.items() for each in columns_of({field: source})
        ]
        name, count = (self.column(field) for field in ("name", "count"))
        drop_totals(table, self._values, ordered, name, count, is_no_total)

    def column(self, field: str) -> Column | None:
        return source if isinstance(source := self.sources.get(field), Column) else None

    def is_blank(self, record: Line, field: str, blanks: Collection[str] = ("",)) -> bool:
        cells = (record.cells[column.place] for column in columns_of({field: self.sources[field]}))
        return any(isinstance(cell, str) and cell.casefold() in blanks for cell in cells)

    def read(self, record: Line, field: str) -> Any:
        source = self.sources[field]
        if isinstance(source, Formula):
            return self._computed(record, source)
        match self._terms[field].kind:
            case "number":
                return self._number(record, field, source)
            case "flag":
                return self._values.yes_or_no(record, source)
            case "list":
                return self._list(record, source)
            case _:
                return self._values.text(record, source)

    def dimensions(self, field: str) -> set[str]:
        """Those of the values read so far that have a unit."""
        column = self.column(field)
        return {m.dimension for m in self._measures.get(column, ()) if m} if column else set()

    def remedy(self, column: Column, field: str) -> str:
        """It spells out no setting, since only the user knows the factor."""
        unit = next(iter(self._terms[field].dimensions), f"the {field}")
        return f"set columns.{field} to a formula: {column.label!r} times what turns it into {unit}"

    def finish(
        self, remedy: Callable[[Column, str], str] | None = None, also_read: Collection[Column] = ()
    ) -> None:
        """Checks the units of all that was read against each other, and notes what was read."""
        table, read = self._table, []
        for field, column in self._misfits.items():
            dimensions = self._terms[field].dimensions
            table.ask_about(
                column,
                f"{table.title_of(column)} is in {column.heading.unit!r}, and {field} "
                + (f"in {dimensions[0]}" if dimensions else "has no unit"),
                (remedy or self.remedy)(column, field),
            )
        self._refuse_mixed_power()
        self._refuse_mixed_currencies()
        for field, source in self.sources.items():
            if isinstance(source, Formula):
                read.append(f"{source.text!r} as {field}")
                continue
            scaled = {m.dimension for m in self._measures.get(source, ()) if m and _is_scaled(m)}
            targets = (_target(each, self._terms[field]) for each in scaled)
            text = field if source.label == field else f"{table.title_of(source)} as {field}"
            read.append(text + "".join(f" (converted to {each})" for each in targets if each))
        table.notes.append(f"read {', '.join(read)}")
        table.note_ignored(columns_of(self.sources) | {*also_read})

    def _unit(self, field: str, column: Column) -> Measure | None:
        unit, dimensions = column.heading.unit, self._terms[field].dimensions
        measure = measure_of(unit)
        is_accepted = not unit or field in self._table.settings.columns
        if self._terms[field].takes_any_unit:
            return None
        if measure and measure.is_of_a_grid and measure.dimension not in dimensions:
            measure = None  # as for any unknown unit, to name the column is to accept it
        if measure.dimension not in dimensions if measure else not is_accepted:
            self._misfits[field] = column
            return None
        return measure

    def _number(self, record: Line, field: str, column: Column) -> float | None:
        if not (quantity := self._values.number(record, column)):
            return None
        stated, dimensions = self._units[field], self._terms[field].dimensions
        measure = None if self._terms[field].takes_any_unit else _combined(quantity.measure, stated)
        self._measures.setdefault(column, set()).update({measure, stated or measure})
        if measure and measure.dimension not in dimensions:
            cell = text_of(record.cells[column.place])
            where = self._table.where(record, column)
            self._table.faults.append(f"{where}: the unit of {cell!r} does not fit the column")
            return None
        if not measure or not _is_scaled(measure):
            return float(quantity.value)
        is_of_capacity = measure.dimension.startswith("share") and "MW" in dimensions
        whole = self.read(record, "capacity") if is_of_capacity else 1
        return None if whole is None else rounded(quantity.value * measure.factor * Decimal(whole))

    def _computed(self, record: Line, formula: Formula) -> float | None:
        """A formula takes numbers as they stand, whatever their units, but 40% is 0.4."""
        quantities = {each: self._values.number(record, each) for each in formula.columns}
        values = {column: each.plain_value for column, each in quantities.items() if each}
        try:
            return (
                rounded(formula.evaluate(values.__getitem__))
                if values.keys() == quantities.keys()
                else None
            )
        except DecimalException:
            self._table.faults.append(f"{self._table.where(record)}: {formula.text!r} has no value")
            return None

    def _list(self, record: Line, column: Column) -> Any:
        try:
            if isinstance(items := json.loads(text_of(record.cells[column.place])), list):
                return items
        except (ValueError, RecursionError):
            pass
        self._table.faults.append(f"{self._table.where(record, column)}: not a list in JSON")
        return None

    def _refuse_mixed_power(self) -> None:
        prefixes = {
            (measure and measure.power) or "m": column
            for field, term in self._terms.items()
            if (column := self.column(field)) and "MW" in "".join(term.dimensions)
            for measure in self._measures.get(column, ())
            if not (measure and measure.dimension.startswith("share"))
        }
        if len(prefixes) > 1 and not self._table.settings.convert_units:
            names = {"k": "kW", "m": "MW or no unit", "g": "GW"}
            found = [f"{self._table.title_of(c)} has {names[p]}" for p, c in prefixes.items()]
            self._table.ambiguous(
                ", and ".join(found), "set convert_units = true to convert each by its own unit"
            )

    def _refuse_mixed_currencies(self) -> None:
        currencies = {
            measure.currency: column
            for column, measures in self._measures.items()
            for measure in measures
            if measure and measure.currency
        }
        if len(currencies) > 1:
            found = [
                f"{self._table.title_of(c)} has {sign}" for sign, c in sorted(currencies.items())
            ]
            remedies = [
                self.remedy(column, field)
                for field, column in self.sources.items()
                if isinstance(column, Column) and column == currencies[max(currencies)]
            ]
            is_one_column = len(set(currencies.values())) == 1
            self._table.ambiguous(
                ", and ".join(found), "write them alike" if is_one_column else remedies[0]
            )
        elif others := currencies.keys() - {"$"}:
            self._table.notes.append(f"amounts in {others.pop()} are shown with $, unconverted")


def _combined(in_cell: Measure | None, in_heading: Measure | None) -> Measure | None:
    """The unit of a value. Where the two contradict each other, it is one that fits nothing."""
    if not in_cell or not in_heading:
        return in_cell or in_heading
    is_bare_currency = in_cell.dimension == "$" and in_cell.factor == 1
    if (is_bare_currency and in_heading.dimension.startswith("$")) or in_cell[:2] == in_heading[:2]:
        return in_heading._replace(currency=in_cell.currency or in_heading.currency)
    if in_heading.dimension == in_cell.dimension == "$" and in_heading.factor == 1:
        return in_cell  # $45k
    return Measure("")


def _is_scaled(measure: Measure) -> bool:
    return measure.factor != 1 or measure.dimension.startswith("share")


def _target(dimension: str, term: Term) -> str:
    if dimension == "share" and "MW" not in term.dimensions:
        return ""  # per unit, and of nothing in the table
    return dimension.replace("share", "MW")
