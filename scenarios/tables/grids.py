"""Rows of cells, from any kind of file."""

import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from market import InputError
from scenarios.tables.settings import TableSettings

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
MOST_CELLS = 10_000_000
UNCALCULATED = "(a formula with no saved value)"

Cell = str | float
"""Only a workbook has numbers that need no parsing."""

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))


class Line(NamedTuple):
    number: int
    cells: list[Cell]


class Grid(NamedTuple):
    lines: list[Line]
    delimiter: str = ""
    sheet: str = ""
    note: str = ""
    fault: str = ""
    """Why the lines stop short. It matters only if this grid is the one meant."""


def tidy(path: Path, lines: Iterable[Line], settings: TableSettings) -> Iterator[Line]:
    """Without the lines that are empty or skipped, and without padding in cells."""
    size, skipped = 0, set(settings.skip_rows)
    for number, cells in lines:
        if (size := size + len(cells)) > MOST_CELLS:
            raise InputError(f"{path} has more cells than the limit of {MOST_CELLS:,}")
        clean = [_clean(cell) if isinstance(cell, str) else cell for cell in cells]
        if number not in skipped and any(cell != "" for cell in clean):
            yield Line(number, clean)


def _clean(text: str) -> str:
    if not text.isascii() or "\x1a" in text:
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())
