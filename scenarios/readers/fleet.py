"""Picks the reader for a file or folder that holds a fleet, and perhaps its network."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

from market import InputError
from scenarios.tables.bus_names import BusNames
from scenarios.tables.grids import SUFFIXES
from scenarios.tables.settings import TableSettings


def no_dates(source: str) -> InputError:
    return InputError(
        f"--date picks from a table of demands, and {source} names none: give one with --demand"
    )


def has_dates(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() == ".nc"


def read_fleet(
    path: Path,
    settings: TableSettings | None = None,
    day: date | None = None,
    buses: BusNames | None = None,
    other_tables: Mapping[str, Path] | None = None,
) -> dict[str, Any]:
    """The fields of a scenario that it gives. `day` is for those that `has_dates`.

    `other_tables` are those that the scenario names besides, by their keys.
    """
    from scenarios.readers import fleet_table, matpower, pglib, pypsa_network, rts_folder

    suffix = path.suffix.lower()
    if suffix in SUFFIXES and not path.is_dir():
        settings = settings or TableSettings.model_validate(path.name)
        return fleet_table.read_fleet_table(path, settings, buses, other_tables or {})
    if not has_dates(path) and suffix not in (".json", ".m"):
        raise InputError(
            f"{path}: expected a folder, or a name that ends in .toml, .json, .m, .nc, "
            + ", ".join(SUFFIXES)
        )
    if settings and (unused := settings.model_fields_set - {"file"}):
        raise InputError(f"{path} is not a table, so {', '.join(sorted(unused))} cannot apply")
    if not has_dates(path):
        return matpower.read_matpower(path) if suffix == ".m" else pglib.read_pglib(path)
    if rts_folder.is_rts_gmlc(path):
        return rts_folder.read_rts_folder(path, day)
    return pypsa_network.read_pypsa_network(path, day)
