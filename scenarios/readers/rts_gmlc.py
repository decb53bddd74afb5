"""RTS-GMLC's `gen.csv`, whose costs are heat rates times fuel prices."""

import math
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from scenarios.readers.named_columns import NamedColumns
from scenarios.readers.start_costs import start_costs
from scenarios.tables.grids import Line
from scenarios.tables.table import Table
from scenarios.tables.values import rounded

_THERMAL = ("CT", "CC", "STEAM", "NUCLEAR")
_WHY_LEFT_OUT = {"STORAGE": "its volume is in another file", "SYNC_COND": "it makes no energy"}
_STATES = ("Hot", "Warm", "Cold")
_FUEL = "Fuel Price $/MMBTU"
_REQUIRED = (
    *("PMax MW", "PMin MW", "Min Down Time Hr", "Min Up Time Hr", "Ramp Rate MW/Min"),
    *(f"Start Time {state} Hr" for state in _STATES),
    *(f"Start Heat {state} MBTU" for state in _STATES),
    *("Non Fuel Start Cost $", _FUEL, "HR_avg_0", "VOM"),
)
_SEGMENTS = [(f"Output_pct_{number}", f"HR_incr_{number}") for number in range(1, 10)]
_READING = (
    "read as RTS-GMLC's generators: PMax MW as capacity, PMin MW as min_output, heat rates × fuel "
    "price + VOM as the cost curve, start heats × fuel price + non-fuel cost as start-up costs, "
    "and ramp rates and run times, the latter rounded up; assumed all to be off before a day"
)


def recognises(table: Table) -> bool:
    return {"gen uid", "hr_avg_0"} <= {column.label.casefold() for column in table.columns}


def generator_columns(table: Table, *other_texts: str) -> NamedColumns:
    texts = ("GEN UID", "Unit Type", *other_texts)
    optional = [label for segment in _SEGMENTS for label in segment]
    columns = NamedColumns(table, [*_REQUIRED, *optional], texts)
    table.faults += [f"{key!r} is missing" for key in (*texts, *_REQUIRED) if key not in columns]
    table.raise_faults()
    table.names = table.find("GEN UID")
    return columns


def is_thermal(columns: NamedColumns, record: Line) -> bool:
    return columns.text(record, "Unit Type").upper() in _THERMAL or bool(
        columns.is_given(record, _FUEL) and columns.number(record, _FUEL)
    )


def entries(table: Table) -> Iterator[tuple[Line, dict[str, Any]]]:
    columns = generator_columns(table)
    table.notes.append(_READING)
    left_out: Counter[str] = Counter()
    for record in table.records:
        if is_thermal(columns, record):
            yield record, thermal_entry(table, columns, record)
        else:
            left_out[columns.text(record, "Unit Type").upper()] += 1
    reasons: dict[str, list[str]] = {}
    for kind, rows in left_out.items():
        reason = _WHY_LEFT_OUT.get(kind, "their output follows time series in other files")
        reasons.setdefault(reason, []).append(f"{rows} {kind}")
    table.notes += [f"left out {', '.join(kinds)}, as {why}" for why, kinds in reasons.items()]
    columns.note_ignored()


def thermal_entry(table: Table, columns: NamedColumns, record: Line) -> dict[str, Any]:
    ramp = rounded(60 * columns.number(record, "Ramp Rate MW/Min"))
    hours_down = max(1, math.ceil(columns.number(record, "Min Down Time Hr")))
    return {
        "name": columns.text(record, "GEN UID"),
        "capacity": float(columns.number(record, "PMax MW")),
        "min_output": float(columns.number(record, "PMin MW")),
        "piecewise_production": _cost_curve(table, columns, record),
        "startup": _start_costs(columns, record, hours_down),
        "ramp_up_limit": ramp,
        "ramp_down_limit": ramp,
        "time_up_minimum": math.ceil(columns.number(record, "Min Up Time Hr")),
        "time_down_minimum": hours_down,
    }


def _cost_curve(table: Table, columns: NamedColumns, record: Line) -> list[dict[str, float]]:
    def cost_per_mwh(heat_rate: Decimal) -> Decimal:  # from BTU/kWh
        return heat_rate / 1000 * columns.number(record, _FUEL) + columns.number(record, "VOM")

    segments = [
        (columns.number(record, share), columns.number(record, heat_rate))
        for share, heat_rate in _SEGMENTS
        if columns.is_given(record, share)
    ]
    average = columns.number(record, "HR_avg_0")
    if segments and not any(heat_rate for _, heat_rate in segments):
        name = columns.text(record, "GEN UID")
        table.notes.append(f"{name!r} has no incremental heat rate, so its average one serves")
        segments = [(share, average) for share, _ in segments]
    output = columns.number(record, "PMin MW")
    points = [(output, output * cost_per_mwh(average))]
    for share, heat_rate in segments:
        (start, cost), end = points[-1], share * columns.number(record, "PMax MW")
        points.append((end, cost + (end - start) * cost_per_mwh(heat_rate)))
    return [{"mw": rounded(mw), "cost": rounded(cost)} for mw, cost in points]


def _start_costs(columns: NamedColumns, record: Line, hours_down: int) -> list[dict[str, float]]:
    price, other = columns.number(record, _FUEL), columns.number(record, "Non Fuel Start Cost $")
    costs = [
        (
            math.ceil(columns.number(record, f"Start Time {state} Hr")),
            columns.number(record, f"Start Heat {state} MBTU") * price + other,
        )
        for state in _STATES
    ]
    return start_costs(costs, hours_down)
