"""A scenario as TOML."""

import tomllib
from pathlib import Path
from typing import Any

from market import InputError
from scenarios.faults import validated
from scenarios.readers.fleet import read_fleet
from scenarios.readers.text import read_text
from scenarios.scenario import Scenario
from scenarios.schema import FORMAT_VERSION


def read_toml(path: Path, may_name_files: bool = True) -> Scenario:
    data = read_versioned(path, FORMAT_VERSION)
    if "fleet" in data:
        table = data.pop("fleet")
        if not may_name_files:
            raise InputError(f"{path}: an upload cannot name another file, as fleet does")
        if "suppliers" in data or not isinstance(table, str):
            raise InputError(f"{path}: give either [[suppliers]], or fleet as the name of a file")
        data = read_fleet(path.parent / table) | data
    return validated(Scenario, {"name": path.stem} | data, str(path), strict=True)


def read_versioned(path: Path, known: int) -> dict[str, Any]:
    """The keys of a TOML file, less its `format_version`, which must be the one `known`."""
    try:
        data = tomllib.loads(read_text(path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    version = data.pop("format_version", None)
    if version is None:
        raise InputError(f"{path}: the first line should be format_version = {known}")
    if type(version) is not int or version != known:
        raise InputError(f"{path}: format_version is {version!r}, and this Breakeven reads {known}")
    return data
