"""The sheets of an Excel workbook as rows of cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import openpyxl

from market import InputError
from market.names import unknown_name
from scenarios.readers.text import LARGEST_FILE
from scenarios.tables.grids import Cell, Grid, Line, tidy
from scenarios.tables.settings import TableSettings

LARGEST_UNPACKED = 4 * LARGEST_FILE


def read_sheets(path: Path, raw: bytes, settings: TableSettings) -> list[Grid]:
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and the like, which we skip
            return _read_sheets(path, raw, settings)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"{path} cannot be read as an .xlsx workbook: {error}") from None


def _read_sheets(path: Path, raw: bytes, settings: TableSettings) -> list[Grid]:
    parts = zipfile.ZipFile(io.BytesIO(raw)).infolist()
    if sum(part.file_size for part in parts) > LARGEST_UNPACKED:
        raise InputError(f"{path} unpacks to more than the limit of {LARGEST_UNPACKED >> 20} MB")
    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=only_values)
        for only_values in (True, False)
    )
    names = [sheet.title for sheet in values.worksheets]
    if settings.sheet and settings.sheet not in names:
        raise InputError(f"{path}: {unknown_name('sheet', settings.sheet, names)}")
    return [
        Grid(list(tidy(path, _lines(values[name], formulas[name]), settings)), sheet=name)
        for name in ([settings.sheet] if settings.sheet else names)
    ]


def _lines(values: Any, formulas: Any) -> Iterator[Line]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs state too few, which would cut the table short
    for number, rows in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        yield Line(number, list(map(_cell, *rows)))


def _cell(saved: Any, written: Any) -> Cell:
    value = saved.value
    if value is None:
        never_calculated = written.data_type == "f" and saved.data_type == "n"
        return f"{written.value} (a formula with no saved value)" if never_calculated else ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    # A unit that only the cell's format shows is a part of the value, to whoever wrote it.
    if "%" in re.sub(r'".*?"|\\.', "", saved.number_format):
        return f"{value:.15e} pu"
    if unit := re.search(r'"\s*([^"]*[kMG]W[^"]*)"', saved.number_format):
        return f"{value:.15e} {unit[1]}"
    return float(value)
