"""Dispa-SET's table of power plants."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any, ClassVar

from scenarios.readers.tool_table import FOLLOWS_A_SERIES, NO_GENERATOR, ToolTable
from scenarios.tables.grids import Line
from scenarios.tables.values import rounded

_COSTS = {
    "startup_cost": ("StartUpCost", "StartUpCost_pu"),
    "no_load_cost": ("NoLoadCost", "NoLoadCost_pu"),
}
_SHARES = {
    "min_output": ("PartLoadMin", 1),
    "ramp_up_limit": ("RampUpRate", 60),
    "ramp_down_limit": ("RampDownRate", 60),
}
_TECHNOLOGIES = dict.fromkeys(
    ("HDAM", "HROR", "PHOT", "SCSP", "WAVE", "WTOF", "WTON"), FOLLOWS_A_SERIES
) | dict.fromkeys(
    (
        *("BATS", "BEVS", "CAES", "HPHS", "THMS", "H2ST"),  # storage
        *("P2GS", "P2HT", "ASHP", "GSHP", "HYHP", "WSHP", "REHE"),  # consumers
        *("ABHP", "GETH", "HOBO", "SOTH"),  # heat alone
    ),
    NO_GENERATOR,
)
_FREE_FUELS = ("SUN", "WAT", "WIN")


class DispaSet(ToolTable):
    READING = (
        "as in Dispa-SET, where minimums, ramps by the minute and costs in _pu are per MW of a "
        "unit, and energy costs fuel ÷ Efficiency + CO2"
    )
    PLAIN: ClassVar = {
        "capacity": ("PowerCapacity",),
        "count": ("Nunits",),
        "time_up_minimum": ("MinUpTime",),
        "time_down_minimum": ("MinDownTime",),
    }
    DERIVED: ClassVar = {
        "marginal_cost": ("Efficiency",),
        **_COSTS,
        **{field: (label,) for field, (label, _) in _SHARES.items()},
    }
    OTHERS = ("CO2Intensity",)
    NOT_MODELLED = ("RampingCost", "CHPType")
    FUEL, PRICE_UNITS = "Fuel", "per MWh of fuel or per tonne of CO2"
    BUS = "Zone"

    @staticmethod
    def recognises(headings: set[str]) -> bool:
        marks = {"partloadmin", "startupcostpu", "noloadcostpu"}
        return "powercapacity" in headings and bool(headings & marks)

    def obstacle(self, record: Line) -> str:
        if not all(self.columns.number(record, size, 1) for size in ("Nunits", "PowerCapacity")):
            return "as they have no capacity"
        return _TECHNOLOGIES.get(self.technology(record).upper(), "")

    def derive(self, record: Line, given: Mapping[str, Any], size: Decimal) -> dict[str, Any]:
        number, entry = self.columns.number, dict[str, Decimal]()
        wanted = self.derived - given.keys()
        for field, (label, scale) in _SHARES.items():
            if field in wanted and (field == "min_output" or self.columns.is_given(record, label)):
                entry[field] = number(record, label) * scale * size
        for field, (whole, per_mw) in _COSTS.items():
            if field in wanted and (cost := self.one_of(f"the {field}", whole, per_mw)):
                entry[field] = number(record, cost) * (size if cost == per_mw else 1)
        if "marginal_cost" in wanted:
            entry["marginal_cost"] = self._marginal_cost(record)
        return {field: rounded(value) for field, value in entry.items()}

    def _marginal_cost(self, record: Line) -> Decimal:
        fuel = self.fuel(record)
        if fuel.upper() in _FREE_FUELS:
            return Decimal(0)
        cost = self.price(record, fuel) * self.fuel_per_mwh(record, "Efficiency")
        # Dispa-SET charges biomass nothing for its CO2.
        if fuel.upper() != "BIO" and (tonnes := self.columns.number(record, "CO2Intensity")):
            cost += tonnes * self.price(record, "CO2")
        return cost
