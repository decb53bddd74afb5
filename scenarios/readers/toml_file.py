"""A scenario as TOML."""

import tomllib
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any

from market import InputError
from scenarios.faults import Locate, validated
from scenarios.readers.linked_files import named_files, with_files_read
from scenarios.readers.toml_places import locator
from scenarios.scenario import Scenario
from scenarios.schema import FORMAT_VERSION
from scenarios.text import read_text


def read_toml(path: Path, may_name_files: bool = True, day: date | None = None) -> Scenario:
    data, locate = read_versioned(path, FORMAT_VERSION)
    if "rounds" in data and data.keys() & {"scenario", "grid"}:
        raise InputError(f"{path} is an experiment, not a scenario: run it with `experiment`")
    if not may_name_files and (keys := named_files(data)):
        raise InputError(f"{path}: an upload cannot name another file, as {next(iter(keys))} does")
    data = {"name": path.stem} | with_files_read(data, path.parent, str(path), locate, day)
    repeats = list(_repeated_names(data.get("suppliers"), locate))
    return validated(Scenario, data, str(path), strict=True, locate=locate, known_faults=repeats)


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


def _repeated_names(suppliers: object, locate: Locate) -> Iterator[str]:
    """Found apart from the schema, which would come to them only once all else is sound."""
    seen = set()
    for place, supplier in enumerate(suppliers if isinstance(suppliers, list) else []):
        if isinstance(supplier, dict) and isinstance(name := supplier.get("name"), str):
            if name in seen:
                where = locate(("suppliers", place, "name"), False)
                yield f"{where}: duplicate supplier name {name!r}"
            seen.add(name)
