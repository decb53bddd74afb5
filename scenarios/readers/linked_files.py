"""The files that a scenario names, for its fleet and for its demand."""

from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

from market import InputError
from scenarios.faults import Locate, validated
from scenarios.readers.fleet import has_dates, no_dates, read_fleet
from scenarios.schema import Section
from scenarios.tables.settings import DemandSettings, TableSettings


class _DemandFiles(Section):
    profile: DemandSettings | None = None
    day: DemandSettings | None = None


class _Files(Section):
    fleet: TableSettings | None = None
    demand: _DemandFiles = _DemandFiles()


def named_files(data: dict[str, Any]) -> dict[str, Any]:
    """The part of a scenario's fields that names files."""
    demand = data.get("demand")
    demand = {"profile": demand} if isinstance(demand, str) else demand
    files = {
        form: demand[form]
        for form in _DemandFiles.model_fields
        if isinstance(demand, dict) and isinstance(demand.get(form), str | PathLike | dict)
    }
    return ({"fleet": data["fleet"]} if "fleet" in data else {}) | (
        {"demand": files} if files else {}
    )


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
    files = validated(_Files, named_files(data), source, strict=True, locate=locate)
    data, notes = dict(data), []
    has_table = bool(files.demand.profile or files.demand.day)
    if day and not (has_table or (files.fleet and has_dates(folder / files.fleet.file))):
        raise no_dates(source)
    if files.fleet:
        if "suppliers" in data:
            raise InputError(f"{source}: give either [[suppliers]] or fleet, not both")
        del data["fleet"]
        fleet = read_fleet(folder / files.fleet.file, files.fleet, day)
        notes, data = fleet.pop("notes"), fleet | data
    for form, settings in files.demand:
        if settings:
            from scenarios.readers.demand_table import read_demand_table

            settings = settings.model_copy(update={"date": day}) if day else settings
            demand, note = read_demand_table(folder / settings.file, settings, form)
            written = data["demand"] if isinstance(data["demand"], dict) else {}
            if "reserves" in demand.keys() & written.keys():
                raise InputError(f"{source}: reserves are given both here and in {settings.file}")
            data["demand"] = written | demand
            notes.append(note)
    own_notes = data.get("notes", [])
    return data | {"notes": own_notes + notes} if notes and isinstance(own_notes, list) else data
