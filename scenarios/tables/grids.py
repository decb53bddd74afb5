"""A file as rows of cells, in each of the ways that it might be meant."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from market import InputError
from scenarios.readers.text import decode, detect_encoding, read_bytes
from scenarios.tables.settings import TableSettings

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
MOST_CELLS = 10_000_000
UNCALCULATED = "(a formula with no saved value)"

Cell = str | float
"""Only a workbook has numbers that need no parsing."""

_DELIMITERS = ",;\t|"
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


def read_grids(path: Path, settings: TableSettings) -> list[Grid]:
    """One for each sheet of a workbook, or for each delimiter that a text might have."""
    raw = read_bytes(path)
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or a locked workbook. Save it as plain .xlsx or .csv.")
    if raw.startswith(b"PK\x03\x04"):
        from scenarios.tables.workbook import read_sheets  # openpyxl is slow to import

        return read_sheets(path, raw, settings)
    encoding = settings.encoding or detect_encoding(raw)
    text = decode(path, raw, encoding, "Save the file as UTF-8, or set encoding.")
    note = ""
    if not settings.encoding and not encoding.startswith("utf"):
        note = f"took the text for code page {encoding} (if names look wrong, set encoding)"
    if declared := re.match(r'"?sep=(.)"?[,;\t ]*(?=[\r\n])', text, re.IGNORECASE):
        text = text[declared.end() :]
    present = [each for each in _DELIMITERS if each in text]
    absent = [each for each in _DELIMITERS if each not in text]  # for a single column
    delimiters = settings.delimiter or (declared[1] if declared else present + absent[:1])
    return [_split(path, text, each, settings)._replace(note=note) for each in delimiters]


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


def _split(path: Path, text: str, delimiter: str, settings: TableSettings) -> Grid:
    if delimiter in '"\r\n':
        raise InputError(f"{path}: {delimiter!r} cannot be a delimiter")
    # The parser would refuse padding between a closing quote and the delimiter.
    text = re.sub(rf'" +(?={re.escape(delimiter)}|[\r\n]|\Z)', '"', text)
    stream = io.StringIO(text, newline=None)
    reader = csv.reader(stream, delimiter=delimiter, strict=True, skipinitialspace=True)
    lines: list[Line] = []
    try:
        for line in tidy(path, (Line(reader.line_num, [*row]) for row in reader), settings):
            lines.append(line)
    except csv.Error as error:
        row = lines[-1].number + 1 if lines else 1
        return Grid(lines, delimiter, fault=f"a quote from row {row} on is out of place: {error}")
    return Grid(lines, delimiter)
