"""A scenario as TOML."""

import tomllib
from collections.abc import Iterator
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any

from market import InputError
from market.support.names import unknown_name
from scenarios.faults import ENTRIES, Locate, title_of, validated
from scenarios.readers.linked_files import named_files, with_files_read
from scenarios.readers.toml_places import locator
from scenarios.scenario import Scenario
from scenarios.schema import FORMAT_VERSION
from scenarios.tables.bus_names import BusNames
from scenarios.text import read_text

_MOST_UNKNOWN = 10
_PARTICIPANTS = ("suppliers", "buyers", "stores")
_AT_A_BUS = {**dict.fromkeys(_PARTICIPANTS, ("bus",)), "lines": ("from_bus", "to_bus")}


def read_toml(path: Path, may_name_files: bool = True, day: date | None = None) -> Scenario:
    data, locate = read_versioned(path, FORMAT_VERSION)
    if "rounds" in data and data.keys() & {"scenario", "grid"}:
        raise InputError(f"{path} is an experiment, not a scenario: run it with `experiment`")
    if not may_name_files and (keys := named_files(data)):
        raise InputError(f"{path}: an upload cannot name another file, as {next(iter(keys))} does")
    data = {"name": path.stem} | with_files_read(data, path.parent, str(path), locate, day)
    faults = [*_repeated_names(data, locate), *islice(_unknown_buses(data, locate), _MOST_UNKNOWN)]
    return validated(Scenario, data, str(path), strict=True, locate=locate, known_faults=faults)


def read_versioned(path: Path, known: int) -> tuple[dict[str, Any], Locate]:
    """The keys of a TOML file, less its `format_version`, and a way to find them in it."""
    text = read_text(path)
    try:
        data = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    version = data.pop("format_version", None)
    if version is None:
        raise InputError(f"{path}: the first line should be format_version = {known}")
    check_version(version, known, str(path))
    return data, locator(text)


def check_version(version: object, known: int, source: str) -> None:
    if type(version) is not int or version != known:
        raise InputError(
            f"{source}: format_version is {version!r}, and this Breakeven reads {known}"
        )


def _repeated_names(data: dict[str, Any], locate: Locate) -> Iterator[str]:
    """Found apart from the schema, which would come to them only once all else is sound."""
    participants = set[str]()
    for key, noun in ENTRIES.items():
        seen = participants if key in _PARTICIPANTS else set()
        for place, name in _labels(data.get(key), "name"):
            if name in seen:
                yield f"{locate((key, place, 'name'), False)}: duplicate {noun} name {name!r}"
            seen.add(name)


def _unknown_buses(data: dict[str, Any], locate: Locate) -> Iterator[str]:
    """Likewise, and the schema knows no rows."""
    if not (buses := BusNames.of(data.get("buses"))):
        return
    for key, fields in _AT_A_BUS.items():
        for field in fields:
            for place, name in _labels(data.get(key), field):
                if name.strip() not in buses.names:
                    where = f"{locate((key, place, field), False)}: {title_of(data, key, place)}"
                    yield f"{where}: {unknown_name('bus', name, buses.names)}"


def _labels(entries: object, field: str) -> Iterator[tuple[int, str]]:
    for place, entry in enumerate(entries if isinstance(entries, list) else []):
        if isinstance(entry, dict) and type(label := entry.get(field)) in (str, int):
            yield place, str(label)
