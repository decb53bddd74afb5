"""Scenarios as TOML."""

import os
from pathlib import Path
from string import Template

import tomli_w

from market import InputError
from scenarios.scenario import Scenario
from scenarios.schema import FORMAT_VERSION

_TEMPLATES = Path(__file__).parent / "templates"


def to_toml(scenario: Scenario) -> str:
    """A file that needs no other."""
    fields = scenario.model_dump(mode="json", exclude_defaults=True)
    return tomli_w.dumps({"format_version": FORMAT_VERSION} | fields)


def write_template(path: Path, fleet: Path | None, force: bool) -> None:
    """A commented scenario to start from, with two suppliers or with the table `fleet`."""
    if path.suffix.lower() != ".toml":
        raise InputError(f"the name of a scenario must end in .toml, and {path} does not")
    if fleet is None:
        text = _template("scenario", demand="demand = 120") + _template("suppliers")
    elif fleet.is_file():
        relative = Path(os.path.relpath(fleet, path.parent)).as_posix()
        table = tomli_w.dumps({"fleet": {"file": relative}})
        text = _template("scenario", demand="# demand = 120") + table + _template("fleet")
    else:
        raise InputError(f"there is no file {fleet}")
    try:
        with path.open("w" if force else "x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise InputError(
            f"{path} exists. Choose another name, or overwrite with --force."
        ) from None
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def _template(name: str, **blanks: str) -> str:
    return Template((_TEMPLATES / f"{name}.toml").read_text("utf-8")).safe_substitute(blanks)
