"""Finds a scenario by its name or file, and picks the reader."""

from os import PathLike
from pathlib import Path

from market import InputError
from market.names import unknown_name
from scenarios.faults import validated
from scenarios.readers.fleet_table import read_fleet_table
from scenarios.readers.toml_file import read_toml
from scenarios.scenario import Scenario

ScenarioSource = Scenario | str | PathLike[str]

BUILT_IN = {path.stem: path for path in sorted((Path(__file__).parent / "builtin").glob("*.toml"))}


def load_scenario(source: ScenarioSource) -> Scenario:
    """A scenario from a built-in name, a TOML file or a fleet table."""
    if isinstance(source, Scenario):
        return source
    path = BUILT_IN[source] if isinstance(source, str) and source in BUILT_IN else Path(source)
    match path.suffix.lower():
        case ".toml":
            return read_toml(path)
        case ".csv":
            fields = {"name": path.stem, "suppliers": read_fleet_table(path)}
            return validated(Scenario, fields, str(path))
        case "" if not path.is_file():
            raise unknown_name("scenario", str(source), BUILT_IN)
        case _:
            raise InputError(f"{path}: a scenario file must end in .toml or .csv")
