"""GenX's `Thermal.csv`, or its older `Generators_data.csv`. A row is a cluster of like units."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any, ClassVar

from scenarios.readers.named_columns import spelling
from scenarios.readers.tool_table import FOLLOWS_A_SERIES, NO_GENERATOR, ToolTable
from scenarios.tables.advice import set_columns
from scenarios.tables.grids import Line
from scenarios.tables.values import rounded

_SIZE, _EXISTING = "Cap_Size", "Existing_Cap_MW"
_VOM, _HEAT_RATE = "Var_OM_Cost_per_MWh", "Heat_Rate_MMBTU_per_MWh"
_START, _START_FUEL = "Start_Cost_per_MW", "Start_Fuel_MMBTU_per_MW"
_RAMPS = {
    "Ramp_Up_Percentage": ("ramp_up_limit", "ramp_startup_limit"),
    "Ramp_Dn_Percentage": ("ramp_down_limit", "ramp_shutdown_limit"),
}
# The older file flags each row's kind. The newer have a file for each, with columns of its own.
_KINDS = {
    NO_GENERATOR: (("STOR", "FLEX"), ("Eff_Up", "Max_Flexible_Demand_Delay")),
    FOLLOWS_A_SERIES: (
        ("VRE", "HYDRO", "MUST_RUN"),
        ("Num_VRE_Bins", "Hydro_Energy_to_Power_Ratio"),
    ),
}
_ROUNDING = Decimal("0.005")  # of a cluster's size, which is often given to a few digits


class GenX(ToolTable):
    READING = (
        "as in GenX, where minimums, ramps and start costs are per MW of a unit, a row holds "
        "Existing_Cap_MW ÷ Cap_Size units, and costs include fuel"
    )
    PLAIN: ClassVar = {
        "capacity": (_SIZE, _EXISTING),
        "time_up_minimum": ("Up_Time",),
        "time_down_minimum": ("Down_Time",),
    }
    DERIVED: ClassVar = {
        "count": (_EXISTING,),
        "min_output": ("Min_Power",),
        "marginal_cost": (_VOM, _HEAT_RATE),
        "startup_cost": (_START, _START_FUEL),
        **{field: (label,) for label, fields in _RAMPS.items() for field in fields},
    }
    OTHERS = (
        *("THERM", "Model", "Commit"),
        *(label for flags, marks in _KINDS.values() for label in flags + marks),
    )
    NOT_MODELLED = (
        *("MULTI_FUELS", "PWFU_Fuel_Usage_Zero_Load_MMBTU_per_h"),
        *("PWFU_Heat_Rate_MMBTU_per_MWh_1", "CCS_Disposal_Cost_per_Metric_Ton"),
        "Production_Tax_Credit_per_MWh",
    )
    FUEL, PRICE_UNITS = "Fuel", "in $/MMBtu"
    BUS = "Zone"

    @staticmethod
    def recognises(headings: set[str]) -> bool:
        groups = (_SIZE, _EXISTING), ("Min_Power", _VOM, _HEAT_RATE, _START, *_RAMPS)
        return all(headings & set(map(spelling, labels)) for labels in groups)

    def obstacle(self, record: Line) -> str:
        kind = self._kind(record)
        is_unbuilt = self._is_counted() and not self.columns.number(record, _EXISTING)
        return f"as {_EXISTING} is 0" if is_unbuilt and kind != NO_GENERATOR else kind

    def select_rows(self) -> None:
        records = self.table.records
        if self._is_counted() and not any(self.columns.number(r, _EXISTING) for r in records):
            self.table.ambiguous(
                f"{_EXISTING} is 0 throughout, so nothing is built yet",
                f"for one unit of each, {set_columns({'count': 1})}",
            )
        super().select_rows()

    def derive(self, record: Line, given: Mapping[str, Any], size: Decimal) -> dict[str, Any]:
        number, entry = self.columns.number, dict[str, Any]()
        is_committed = not (
            self._kind(record)
            or 2 in (number(record, "THERM"), number(record, "Model"))
            or not number(record, "Commit", 1)
        )
        if self._is_counted() and is_committed and size:
            entry["count"] = self._count(record, size)
        elif self._is_counted() and self.sources["capacity"] == self.plain["capacity"]:
            entry["capacity"] = float(size := number(record, _EXISTING))
        least = Decimal(1) if number(record, "MUST_RUN") else number(record, "Min_Power")
        entry |= self._limits(record, size, least, is_committed, given)
        if not is_committed:
            entry |= {"must_run": bool(least), "time_up_minimum": 1, "time_down_minimum": 1}
        if "marginal_cost" not in given and "marginal_cost" in self.derived:
            if _HEAT_RATE not in self.columns and self.fuel(record).casefold() not in ("", "none"):
                self.lacks(_HEAT_RATE)
            entry["marginal_cost"] = rounded(self._cost(record, _VOM, _HEAT_RATE))
        if "startup_cost" not in given and "startup" not in given:
            per_mw = self._cost(record, _START, _START_FUEL) if is_committed else 0
            entry["startup_cost"] = rounded(size * per_mw)
        return entry

    def _is_counted(self) -> bool:
        return _EXISTING in self.columns and "count" not in self.sources

    def _kind(self, record: Line) -> str:
        is_flagged = "THERM" in self.columns
        for kind, (flags, marks) in _KINDS.items():
            is_marked = not is_flagged and self.present(*marks) and not self.present(_START)
            if is_marked or any(self.columns.number(record, flag) for flag in flags):
                return kind
        return ""

    def _count(self, record: Line, size: Decimal) -> int:
        units = self.columns.number(record, _EXISTING) / size
        if abs(units - round(units)) > _ROUNDING * units:
            self.table.ambiguous(
                f"{self.columns.where(record, _EXISTING)} makes {units:.3g} units",
                "mend it, or for one unit to a row, "
                + set_columns({"capacity": self.columns[_EXISTING].label}),
            )
        return max(1, round(units))

    def _limits(
        self, record: Line, size: Decimal, least: Decimal, starts: bool, given: Mapping[str, Any]
    ) -> dict[str, float]:
        limits = {"min_output": given.get("min_output") or rounded(least * size)}
        for label, (running, at_an_end) in _RAMPS.items():
            if self.columns.is_given(record, label) and running not in given:
                limits[running] = rounded(self.columns.number(record, label) * size)
                if starts:
                    limits[at_an_end] = max(limits["min_output"], limits[running])
        return {field: limit for field, limit in limits.items() if field not in given}

    def _cost(self, record: Line, money: str, heat: str) -> Decimal:
        fuel, burnt = self.fuel(record), self.columns.number(record, heat)
        price = self.price(record, fuel) if burnt and fuel.casefold() != "none" else 0
        return self.columns.number(record, money) + burnt * price
