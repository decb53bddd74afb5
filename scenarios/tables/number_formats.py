"""A workbook's number with the unit that only its format shows."""

import functools
import operator
import re
from decimal import Decimal
from typing import NamedTuple

from scenarios.tables.grids import Cell
from scenarios.tables.measures import measure_of

SHOWN_AS = ", shown as "

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|e[-+]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[([<>=]+) *(-?[0-9]+\.?[0-9]*)\]")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">": operator.gt,
    ">=": operator.ge,
    "<>": operator.ne,
}
_MULTIPLES = {"k": 1, "tsd": 1, "thousand": 1, "m": 2, "mm": 2, "mio": 2, "million": 2, "bn": 3}
_CHANGES_THE_SCALE = re.compile(rf"%|[kmg]w|\b({'|'.join(_MULTIPLES)}|min|minute|day)s?\b")


class _Section(NamedTuple):
    condition: re.Match[str] | None
    unit: str
    thousands: int
    """How many times the format divides by 1,000."""


def as_shown(value: float, number_format: str) -> Cell:
    """Where the format leaves a doubt, text that is no number, and says why."""
    _, unit, thousands = next(each for each in _sections(number_format) if _applies(each, value))
    shown = Decimal(repr(value)).scaleb(-3 * thousands).normalize()
    measure = measure_of(unit)
    if measure and not (thousands and measure.dimension.startswith("$") and measure.factor == 1):
        return f"{_without_a_mark(shown)} {unit}"
    if not value or _MULTIPLES.get(re.sub(r"[\W_]", "", unit.casefold()), 0) == thousands > 0:
        return float(value)  # 45000, shown as 45k
    if thousands or _CHANGES_THE_SCALE.search(unit.casefold()):
        return f"{value:.15g}{SHOWN_AS}{shown:f}{unit}: clear the format"
    return float(value)


def _without_a_mark(value: Decimal) -> str:
    """A point would count as proof of the decimal mark in the cells that hold text."""
    whole, _, fraction = f"{value:f}".partition(".")
    return f"{int(whole + fraction)}e-{len(fraction)}" if fraction else whole


def _applies(section: _Section, value: float) -> bool:
    condition = section.condition
    return not condition or bool(_COMPARISONS[condition[1]](value, float(condition[2])))


@functools.lru_cache(maxsize=256)
def _sections(number_format: str) -> list[_Section]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format):
        if token == ";":
            parts.append([])
        elif token[0] not in "_*":  # padding, as wide as the character after it
            parts[-1].append(token)
    return [*map(_section, parts), _Section(None, "", 0)]


def _section(tokens: list[str]) -> _Section:
    condition = next(filter(None, map(_CONDITION.fullmatch, tokens)), None)
    digits = "".join(token for token in tokens if token in ("0", "#", "?", ",", "."))
    thousands = sum(map(len, re.findall(r"(?<=[0#?.]),+(?=\.|$)", digits)))
    unit = "".join(map(_literal, tokens)).strip("()+- ")
    if "%" in tokens:  # which multiplies by 100 what it shows, so the cell holds a share
        unit = unit.replace("%", "pu") if measure_of(unit) else "pu"
    is_fraction = "?" in tokens and "/" in tokens
    return _Section(condition, unit.lstrip("/0123456789 ") if is_fraction else unit, thousands)


def _literal(token: str) -> str:
    if token[0] == "[":
        return token[2:-1].partition("-")[0] if token[1:2] == "$" else ""
    if token[0] in '"\\':
        return token[1:].removesuffix('"')
    return token if len(token) == 1 and token not in "0#?,.@" else ""
