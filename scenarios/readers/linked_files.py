"""The files that a scenario names, for its participants, its network and its demand."""

from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

from market import InputError
from scenarios.faults import Locate, refusal, validated
from scenarios.readers.fleet import has_dates, no_dates, read_fleet
from scenarios.readers.period_faults import period_faults
from scenarios.schema import Section
from scenarios.tables.bus_names import BusNames
from scenarios.tables.settings import (
    BusSettings,
    BuyerSettings,
    DemandSettings,
    LineSettings,
    StoreSettings,
    TableSettings,
)
from scenarios.tables.table import Table

_OTHER_SIDES = ("buyers", "stores")
_LISTS_OR_TABLES = ("buses", "lines", *_OTHER_SIDES)


class _DayFile(Section):
    day: DemandSettings | None = None


class _DemandFiles(_DayFile):
    profile: DemandSettings | None = None
    days: list[_DayFile] | None = None


class _Files(Section):
    fleet: TableSettings | None = None
    buses: BusSettings | None = None
    lines: LineSettings | None = None
    buyers: BuyerSettings | None = None
    stores: StoreSettings | None = None
    demand: _DemandFiles = _DemandFiles.model_construct()


_NO_FILES = _Files.model_construct()


def named_files(data: dict[str, Any]) -> dict[str, Any]:
    """The part of a scenario's fields that names files."""
    demand = data.get("demand")
    demand = {"profile": demand} if isinstance(demand, str) else demand
    files = _table_names(demand, "profile", "day")
    days = demand.get("days") if isinstance(demand, dict) else None
    if isinstance(days, list) and any(of_days := [_table_names(each, "day") for each in days]):
        files["days"] = of_days
    named = {key: data[key] for key in _LISTS_OR_TABLES if _names_a_file(data.get(key))}
    if "fleet" in data:
        named = {"fleet": data["fleet"]} | named
    return named | ({"demand": files} if files else {})


def _table_names(demand: object, *forms: str) -> dict[str, Any]:
    given = demand if isinstance(demand, dict) else {}
    return {
        form: given[form] for form in forms if isinstance(given.get(form), str | PathLike | dict)
    }


def _names_a_file(value: object) -> bool:
    return isinstance(value, str | PathLike) or (isinstance(value, dict) and "file" in value)


def with_files_read(
    data: dict[str, Any],
    folder: Path,
    source: str,
    locate: Locate | None = None,
    day: date | None = None,
) -> dict[str, Any]:
    """The same fields, with the contents of files in `folder` in place of their names.

    `day` is the date to pick from a demand table, whatever its settings say.
    """
    named = named_files(data)
    files = validated(_Files, named, source, strict=True, locate=locate) if named else _NO_FILES
    data, notes = dict(data), list[str]()
    has_table = bool(files.demand.profile or files.demand.day)
    if day and not (has_table or (files.fleet and has_dates(folder / files.fleet.file))):
        raise no_dates(source)
    buses = _read_buses(data, files.buses, folder, source, notes)
    of_fleet: dict[str, list[Any]] = {}
    if files.fleet:
        if "suppliers" in data:
            raise InputError(f"{source}: give either [[suppliers]] or fleet, not both")
        del data["fleet"]
        paths = {key: folder / each.file for key, each in files if key in _LISTS_OR_TABLES and each}
        fleet = read_fleet(folder / files.fleet.file, files.fleet, day, buses, paths)
        of_fleet = {key: entries for key in _OTHER_SIDES if (entries := fleet.pop(key, None))}
        notes, data = fleet.pop("notes") + notes, fleet | data
    buses = buses or BusNames.of(data.get("buses"))
    if files.lines:
        from scenarios.readers.line_table import LineTable

        if not buses:
            raise InputError(
                f"{source}: the lines of {files.lines.file} need buses, which say where the demand "
                "is: list them as [[buses]], or set buses to a table of their names and demands"
            )
        lines = LineTable(folder / files.lines.file, files.lines, buses)
        data["lines"] = lines.read()
        notes.append(lines.table.summary())
    tables = _read_other_sides(data, files, folder, buses)
    notes += [table.summary() for table in tables.values()]
    notes += _add_those_of_fleet(data, of_fleet)
    notes += _read_demand(data, files.demand, folder, source, day)
    _check_periods(data, tables, source, locate)
    own_notes = data.get("notes", [])
    return data | {"notes": own_notes + notes} if notes and isinstance(own_notes, list) else data


