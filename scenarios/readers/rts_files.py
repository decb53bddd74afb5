"""The tables of an RTS-GMLC folder, and one day of the series that they point to."""

import re
from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from market import InputError
from scenarios.readers.named_columns import NamedColumns, spelling
from scenarios.tables.grids import Cell, Line
from scenarios.tables.layout import open_table
from scenarios.tables.settings import TableSettings
from scenarios.tables.table import Table
from scenarios.text import decode, detect_encoding, read_bytes

POINTERS = "timeseries_pointers.csv"
HOURS = 24

_DATE = ("Year", "Month", "Day")


class Pointer(NamedTuple):
    category: str
    name: str
    parameter: str
    file: str
    where: str


def table_with(path: Path, labels: Sequence[str]) -> Table:
    known = {spelling(label): label for label in labels}
    # A folder takes no settings, so a code page that was guessed wrongly could not be put right.
    encoding = detect_encoding(raw := read_bytes(path))
    if not encoding.startswith("utf"):
        decode(path, raw, "utf-8", "Save the file as UTF-8.")
    settings = TableSettings.model_validate(path.name)
    return open_table(path, settings, lambda text: known.get(spelling(text)), ", ".join(labels))


def columns_in(
    table: Table, numeric: Sequence[str], texts: Sequence[str], optional: Sequence[str] = ()
) -> NamedColumns:
    columns = NamedColumns(table, [*numeric, *optional], texts)
    table.faults += [f"{key!r} is missing" for key in (*texts, *numeric) if key not in columns]
    table.raise_faults()
    return columns


def identifier(columns: NamedColumns, record: Line, label: str) -> str:
    """pandas may have saved bus 101 as 101.0."""
    return re.sub(r"^(\d+)\.0+$", r"\1", columns.text(record, label))


def day_ahead_pointers(folder: Path) -> list[Pointer]:
    labels = ("Simulation", "Category", "Object", "Parameter", "Data File")
    table, pointers, seen = table_with(folder / POINTERS, labels), [], set()
    columns = columns_in(table, (), labels)
    for record in table.records:
        simulation, category, name, parameter, file = (
            identifier(columns, record, k) for k in labels
        )
        where = f"{table.path}: {table.place(record)}"
        if spelling(simulation) not in ("dayahead", "realtime"):
            raise InputError(f"{where}: {simulation!r} is neither DAY_AHEAD nor REAL_TIME")
        if spelling(simulation) == "dayahead":
            pointer = Pointer(spelling(category), name, spelling(parameter), file, where)
            if pointer[:3] in seen:
                raise InputError(f"{where}: {name!r} has a series of {parameter!r} already")
            seen.add(pointer[:3])
            pointers.append(pointer)
    return pointers


def series_on(
    day: date | None, folder: Path, pointers: Iterable[Pointer]
) -> dict[Pointer, list[float]]:
    by_file: dict[str, list[Pointer]] = {}
    for pointer in pointers:
        by_file.setdefault(pointer.file, []).append(pointer)
    series = {}
    for group in by_file.values():
        table = table_with(_located(folder, group[0]), [*_DATE, "Period"])
        table.records = _records_on(day, table)
        columns = columns_in(table, ["Period", *(pointer.name for pointer in group)], ())
        hours = sorted(table.records, key=lambda record: columns.number(record, "Period"))
        if [columns.number(record, "Period") for record in hours] != [*range(1, HOURS + 1)]:
            table.faults.append(f"{day} should have each Period from 1 to {HOURS} once")
        for pointer in group:
            series[pointer] = [float(columns.number(record, pointer.name)) for record in hours]
        table.raise_faults()
    return series


def _located(folder: Path, pointer: Pointer) -> Path:
    """In any letter case, since the published pointers have HYDRO for the folder Hydro."""
    path = folder
    for part in PureWindowsPath(pointer.file).parts:
        if not (path / part).exists():
            siblings = path.iterdir() if path.is_dir() else ()
            alike = [each.name for each in siblings if each.name.casefold() == part.casefold()]
            if len(alike) != 1:
                raise InputError(f"{pointer.where}: cannot find {pointer.file!r}")
            part = alike[0]
        path /= part
    return path


def _records_on(day: date | None, table: Table) -> list[Line]:
    columns = columns_in(table, _DATE, ())
    year, month, day_of_month = (columns[label].place for label in _DATE)
    as_written: dict[tuple[Cell, ...], list[Line]] = {}
    for record in table.records:
        key = record.cells[year], record.cells[month], record.cells[day_of_month]
        as_written.setdefault(key, []).append(record)
    by_date: dict[date, list[Line]] = {}
    for records in as_written.values():
        try:
            when = date(*(int(columns.number(records[0], label)) for label in _DATE))
            by_date.setdefault(when, []).extend(records)
        except (ValueError, OverflowError):
            table.faults.append(f"{table.place(records[0])}: Year, Month and Day make no date")
    if not by_date and not table.faults:
        table.faults.append("has no rows")
    table.raise_faults()
    if day is None or day not in by_date:
        cause = f"{table.path} has no {day}" if day else "RTS-GMLC is read one day at a time"
        raise InputError(f"{cause}: give a --date from {min(by_date)} to {max(by_date)}")
    return by_date[day]
