"""A number as people write it: with a sign, a currency, separators and a unit."""

import re
from decimal import Decimal
from typing import NamedTuple

from scenarios.tables.grids import Cell
from scenarios.tables.measures import CURRENCY, Measure, measure_of

MARKS = (".", ",")

# Not Unicode's own folding, which would turn a footnote in "16¹" into a digit.
_PLAIN = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {
    0x2212: ord("-"),
    0x2013: ord("-"),
    0x2019: ord("'"),
}
_NUMBER = re.compile(
    rf"(?P<lead>[-+( ]*)(?P<currency>{CURRENCY})?(?P<sign>[-+( ]*)"
    r"(?P<digits>[.,]?[0-9]+(?:[.,' ][0-9]+)*[.,]?)(?P<exponent>e[-+]?[0-9]{1,3})?"
    r"(?P<trail>[-)]?)(?P<unit>[^)]*)(?P<close>\)?)",
    re.IGNORECASE,
)
_ACCOUNTANTS_ZERO = re.compile(rf"({CURRENCY}) ?-|- ?({CURRENCY})", re.IGNORECASE)
_SIGNS = {"": "", "+": "", "-": "-", "()": "-"}
_DIGITS = {
    mark: re.compile(rf"([0-9]*|[1-9][0-9]{{0,2}}([{other}' ])[0-9]{{3}}(?:\2[0-9]{{3}})*)")
    for mark, other in (MARKS, MARKS[::-1])
}


class Written(NamedTuple):
    readings: dict[str, Decimal]
    """The value under each decimal mark that fits."""
    measure: Measure | None = None

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.readings.values())) > 1


def parse_number(cell: Cell) -> Written | None:
    if not isinstance(cell, str):
        return Written(dict.fromkeys(MARKS, Decimal(repr(cell))))
    text = cell.translate(_PLAIN)
    if zero := _ACCOUNTANTS_ZERO.fullmatch(text):
        return Written(dict.fromkeys(MARKS, Decimal(0)), measure_of(zero[1] or zero[2]))
    if len(text) > 100 or not (parts := _NUMBER.fullmatch(text)):
        return None
    sign = _SIGNS.get("".join(parts.group("lead", "sign", "trail", "close")).replace(" ", ""))
    unit = (parts["currency"] or "") + parts["unit"].strip()
    if sign is None or (unit and not measure_of(unit)):
        return None
    readings = {
        mark: Decimal(f"{sign}{digits}{parts['exponent'] or ''}")
        for mark in MARKS
        if (digits := _plain_digits(parts["digits"], mark))
    }
    return Written(readings, measure_of(unit)) if readings else None


def _plain_digits(digits: str, mark: str) -> str | None:
    whole, _, fraction = digits.partition(mark)
    if not _DIGITS[mark].fullmatch(whole) or (fraction and not fraction.isdigit()):
        return None
    return f"{re.sub('[^0-9]', '', whole)}.{fraction}"
