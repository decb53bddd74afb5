"""PyPSA's headings as people retype them: in words, or with a unit."""

import re

from scenarios.readers.pypsa_generator import DEFAULTS, FLAGS
from scenarios.tables.headings import key_of
from scenarios.tables.measures import measure_of
from scenarios.tables.table import Table

_ATTRIBUTES = {key_of(name): name for name in (*DEFAULTS, *FLAGS)}
_HEADING = re.compile(r"(.*?)(?:[(\[](.*)[)\]])?")
_DIMENSIONS = {
    "marginal": ("$/MWh", "$/MW", "$"),
    "cost": ("$", "$/h"),
    "time": ("h",),
    "_pu": ("share",),
    "ramp": ("share", "share/h"),
    "e_sum": ("MWh",),
    "p_": ("MW",),
}
"""By the first of these parts that an attribute's name has."""


def attribute_of(label: str) -> str | None:
    return _ATTRIBUTES.get(key_of(_split(label)[0]))


def restore_headings(table: Table) -> None:
    for place, column in enumerate(table.columns):
        if name := attribute_of(column.label):
            if not _is_pypsas(_split(column.label)[1], name):
                table.faults.append(f"{table.title_of(column)} is not in PyPSA's unit for {name}")
            table.columns[place] = column._replace(label=name)


def _split(label: str) -> tuple[str, str]:
    parts = _HEADING.fullmatch(label)
    return (parts[1], (parts[2] or "").strip(" -")) if parts else (label, "")


def _is_pypsas(unit: str, name: str) -> bool:
    wanted = next((each for part, each in _DIMENSIONS.items() if part in name), ())
    measure = measure_of(unit)
    return measure.factor == 1 and measure.dimension in wanted if measure else not unit
