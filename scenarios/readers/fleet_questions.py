"""What to ask about a fleet's column, and the settings that would answer."""

import re
from collections.abc import Collection
from decimal import Decimal
from functools import cached_property

from scenarios.readers.assume import STARTS
from scenarios.readers.fleet_terms import RAMP_BOTH_WAYS, TERMS
from scenarios.readers.initial_state import AT_THE_MINIMUM
from scenarios.supplier import TIME_FIELDS
from scenarios.tables.advice import set_columns
from scenarios.tables.fields import Fields
from scenarios.tables.formula import Formula
from scenarios.tables.matching import Doubt, columns_of
from scenarios.tables.measures import Measure, measure_of
from scenarios.tables.numbers import parse_number
from scenarios.tables.table import Column, Table

_Ways = dict[str, dict[str, str | None]]
"""For each thing that a column may hold, the formulas that read it. None cannot be written."""

_RAMPS = ("ramp_up_limit", "ramp_down_limit")
_LIMITS = ("min_output", *_RAMPS, "ramp_startup_limit", "ramp_shutdown_limit")
_COSTS = {"startup_cost": "a start", "no_load_cost": "an hour on"}
_HOURS_BEFORE = ("time_up_t0", "time_down_t0")
_NOT_HOURS = {
    "minutes": (r"(minutes?|mins)\W*$|[(\[]min[)\]]", "/ 60"),
    "days": (r"days?\W*$", "* 24"),
}
_SMALL, _LARGE = 10, 100  # MW: beside more, a fraction is suspect; and from here, so is 1
_SLOW = Decimal("0.05")  # of capacity: plausible in a minute, but hardly in an hour
_ROUNDING = Decimal("0.1")  # of a cost, which may also be incremental beside an average heat rate
_NOT_MODELLED = {"quadratic": False, "(shutdown|stop)costs?$": True}
"""Costs, and whether only a day incurs them."""


