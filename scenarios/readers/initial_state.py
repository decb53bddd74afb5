"""A unit's state before a day, from whichever of its status, hours and output a table gives."""

from collections.abc import Mapping
from typing import Any

from scenarios.readers.fleet_terms import TERMS
from scenarios.tables.advice import set_columns
from scenarios.tables.matching import Source
from scenarios.tables.table import Table

AT_THE_MINIMUM = {"power_output_t0": TERMS["power_output_t0"].keyword}


def set_initial_state(table: Table, entry: dict[str, Any], sources: Mapping[str, Source]) -> None:
    hours = entry.get("time_up_t0")
    sign = hours if "time_up_t0" in sources else entry.get("power_output_t0")
    if "unit_on_t0" not in sources and sign and sign > 0:
        entry["unit_on_t0"] = True
    is_on = entry.get("unit_on_t0")
    if hours and sources["time_up_t0"] == sources.get("time_down_t0"):
        del entry["time_up_t0"], entry["time_down_t0"]
        entry["time_up_t0" if is_on else "time_down_t0"] = hours if is_on else abs(hours)
    if not is_on or "power_output_t0" in sources:
        return
    entry["power_output_t0"] = entry.get("min_output")
    if AT_THE_MINIMUM.items() <= table.settings.columns.items():
        table.notes.append("units that are on begin a day at their minimum")
    else:
        table.ambiguous(
            "power_output_t0 is missing for the units that are on",
            f"add that column, or to put them at their minimum, {set_columns(AT_THE_MINIMUM)}",
        )
