"""Picks the reader for a file that holds a fleet."""

from pathlib import Path
from typing import Any

from market import InputError
from scenarios.readers.fleet_table import read_fleet_table
from scenarios.readers.pglib import read_pglib


def read_fleet(path: Path) -> dict[str, Any]:
    """The fields of a scenario that the file gives."""
    match path.suffix.lower():
        case ".json":
            return read_pglib(path)
        case ".csv":
            return {"suppliers": read_fleet_table(path)}
        case _:
            raise InputError(f"{path}: expected a file that ends in .toml, .json or .csv")
