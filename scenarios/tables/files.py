"""A file as grids of cells, in each of the ways that it might be meant."""

import csv
import io
import re
from pathlib import Path

from market import InputError
from scenarios.tables.grids import Grid, Line, tidy
from scenarios.tables.settings import TableSettings
from scenarios.text import decode, detect_encoding, read_bytes

_DELIMITERS = ",;\t|"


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
