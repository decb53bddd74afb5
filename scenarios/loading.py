"""Finds a scenario by its name or file, and picks the reader."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from market import InputError
from market.names import unknown_name
from scenarios.faults import validated
from scenarios.horizon import first_periods, one_period
from scenarios.readers.fleet import read_fleet
from scenarios.readers.toml_file import read_toml
from scenarios.scenario import Scenario

ScenarioSource = Scenario | Mapping[str, Any] | str | PathLike[str]

BUILT_IN = {path.stem: path for path in sorted((Path(__file__).parent / "builtin").glob("*.toml"))}


def load_scenario(
    source: ScenarioSource, *, periods: int | None = None, period: int | None = None
) -> Scenario:
    """A scenario from a built-in name, a TOML file, a fleet table, a pglib-uc case or its fields.

    Of a day-ahead market, `periods` keeps the first so many, and `period` that one alone.
    """
    scenario = source if isinstance(source, Scenario) else _read(source)
    if periods is not None and period is not None:
        raise InputError("give --periods or --period, not both")
    if periods is not None:
        return first_periods(scenario, periods)
    return scenario if period is None else one_period(scenario, period)


def _read(source: Mapping[str, Any] | str | PathLike[str]) -> Scenario:
    if isinstance(source, Mapping):
        return validated(Scenario, dict(source), "the scenario")
    if not isinstance(source, str | PathLike):
        raise InputError(
            f"a scenario is a name, a file or a dict of fields, not a {type(source).__name__}. "
            'For a frame of suppliers, give {"suppliers": frame.to_dict("records")}.'
        )
    path = BUILT_IN[source] if isinstance(source, str) and source in BUILT_IN else Path(source)
    if path.suffix.lower() == ".toml":
        return read_toml(path)
    if not path.suffix and not path.is_file():
        raise unknown_name("scenario", str(source), BUILT_IN)
    return validated(Scenario, {"name": path.stem} | read_fleet(path), str(path))
