"""One date of the RTS-GMLC folder as a day-ahead market on its network."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from market import InputError
from market.support.names import listed
from scenarios.faults import describe
from scenarios.network import Bus, Line
from scenarios.readers import rts_gmlc
from scenarios.readers.rts_files import (
    HOURS,
    POINTERS,
    Pointer,
    columns_in,
    day_ahead_pointers,
    identifier,
    series_on,
    table_with,
)
from scenarios.readers.rts_storage import BATTERY_NOTE, battery_entries
from scenarios.schema import Section
from scenarios.supplier import Supplier
from scenarios.tables.table import Table
from scenarios.two_sided import Store

_Series = Mapping[Pointer, list[float]]
_Entry = TypeVar("_Entry", bound=Section)

_SOURCE_FOLDERS = ("SourceData", "RTS_Data/SourceData", ".")
_LOAD, _RESERVE = ("area", "mwload"), ("reserve", "requirement")
_MOST, _LEAST = ("generator", "pmaxmw"), ("generator", "pminmw")
_INFLOW = ("generator", "naturalinflow")
_BATTERY = "STORAGE"
_LEFT_OUT = {_BATTERY: "for want of storage.csv, batteries", "CSP": "CSP plants with their storage"}
_TOTALS = ("total", "totals", "sum")
_SLOW = 8  # hours of minimum run: coal, combined cycles and the nuclear unit
_NOTES = (
    "Each area's load is spread by its buses' MW Load. Lines have the reactance X × Tr Ratio and "
    "the limit Cont Rating. Wind, solar and hydro cost nothing, and must be taken where they have "
    "a PMin series. Series are in MW, so the Scaling Factor is not applied.",
    f"The data has no initial state. Units with a minimum run of {_SLOW} hours or more begin on, "
    "at their minimum, and the others off; all are free to start or stop at once.",
)


def is_rts_gmlc(path: Path) -> bool:
    return (path / "SourceData").is_dir() or _source_folder(path) is not None


def _source_folder(path: Path) -> Path | None:
    return next((path / f for f in _SOURCE_FOLDERS if (path / f / POINTERS).is_file()), None)


def read_rts_folder(path: Path, day: date | None) -> dict[str, Any]:
    """The fields of a scenario."""
    folder = _source_folder(path) or path / "SourceData"
    pointers = day_ahead_pointers(folder)
    for pointer in pointers:
        if _kind(pointer) not in (_LOAD, _RESERVE, _MOST, _LEAST, _INFLOW):
            raise InputError(f"{pointer.where}: a series of this Parameter is not modelled")
    spinning = [p for p in pointers if _kind(p) == _RESERVE and "spin_up" in p.name.casefold()]
    if not (loads := [pointer for pointer in pointers if _kind(pointer) == _LOAD]):
        raise InputError(f"{folder / POINTERS} has no DAY_AHEAD series of an area's MW Load")
    outputs = [pointer for pointer in pointers if _kind(pointer) in (_MOST, _LEAST)]
    series = series_on(day, folder, [*loads, *spinning, *outputs])
    buses = _buses(folder / "bus.csv", {pointer: series[pointer] for pointer in loads})
    units = table_with(folder / "gen.csv", ("GEN UID", "Bus ID", "Unit Type", "PMax MW", "PMin MW"))
    stores = _take_batteries(units, folder / "storage.csv")
    suppliers, left_out, remarks = _suppliers(units, {p: series[p] for p in outputs})
    if others := [p.name for p in pointers if _kind(p) == _RESERVE and p not in spinning]:
        left_out.append(f"the reserves {listed(others, 10)}")
    reserve = f"the sum of {listed([p.name for p in spinning], 10)}" if spinning else "0"
    return {
        "suppliers": suppliers,
        "stores": stores,
        "buses": buses,
        "lines": [*_branches(folder / "branch.csv"), *_links(folder / "dc_branch.csv")],
        "demand": {
            "day": _totals([bus.demands for bus in buses]),
            "reserves": _totals([series[pointer] for pointer in spinning]),
        },
        "notes": [
            f"RTS-GMLC's day-ahead series for {day}. {_NOTES[0]}",
            f"Thermal units cost their heat rates × fuel price + VOM{remarks}. The reserve is "
            f"{reserve}, held anywhere by thermal units.",
            _NOTES[1],
            *[BATTERY_NOTE] * bool(stores),
            f"Left out: {'; '.join(['losses', 'shut-down costs', *left_out])}.",
        ],
    }


def _kind(pointer: Pointer) -> tuple[str, str]:
    return pointer.category, pointer.parameter


def _totals(rows: list[list[float]]) -> list[float]:
    return [math.fsum(row[hour] for row in rows) for hour in range(HOURS)]


def _checked(model: type[_Entry], table: Table, entries: list[dict[str, Any]]) -> list[_Entry]:
    """`entries` has one for each record, which is empty if the record is left out."""
    table.raise_faults()
    valid = []
    for record, entry in zip(table.records, entries, strict=True):
        if entry.get("name", "").casefold() in _TOTALS:
            table.faults.append(f"{table.place(record)} is a total: delete it")
        try:
            valid += [model.model_validate(entry)] if entry else []
        except ValidationError as error:
            table.faults += [f"{table.where(record)}: {describe(f, entry)}" for f in error.errors()]
    table.raise_faults()
    return valid


def _buses(path: Path, loads: _Series) -> list[Bus]:
    table = table_with(path, ("Bus ID", "Area", "MW Load"))
    columns = columns_in(table, ["MW Load"], ("Bus ID", "Area"), ("MW Shunt G", "lat", "lng"))
    areas = [identifier(columns, record, "Area") for record in table.records]
    weights = [float(columns.number(record, "MW Load")) for record in table.records]
    table.raise_faults()
    totals: dict[str, float] = {}
    for area, weight in zip(areas, weights, strict=True):
        totals[area] = totals.get(area, 0.0) + weight
    by_area = {pointer.name: values for pointer, values in loads.items()}
    for area in totals | by_area:
        if area in by_area and totals.get(area, 0) <= 0:
            table.faults.append(f"area {area!r} has a series of load, and no MW Load to spread it")
        elif area not in by_area and totals[area]:
            table.faults.append(f"area {area!r} has MW Load, and no series in {POINTERS}")
    table.raise_faults()
    entries = []
    for record, area, weight in zip(table.records, areas, weights, strict=True):
        share = weight / totals[area] if area in by_area else 0.0
        shunt = float(columns.number(record, "MW Shunt G"))
        demand = [share * load + shunt for load in by_area.get(area, [0.0] * HOURS)]
        place = {
            axis: float(columns.number(record, label))
            for axis, label in (("x", "lng"), ("y", "lat"))
            if columns.is_given(record, label)
        }
        entries.append({"name": identifier(columns, record, "Bus ID"), "demand": demand, **place})
    return _checked(Bus, table, entries)


def _lines(path: Path, *numeric: str) -> tuple[Table, Iterator[tuple[dict[str, str], list[float]]]]:
    texts = {"name": "UID", "from_bus": "From Bus", "to_bus": "To Bus"}
    table = table_with(path, [*texts.values(), *numeric])
    columns = columns_in(table, numeric, [*texts.values()])
    return table, (
        (
            {field: identifier(columns, record, label) for field, label in texts.items()},
            [float(columns.number(record, label)) for label in numeric],
        )
        for record in table.records
    )


def _branches(path: Path) -> list[Line]:
    table, rows = _lines(path, "X", "Tr Ratio", "Cont Rating")
    entries = [ends | {"reactance": x * (tap or 1), "limit": mw} for ends, (x, tap, mw) in rows]
    return _checked(Line, table, entries)


def _links(path: Path) -> list[Line]:
    if not path.exists():
        return []
    table, rows = _lines(path, "MW Load")
    return _checked(Line, table, [ends | {"limit": mw} for ends, (mw,) in rows])


def _take_batteries(table: Table, volumes: Path) -> list[Store]:
    """Out of the table, if their volumes are there to read."""
    columns = rts_gmlc.generator_columns(table)
    records = [r for r in table.records if columns.text(r, "Unit Type").upper() == _BATTERY]
    if not (records and volumes.exists()):
        return []
    entries = battery_entries(table, records, volumes)
    table.records = [record for record in table.records if record not in records]
    return _checked(Store, replace(table, records=records), entries)


def _suppliers(table: Table, outputs: _Series) -> tuple[list[Supplier], list[str], str]:
    """With what is left out, and any remarks on heat rates."""
    columns = rts_gmlc.generator_columns(table, "Bus ID")
    unused = {(pointer.name, _kind(pointer)): pointer for pointer in outputs}
    entries, left_out = list[dict[str, Any]](), Counter[str]()
    for record in table.records:
        name, kind = columns.text(record, "GEN UID"), columns.text(record, "Unit Type").upper()
        capacity, entry = float(columns.number(record, "PMax MW")), {}
        if rts_gmlc.is_thermal(columns, record):
            entry = _with_initial_state(rts_gmlc.thermal_entry(table, columns, record))
        elif most := unused.pop((name, _MOST), None):
            least = unused.pop((name, _LEAST), None)
            entry = _renewable(name, capacity, outputs[most], outputs[least] if least else None)
        elif kind in _LEFT_OUT or not capacity:
            left_out[_LEFT_OUT.get(kind, "units that make no energy")] += 1
        else:
            table.faults.append(f"{table.where(record)}: has no fuel price, and no PMax MW series")
        entries.append(entry and entry | {"bus": identifier(columns, record, "Bus ID")})
    suppliers = _checked(Supplier, table, entries)
    for pointer in unused.values():
        raise InputError(f"{pointer.where}: {pointer.name!r} is no renewable unit of gen.csv")
    remarks = f" ({'; '.join(table.notes)})" if table.notes else ""
    return suppliers, [f"{what} ({count})" for what, count in left_out.items()], remarks


def _with_initial_state(entry: dict[str, Any]) -> dict[str, Any]:
    if entry["time_up_minimum"] < _SLOW:
        return entry
    return entry | {"unit_on_t0": True, "power_output_t0": entry["min_output"]}


def _renewable(
    name: str, capacity: float, most: list[float], least: list[float] | None
) -> dict[str, Any]:
    return {
        "name": name,
        "capacity": max(capacity, *most),  # hydro's series pass its PMax
        "marginal_cost": 0.0,
        "startup_cost": 0.0,
        "capacity_by_period": most,
        "min_output_by_period": least,
    }