def _read_demand(
    data: dict[str, Any], files: _DemandFiles, folder: Path, source: str, day: date | None
) -> list[str]:
    """Changes `data`, and gives notes."""
    notes = []

    def read(written: object, settings: DemandSettings, form: str) -> dict[str, Any]:
        from scenarios.readers.demand_table import read_demand_table

        demand, note = read_demand_table(folder / settings.file, settings, form)
        written = written if isinstance(written, dict) else {}
        if "reserves" in demand.keys() & written.keys():
            raise InputError(f"{source}: reserves are given both here and in {settings.file}")
        notes.append(note)
        return written | demand

    for form, settings in (("profile", files.profile), ("day", files.day)):
        if settings:
            settings = settings.model_copy(update={"date": day}) if day else settings
            data["demand"] = read(data["demand"], settings, form)
    if files.days:
        pairs = zip(data["demand"]["days"], files.days, strict=True)
        days = [read(each, file.day, "day") if file.day else each for each, file in pairs]
        data["demand"] = data["demand"] | {"days": days}
    return list(dict.fromkeys(notes))


def _read_other_sides(
    data: dict[str, Any], files: _Files, folder: Path, buses: BusNames | None
) -> dict[str, Table]:
    """Adds the buyers and the stores to `data`, and gives their tables by the same keys."""
    tables = {}
    if files.buyers:
        from scenarios.readers.buyer_table import BuyerTable

        buyers = BuyerTable(folder / files.buyers.file, files.buyers, buses)
        data["buyers"], tables["buyers"] = buyers.read(), buyers.table
    if files.stores:
        from scenarios.readers.store_table import StoreTable

        stores = StoreTable(folder / files.stores.file, files.stores, buses)
        data["stores"], tables["stores"] = stores.read(), stores.table
    return tables


def _add_those_of_fleet(data: dict[str, Any], of_fleet: dict[str, list[Any]]) -> list[str]:
    """With notes. They go last, so that the scenario's own keep their places in its file."""
    notes = []
    for key, entries in of_fleet.items():
        if (own := data.get(key)) is None:
            data[key] = entries
        elif own in ([], ()):
            notes.append(f"The fleet's {key} ({len(entries):,}) are left out, as {key} = [].")
        elif isinstance(own, list | tuple):
            data[key] = [*own, *entries]
            notes.append(f"The fleet's {key} ({len(entries):,}) join the scenario's own.")
    return notes


def _check_periods(
    data: dict[str, Any], tables: dict[str, Table], source: str, locate: Locate | None
) -> None:
    faults = []
    for key, place, fault in period_faults(data):
        where = locate((key, place), False) if locate else ""
        if table := tables.get(key):
            own = table.records[place : place + 1]
            where = f"{table.path.name}, {table.place(own[0])}" if own else ""
        faults.append(f"{where}: " * bool(where) + fault)
    if faults:
        raise refusal(source, faults)


def _read_buses(
    data: dict[str, Any], settings: BusSettings | None, folder: Path, source: str, notes: list[str]
) -> BusNames | None:
    """Adds to `data` and `notes`. The buses come first, since the other tables refer to them."""
    for key in _LISTS_OR_TABLES:
        if isinstance(data.get(key), dict) and "file" not in data[key]:
            raise InputError(
                f"{source}: [{key}] names no file. Set file to a table, "
                f"or head each entry [[{key}]], with two brackets"
            )
    if not settings:
        return BusNames.of(data.get("buses"))
    from scenarios.readers.bus_table import BusTable

    table = BusTable(folder / settings.file, settings)
    data["buses"] = table.read()
    notes.append(table.table.summary())
    return table.bus_names()