class Questions:
    def __init__(self, table: Table, fields: Fields, doubts: list[Doubt]) -> None:
        self._table, self._fields, self._doubts = table, fields, doubts

    def ask(self, reserved: Collection[Column]) -> None:
        """A field of a day that is in doubt stays unread, so that one period can do without."""
        table, sources = self._table, self._fields.sources
        for doubt in self._doubts:
            self._ask_which(doubt)
        in_doubt = {doubt.field for doubt in self._doubts}
        for field, column in list(sources.items()):
            if (
                isinstance(column, Column)
                and field not in in_doubt
                and (cause := self._why_not_as_it_stands(column, field))
            ):
                is_for_a_day = field in TIME_FIELDS
                cause = f"{table.title_of(column)} {cause}"
                table.ask_about(column, cause, self.remedy(column, field), is_for_a_day)
                if is_for_a_day:
                    del sources[field]
        unread = set(table.columns) - table.ignored() - columns_of(sources) - {*reserved}
        for column in sorted(unread - {c for doubt in self._doubts for c in doubt.columns}):
            self._refuse_partial_cost(column)
        for column in dict.fromkeys(filter(None, map(self._fields.column, _LIMITS))):
            self._refuse_share_without_its_sign(column)

    def remedy(self, column: Column, field: str) -> str:
        remedies = [
            f"if it is {meaning}, " * bool(meaning) + set_columns(formulas)
            for meaning, formulas in self._ways(column, field).items()
            if None not in formulas.values()
        ]
        return "; ".join(remedies) or self._fields.remedy(column, field)

    def _ask_which(self, doubt: Doubt) -> None:
        table, (field, columns) = self._table, doubt
        if len(columns) == 1:
            remedy = self.remedy(columns[0], field)
            table.ask_about(columns[0], doubt.cause(table), remedy, field in TIME_FIELDS)
        else:
            table.ambiguous(doubt.cause(table), doubt.remedy(self.remedy))

    def _why_not_as_it_stands(self, column: Column, field: str) -> str:
        is_chosen = field in self._table.settings.columns
        if field in _LIMITS and self._may_be_shares(column):
            return "is at most 1 throughout, and so may hold shares of capacity"
        if is_chosen or column.heading.unit:
            return ""
        has_max_power = any(each.heading.key == "maxpower" for each in self._table.columns)
        if field == "startup_cost" and column.label.casefold() in STARTS and has_max_power:
            return "is per MW if the table is ASSUME's"
        if field in _RAMPS and column.label != field and self._is_slow(column):
            return "has no unit, and is very slow for MW an hour"
        return ""

    def _ways(self, column: Column, field: str) -> _Ways:
        term, label, measure = TERMS[field], column.label, self._measure(column)
        if field in ("unit_on_t0", *_HOURS_BEFORE):
            return self._ways_to_begin(column, field)
        if field in _LIMITS:
            return self._ways_to_limit(column, field)
        if field in _COSTS and not (measure and measure.dimension in term.dimensions):
            return self._ways_to_cost(column, field)
        for unit, (pattern, operation) in _NOT_HOURS.items():
            if "h" in term.dimensions and re.search(pattern, label.casefold()):
                return {f"in {unit}": {field: f"{label} {operation}"}}
        if measure:
            return {"": {field: label}} if measure.dimension in term.dimensions else {}
        unit = f"in {term.dimensions[0]}" if term.dimensions else ""
        return {unit: {field: label}}

    def _ways_to_cost(self, column: Column, field: str) -> _Ways:
        measure, label = self._measure(column), column.label
        dimension, factor = measure[:2] if measure else ("", Decimal(1))
        per_mw = {f"per MW for {_COSTS[field]}": {field: self._times_capacity(label, factor)}}
        if not measure:
            whole: _Ways = {f"in $ for {_COSTS[field]}": {field: label}}
            return per_mw | whole if label in STARTS else whole | per_mw
        if dimension in ("$/MW", "MW", "share") or (field, dimension) == ("no_load_cost", "$/MWh"):
            return per_mw if dimension != "MW" or factor == 1 else {}
        if dimension == "$/h" and "no_load_cost" not in self._fields.sources:
            return {"the cost of an hour on": {"no_load_cost": label}}
        return {}

    def _ways_to_limit(self, column: Column, field: str) -> _Ways:
        label, measure = column.label, self._measure(column)
        is_shares = self._may_be_shares(column)
        formulas: dict[str, str | None] = {}
        if measure and is_shares:
            factor = measure.factor
            formulas["a share, with 1 for all"] = self._times_capacity(label, factor * 100)
            formulas["in %"] = self._times_capacity(label, factor)
        elif measure:
            formulas[""] = label if measure.dimension in TERMS[field].dimensions else None
        else:
            periods = {" an hour": 1, " a minute": 60} if field in _RAMPS else {"": 1}
            for period, times in periods.items() if is_shares else ():
                formulas[f"a share of capacity{period}"] = self._times_capacity(label, times)
            formulas |= {f"in MW{each}": f"{label} * {times}" for each, times in periods.items()}
        is_both_ways = field in _RAMPS and not re.search("up|down|dn|^r[ud]$", column.heading.key)
        is_both_ways |= bool(re.fullmatch(RAMP_BOTH_WAYS, column.heading.key))
        fields = _RAMPS if is_both_ways else (field,)
        return {meaning: dict.fromkeys(fields, formula) for meaning, formula in formulas.items()}

    def _ways_to_begin(self, column: Column, field: str) -> _Ways:
        known = {*self._fields.sources, *self._table.settings.columns}
        known |= {doubt.field for doubt in self._doubts}
        output = {} if "power_output_t0" in known else AT_THE_MINIMUM
        where = ", with those on at their minimum" * bool(output)
        label, numbers = column.label, self._numbers(column)
        hours = dict.fromkeys(_HOURS_BEFORE, label)
        if field == "unit_on_t0" and set(numbers) <= {0, 1}:
            return {f"on or off{where}": {field: label, **output}}
        if field == "time_down_t0":
            return {"the hours off": {field: label}}
        if field == "time_up_t0" and min(numbers) >= 0:
            if re.search("up|on(?!d)", column.heading.key):
                return {f"the hours on{where}": {field: label, **output}}
            if "unit_on_t0" in known:
                return {"the hours on or off": {**hours}}
        return {f"the hours on, or if negative off{where}": {**hours, **output}}

    def _refuse_share_without_its_sign(self, column: Column) -> None:
        measure = self._measure(column)
        if column.heading.unit or not (measure and measure.dimension.startswith("share")):
            return
        for record, number in zip(self._table.records, self._numbers(column), strict=True):
            written = parse_number(record.cells[column.place])
            if written and not written.measure and 0 < number <= 1:
                where = self._table.where(record, column)
                self._table.faults.append(f"{where} has no unit, among shares: write % or MW")

    def _refuse_partial_cost(self, column: Column) -> None:
        table, key, title = self._table, column.heading.key, self._table.title_of(column)
        for pattern, is_for_a_day in _NOT_MODELLED.items():
            if re.search(pattern, key) and any(self._numbers(column)):
                cause = f"{title} is a cost that this market does not model"
                table.ask_about(column, cause, "it can only be left out", is_for_a_day)
        start, energy = (
            None if field in table.settings.columns else self._fields.column(field)
            for field in ("startup_cost", "marginal_cost")
        )
        if start and re.search("start.*(fuel|heat)", key) and any(self._numbers(column)):
            table.ask_about(
                column,
                f"{start.label!r} may not include {title}",
                "to add it, set columns.startup_cost to a formula for the sum in $",
            )
        if energy and (fuel := self._fuel_beyond(energy, column)):
            total = f"{_scaled(energy.label, self._factor(energy))} + {fuel}"
            table.ask_about(
                column,
                f"{energy.label!r} is below {fuel!r}, and so cannot include it",
                f"if that is the fuel in $/MWh, {set_columns({'marginal_cost': total})}",
            )

    def _fuel_beyond(self, energy: Column, column: Column) -> str | None:
        """A formula for the cost of fuel, if `column` gives one that exceeds a cost of energy."""
        if not re.fullmatch("fuel(costs?|price)", column.heading.key):
            return None
        heat = next((c for c in self._table.columns if c.heading.key.startswith("heatrate")), None)
        measure, costs = self._measure(column), self._numbers(column)
        if heat and not (measure and measure.dimension == "$/MWh"):
            rates = self._numbers(heat)
            factor = Decimal("0.001" if max(rates) > 1000 else 1)  # from Btu/kWh
            costs = [price * rate for price, rate in zip(costs, rates, strict=True)]
            formula = f"{heat.label} * {column.label}"
        elif "cost" in column.heading.key and (not measure or measure.dimension == "$/MWh"):
            factor, formula = self._factor(column), column.label
        else:
            return None
        pairs = zip(self._numbers(energy), costs, strict=True)
        scale = self._factor(energy) / (1 - _ROUNDING)
        is_beyond = any(0 <= whole * scale < part * factor for whole, part in pairs)
        return _scaled(formula, factor) if is_beyond else None

    def _may_be_shares(self, column: Column) -> bool:
        """A heading may say % over shares, but one that says MW is believed."""
        numbers, measure = self._numbers(column), self._measure(column)
        if not 0 < (highest := max(numbers, default=0)) <= 1:
            return False
        if measure:
            is_percent = measure.dimension.startswith("share") and measure.factor < 1
            is_in_heading = measure == measure_of(column.heading.unit)
            # By the minute, 1% is an ordinary rate.
            return is_percent and is_in_heading and highest * measure.factor <= _SLOW
        return any(
            capacity >= _LARGE if number == 1 else capacity > _SMALL
            for number, capacity in zip(numbers, self._capacities, strict=True)
            if number
        )

    def _is_slow(self, column: Column) -> bool:
        pairs = zip(self._numbers(column), self._capacities, strict=True)
        shares = [number / capacity for number, capacity in pairs if number and capacity]
        return not self._measure(column) and bool(shares) and max(shares) <= _SLOW

    @cached_property
    def _capacities(self) -> list[Decimal]:
        fields, is_known = self._fields, "capacity" in self._fields.sources
        sizes = (fields.read(each, "capacity") if is_known else 0 for each in self._table.records)
        return [Decimal(size or 0) for size in sizes]

    def _numbers(self, column: Column) -> list[Decimal]:
        """Roughly: under whichever decimal mark makes them least, and 0 for any other cell."""
        written = (parse_number(record.cells[column.place]) for record in self._table.records)
        return [min(each.readings.values(), key=abs) if each else Decimal(0) for each in written]

    def _measures(self, column: Column) -> set[Measure | None]:
        stated = measure_of(column.heading.unit)
        written = (parse_number(record.cells[column.place]) for record in self._table.records)
        return {stated or each.measure for each in written if each}

    def _measure(self, column: Column) -> Measure | None:
        return min(filter(None, self._measures(column)), default=None)

    def _factor(self, column: Column) -> Decimal:
        return measure.factor if (measure := self._measure(column)) else Decimal(1)

    def _times_capacity(self, label: str, factor: Decimal | int) -> str | None:
        """A formula takes no notice of units, so it must convert the capacity itself."""
        capacity = self._fields.sources.get("capacity")
        if isinstance(capacity, Formula):
            return capacity.times(_scaled(label, Decimal(factor)))
        if not capacity or len({m.factor if m else 1 for m in self._measures(capacity)}) > 1:
            return None
        return _scaled(f"{label} * {capacity.label}", factor * self._factor(capacity))


def _scaled(label: str, factor: Decimal) -> str:
    return label if factor == 1 else f"{label} * {factor.normalize():f}"
