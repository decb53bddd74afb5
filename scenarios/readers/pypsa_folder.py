"""Checks that PyPSA reads a folder of CSV files as they are written.

It takes an unknown heading for the user's own, "no" for True, and a series' rows by their place.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from market import InputError
from scenarios.faults import refusal
from scenarios.readers.pypsa_components import Findings, named
from scenarios.tables.headings import key_of

_OF_NETWORK = ("network", "snapshots", "investment_periods", "scenarios")
_SNAPSHOT_HEADINGS = ("snapshot", "period", "timestep", "objective", "stores", "generators")
_UNCHECKED = ("shapes", "sub_networks", "carriers")  # of no effect
_NUMBER = re.compile(r"\s*[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf)\s*", re.I | re.ASCII)
_NUMBER_OR_BLANK = re.compile(f"{_NUMBER.pattern}|", _NUMBER.flags)
_NUMBER_OR_UNSET = re.compile(f"{_NUMBER.pattern}|nan|", _NUMBER.flags)
_FLAG = re.compile(r"True|TRUE|true|False|FALSE|false")
_DIGIT_FLAG = re.compile(r"[01](\.0)?|")
_WHOLE = re.compile(r"\s*[+-]?\d+(\.0*)?\s*|", re.ASCII)
_UNIT = re.compile(r"\s*[(\[].*")
_LONGEST_CELL = 2**31 - 1  # a line's shape may pass the csv module's usual limit


class _File(NamedTuple):
    name: str
    headings: list[str]
    rows: list[list[str]]

    def column(self, place: int) -> list[str]:
        return [row[place] for row in self.rows]


def is_pypsa_folder(folder: Path) -> bool:
    if not all((folder / name).is_file() for name in ("buses.csv", "generators.csv")):
        return False
    return (folder / "network.csv").is_file() or any(
        heading.startswith("p_nom") for heading in _read(folder / "generators.csv").headings
    )


def import_folder(pypsa: Any, folder: Path, needs_dates: bool, findings: Findings) -> Any:
    """The `pypsa.Network` that it holds."""
    kinds = {each.list_name: each for each in pypsa.components.types.all_components.values()}
    paths = {p.name: p for p in sorted(folder.iterdir()) if p.suffix.lower() == ".csv"}
    snapshots = _read(paths["snapshots.csv"]) if "snapshots.csv" in paths else None
    faults = list(_snapshot_faults(snapshots, needs_dates)) if snapshots else []
    unread, tables = [], {}
    for name, path in paths.items():
        kind, _, attribute = path.stem.partition("-")
        if not _is_known(name, kinds):
            unread.append(name)
            if _is_known(name.lower(), kinds):
                faults.append(f"{name} is passed over by PyPSA: name it {name.lower()}")
        elif kind in (*_OF_NETWORK, *_UNCHECKED) or attribute.endswith("-pw"):
            continue
        elif not attribute:
            tables[kind] = _read(path)
            faults += _table_faults(tables[kind], kinds[kind].defaults)
        elif f"{kind}.csv" not in paths:
            faults.append(f"{name} needs {kind}.csv beside it")
        elif kinds[kind].defaults.at[attribute, "status"] != "Output":
            faults += _series_faults(_read(path), snapshots)
    if not faults:
        network = pypsa.Network()
        network.import_from_csv_folder(folder.resolve())
        faults = [f for kind in tables for f in _name_faults(tables[kind], network.c[kind])]
    if faults:
        raise refusal(str(folder), faults)
    findings.notes += [f"did not read {named(unread)}"] * bool(unread)
    return network


def _is_known(name: str, kinds: dict[str, Any]) -> bool:
    kind, _, attribute = name.removesuffix(".csv").removesuffix("-pw").partition("-")
    if not attribute:
        return kind in kinds or kind in _OF_NETWORK
    return kind in kinds and attribute in kinds[kind].defaults.index


def _read(path: Path) -> _File:
    advice = "PyPSA needs UTF-8, commas, one row of headings, and rows as wide as that"
    csv.field_size_limit(_LONGEST_CELL)
    try:
        text = path.read_bytes().decode("utf-8-sig")
        rows = list(csv.reader(io.StringIO(text, newline=""), strict=True))
    except (OSError, UnicodeError, csv.Error) as error:
        raise InputError(f"{path} cannot be read ({error}). {advice}") from None
    filled = [(n, row) for n, row in enumerate(rows, 1) if len(row) > 1 or "".join(row).strip()]
    if not filled or "\0" in text:
        raise InputError(f"{path} holds no text in UTF-8. {advice}")
    headings = filled[0][1]
    if len(headings) == 1 and re.search(r"[;\t|]|\s\s", headings[0]):
        raise InputError(f"{path} has no commas between its headings. {advice}")
    for number, row in filled:
        if len(row) != len(headings):
            raise InputError(
                f"{path}: row {number} has {len(row)} cells, and the first {len(headings)}. "
                + advice
            )
    if twice := [each for each, count in Counter(headings).items() if each and count > 1]:
        raise InputError(f"{path} repeats the heading {named(twice)}")
    return _File(path.name, headings, [row for _, row in filled[1:]])


def _heading_faults(file: _File, attributes: list[str]) -> Iterator[str]:
    by_key = {key_of(name): name for name in attributes if name not in file.headings}
    for heading in file.headings[1:]:
        if heading not in attributes and (meant := by_key.get(key_of(_UNIT.sub("", heading)))):
            yield f"{file.name}: PyPSA passes over the heading {heading!r}: write {meant}"


def _table_faults(file: _File, attributes: pd.DataFrame) -> Iterator[str]:
    inputs = attributes[attributes["status"] != "Output"]
    first, *others = file.headings
    if "name" in others or (first != "name" and first in inputs.index):
        yield f"{file.name}: the first column must be the names"
    yield from _heading_faults(file, list(inputs.index))
    names = Counter(file.column(0))
    if any(not name.strip() for name in names):
        yield f"{file.name} has a row without a name"
    elif twice := [name for name, count in names.items() if count > 1]:
        yield f"{file.name} repeats the name {named(twice)}"
    for place, heading in enumerate(others, 1):
        kind = inputs["typ"].get(heading)
        if kind is bool and not all(map(_DIGIT_FLAG.fullmatch, file.column(place))):
            # Among words, PyPSA takes a blank for False whatever the default.
            blank = "" if inputs.at[heading, "default"] else "|"
            yield from _cell_faults(file, place, re.compile(_FLAG.pattern + blank), "True or False")
        elif kind is int:
            yield from _cell_faults(file, place, _WHOLE, "a whole number")
        elif kind is float:
            form = _NUMBER_OR_UNSET if pd.isna(inputs.at[heading, "default"]) else _NUMBER_OR_BLANK
            is_size = heading.endswith("_nom")  # whose default nobody means
            yield from _cell_faults(file, place, _NUMBER if is_size else form, "a plain number")


def _cell_faults(file: _File, place: int, form: re.Pattern[str], wanted: str) -> Iterator[str]:
    if row := next((row for row in file.rows if not form.fullmatch(row[place])), None):
        yield f"{file.name}: {file.headings[place]} of {row[0]!r} is {row[place]!r}, not {wanted}"


def _name_faults(file: _File, components: Any) -> Iterator[str]:
    if lost := [name for name in file.column(0) if name not in components.static.index]:
        yield (
            f"{file.name}: PyPSA does not keep the name {named(lost)} as text: "
            "rename it, or export to netCDF"
        )


def _snapshot_faults(file: _File, needs_dates: bool) -> Iterator[str]:
    yield from _heading_faults(file, [*_SNAPSHOT_HEADINGS, "weightings"])
    if not file.rows:
        yield f"{file.name} has no snapshots"
    if file.headings[0] in _SNAPSHOT_HEADINGS[3:]:
        yield f"{file.name}: the first column must be the snapshots or their numbers"
    if needs_dates and "snapshot" in file.headings:
        times = file.column(file.headings.index("snapshot"))
        # PyPSA would guess which of 01/02 is the month.
        if others := [each for each in times if isinstance(_moment(each), str)]:
            yield f"{file.name}: --date needs snapshots as YYYY-MM-DD hh:mm, not {others[0]!r}"


def _series_faults(file: _File, snapshots: _File | None) -> Iterator[str]:
    if len(file.rows) != (count := len(snapshots.rows) if snapshots else 1):
        yield f"{file.name} has {len(file.rows)} rows, and snapshots.csv must list as many"
    elif snapshots and count > 1:
        places = [
            0,
            *(n for n, name in enumerate(snapshots.headings) if name in _SNAPSHOT_HEADINGS[:3]),
        ]
        orders = [[str(n) for n in range(count)], *map(snapshots.column, places)]
        if [*map(_moment, file.column(0))] not in ([*map(_moment, each)] for each in orders):
            yield f"{file.name}: the first column must follow that of snapshots.csv, row for row"
    if len(file.headings) == 1 and file.headings[0] not in ("", "name", "snapshot"):
        yield f"{file.name}: the first column must be the snapshots"
    for place in range(1, len(file.headings)):
        if fault := next(_cell_faults(file, place, _NUMBER_OR_UNSET, "a plain number"), None):
            yield fault
            return


def _moment(text: str) -> datetime | str:
    with suppress(ValueError):
        return datetime.fromisoformat(text.strip())
    return text.strip()
