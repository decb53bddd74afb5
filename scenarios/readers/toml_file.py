"""A scenario as TOML."""

import tomllib
from pathlib import Path

from market import InputError
from scenarios.faults import validated
from scenarios.readers.fleet import read_fleet
from scenarios.readers.text import read_text
from scenarios.scenario import Scenario
from scenarios.schema import FORMAT_VERSION


def read_toml(path: Path) -> Scenario:
    try:
        data = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    _check_version(path, data.pop("format_version", None))
    if "fleet" in data:
        table = data.pop("fleet")
        if "suppliers" in data or not isinstance(table, str):
            raise InputError(f"{path}: give either [[suppliers]], or fleet as the name of a file")
        data = read_fleet(path.parent / table) | data
    return validated(Scenario, {"name": path.stem} | data, str(path), strict=True)


def _check_version(path: Path, version: object) -> None:
    if version is None:
        raise InputError(f"{path}: the first line should be format_version = {FORMAT_VERSION}")
    if type(version) is not int or version != FORMAT_VERSION:
        raise InputError(
            f"{path}: format_version is {version!r}, and this Breakeven reads {FORMAT_VERSION}"
        )
