"""Picks the reader for a file that holds a fleet."""

from pathlib import Path
from typing import Any

from market import InputError
from scenarios.tables.grids import SUFFIXES
from scenarios.tables.settings import TableSettings


def read_fleet(path: Path, settings: TableSettings | None = None) -> dict[str, Any]:
    """The fields of a scenario that the file gives."""
    from scenarios.readers.fleet_table import read_fleet_table
    from scenarios.readers.pglib import read_pglib

    if path.suffix.lower() in SUFFIXES:
        return read_fleet_table(path, settings or TableSettings.model_validate(path.name))
    if path.suffix.lower() != ".json":
        raise InputError(
            f"{path}: expected a name that ends in .toml, .json, {', '.join(SUFFIXES)}"
        )
    if settings and (unused := settings.model_fields_set - {"file"}):
        raise InputError(f"{path} is not a table, so {', '.join(sorted(unused))} cannot apply")
    return read_pglib(path)
