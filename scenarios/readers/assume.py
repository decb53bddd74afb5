"""ASSUME's `powerplant_units.csv`."""

import math
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, ClassVar

from scenarios.readers.named_columns import spelling
from scenarios.readers.start_costs import start_costs
from scenarios.readers.tool_table import FOLLOWS_A_SERIES, ToolTable
from scenarios.tables.grids import Line
from scenarios.tables.values import rounded

STARTS = ("hot_start_cost", "warm_start_cost", "cold_start_cost")

_STILL_HOT, _STILL_WARM = ("downtime_hot_start", 8), ("downtime_warm_start", 48)
_PER_MWH = ("additional_cost", "variable_cost", "fixed_cost")  # one cost, in different versions
_RAMPS = {"ramp_up_limit": "ramp_up", "ramp_down_limit": "ramp_down"}


class Assume(ToolTable):
    READING = (
        "as in ASSUME with steps of an hour, where start costs are per MW of a unit, energy costs "
        "(fuel + CO2) ÷ efficiency + any other cost, and a ramp of 0 is no limit"
    )
    PLAIN: ClassVar = {
        "capacity": ("max_power",),
        "min_output": ("min_power",),
        "firm": ("unit_operator",),
        "time_up_minimum": ("min_operating_time",),
        "time_down_minimum": ("min_down_time",),
    }
    DERIVED: ClassVar = {
        "marginal_cost": ("efficiency", *_PER_MWH),
        "startup_cost": STARTS,
        **{field: (label,) for field, label in _RAMPS.items()},
    }
    OTHERS = ("emission_factor", _STILL_HOT[0], _STILL_WARM[0])
    NOT_MODELLED = ("partial_load_eff",)
    FUEL, PRICE_UNITS = "fuel_type", "per MWh of fuel or per tonne of CO2"
    BUS = "node"

    @staticmethod
    def recognises(headings: set[str]) -> bool:
        is_marked = (
            headings & {"unitoperator", "additionalcost"}
            or any(re.match("bidding(?!zone|area)", heading) for heading in headings)
            or ("minoperatingtime" in headings and headings & set(map(spelling, STARTS)))
        )
        return "maxpower" in headings and bool(is_marked)

    def obstacle(self, record: Line) -> str:
        kind = f"{self.technology(record)} {self.fuel(record)}".casefold()
        return FOLLOWS_A_SERIES if re.search(r"wind|solar|\bpv\b|renewable", kind) else ""

    def derive(self, record: Line, given: Mapping[str, Any], size: Decimal) -> dict[str, Any]:
        wanted = self.derived - given.keys()
        entry: dict[str, Any] = {
            field: float(limit)
            for field, label in _RAMPS.items()
            if field in wanted
            and self.columns.is_given(record, label)
            and (limit := self.columns.number(record, label))
        }
        if "marginal_cost" in wanted:
            entry["marginal_cost"] = rounded(self._marginal_cost(record))
        if "startup_cost" in wanted and "startup" not in given:
            entry["startup"] = self._starts(record, size, given.get("time_down_minimum") or 1)
        return entry

    def _marginal_cost(self, record: Line) -> Decimal:
        other = self.one_of("the cost per MWh beside fuel", *_PER_MWH)
        cost, fuel = self.columns.number(record, other or ""), self.fuel(record)
        if fuel.casefold() == "renewable" or not self.present(self.FUEL, "efficiency"):
            return cost
        price = self.price(record, fuel)
        if tonnes := self.columns.number(record, "emission_factor"):
            price += tonnes * self.price(record, "co2")
        return cost + price * self.fuel_per_mwh(record, "efficiency")

    def _starts(self, record: Line, size: Decimal, hours_down: float) -> list[dict[str, float]]:
        ends = (self.columns.number(record, *each) for each in (_STILL_HOT, _STILL_WARM))
        lags = [1, *(math.floor(hours) + 1 for hours in ends)]
        costs = [
            (lag, self.columns.number(record, label) * size)
            for lag, label in zip(lags, STARTS, strict=True)
            if label in self.columns
        ]
        return start_costs(costs, math.ceil(hours_down))
