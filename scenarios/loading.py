"""Finds a scenario by its name or file, and picks the reader."""

import datetime
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

from market import InputError
from market.support.names import unknown_name
from scenarios.faults import validated
from scenarios.horizon import first_periods, one_period
from scenarios.readers.fleet import has_dates, no_dates, read_fleet
from scenarios.readers.linked_files import with_files_read
from scenarios.readers.toml_file import check_version, read_toml
from scenarios.scenario import Scenario
from scenarios.schema import FORMAT_VERSION
from scenarios.tables.settings import as_date


@runtime_checkable
class _PyPSANetwork(Protocol):
    """Tells a `pypsa.Network` without importing PyPSA."""

    def export_to_netcdf(self) -> object: ...


ScenarioSource = Scenario | Mapping[str, Any] | str | PathLike[str] | _PyPSANetwork

BUILT_IN = {path.stem: path for path in sorted((Path(__file__).parent / "builtin").glob("*.toml"))}


def load_scenario(
    source: ScenarioSource,
    *,
    periods: int | None = None,
    period: int | None = None,
    date: datetime.date | str | None = None,
) -> Scenario:
    """A scenario from a built-in name, a file or folder, a `pypsa.Network`, or its fields.

    Of a day-ahead market, `periods` keeps the first so many, and `period` that one alone.
    `date`, as YYYY-MM-DD, picks one date from a network's own, or from a table of demands.
    """
    scenario = _read(source, as_date(date) if isinstance(date, str) else date)
    if periods is not None and period is not None:
        raise InputError("give --periods or --period, not both")
    if periods is not None:
        return first_periods(scenario, periods)
    return scenario if period is None else one_period(scenario, period)


def _read(source: ScenarioSource, day: datetime.date | None) -> Scenario:
    if isinstance(source, Scenario):
        if day:
            raise InputError(f"{source.name} is read already: give the date with its file")
        return source
    if isinstance(source, Mapping):
        fields, title = dict(source), "the scenario"
        check_version(fields.pop("format_version", FORMAT_VERSION), FORMAT_VERSION, title)
        return validated(Scenario, with_files_read(fields, Path(), title, day=day), title)
    if isinstance(source, _PyPSANetwork):
        from scenarios.readers.pypsa_network import read_pypsa_object

        name = str(getattr(source, "name", "")).strip() or "PyPSA network"
        return validated(Scenario, {"name": name} | read_pypsa_object(source, day, name), name)
    if not isinstance(source, str | PathLike):
        raise InputError(
            f"a scenario is a name, a file or a dict of fields, not a {type(source).__name__}. "
            'For a frame of suppliers, give {"suppliers": frame.to_dict("records")}.'
        )
    path = BUILT_IN[source] if isinstance(source, str) and source in BUILT_IN else Path(source)
    if path.suffix.lower() == ".toml":
        return read_toml(path, day=day)
    if not path.suffix and not path.exists():
        raise unknown_name("scenario", str(source), BUILT_IN)
    if day and not has_dates(path):
        raise no_dates(str(path))
    name = path.resolve().name if path.is_dir() else path.stem
    return validated(Scenario, {"name": name} | read_fleet(path, day=day), str(path))
