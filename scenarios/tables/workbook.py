"""The sheets of an Excel workbook as rows of cells."""

import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.worksheet.cell_range import CellRange

from market import InputError
from market.support.names import unknown_name
from scenarios.tables.grids import MOST_CELLS, UNCALCULATED, Cell, Grid, Line, tidy
from scenarios.tables.number_formats import as_shown
from scenarios.tables.settings import TableSettings
from scenarios.text import LARGEST_FILE

LARGEST_UNPACKED = 4 * LARGEST_FILE

_LEFT_TO_CALCULATE = re.compile(rb"""fullCalcOnLoad=["'](1|true)|calcOnSave=["'](0|false)""")


def read_sheets(path: Path, raw: bytes, settings: TableSettings) -> list[Grid]:
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and the like, which we skip
            return _read_sheets(path, raw, settings)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"{path} cannot be read as an .xlsx workbook: {error}") from None


def _read_sheets(path: Path, raw: bytes, settings: TableSettings) -> list[Grid]:
    archive = zipfile.ZipFile(io.BytesIO(raw))
    if sum(part.file_size for part in archive.infolist()) > LARGEST_UNPACKED:
        raise InputError(f"{path} unpacks to more than the limit of {LARGEST_UNPACKED >> 20} MB")
    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=only_values)
        for only_values in (True, False)
    )
    names = [sheet.title for sheet in values.worksheets]
    if settings.sheet and settings.sheet not in names:
        raise InputError(f"{path}: {unknown_name('sheet', settings.sheet, names)}")
    grids = []
    for name in [settings.sheet] if settings.sheet else names:
        sheets = values[name], formulas[name]
        lines = _lines(_rows(*sheets), _has_false_zeros(archive, _rows(*sheets)))
        grids.append(Grid(list(tidy(path, lines, settings)), sheet=name))
    return grids


def _rows(values: Any, formulas: Any) -> Iterator[list[tuple[Any, Any]]]:
    """Each cell as it was saved, and as it was written."""
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs state too few, which would cut the table short
    for saved, written in zip(values.rows, formulas.rows, strict=True):
        yield list(zip(saved, written, strict=True))


def _has_false_zeros(archive: zipfile.ZipFile, rows: Iterator[list[tuple[Any, Any]]]) -> bool:
    """XlsxWriter saves 0 for a formula, and asks whatever opens the file to calculate it."""

    def part(name: str) -> bytes:
        return archive.read(name) if name in archive.namelist() else b""

    if _LEFT_TO_CALCULATE.search(part("xl/workbook.xml")):
        return True
    # LibreOffice saves those zeros again, and drops the request.
    cells = itertools.islice(itertools.chain.from_iterable(rows), MOST_CELLS)
    return b"LibreOffice" in part("docProps/app.xml") and not any(
        saved.value for saved, written in cells if written.data_type == "f"
    )


def _lines(rows: Iterator[list[tuple[Any, Any]]], has_false_zeros: bool) -> Iterator[Line]:
    arrays: list[CellRange] = []  # only the first cell of each holds its formula
    for number, row in enumerate(rows, 1):
        arrays = [each for each in arrays if each.max_row >= number]
        cells: list[Cell] = []
        for column, (saved, written) in enumerate(row, 1):
            if extent := getattr(written.value, "ref", None):
                arrays.append(CellRange(extent))
            is_formula = written.data_type == "f" or any(
                each.min_col <= column <= each.max_col for each in arrays
            )
            is_unsaved = saved.value is None and saved.data_type == "n"
            if is_formula and (is_unsaved or (has_false_zeros and saved.value == 0)):
                cells.append(UNCALCULATED)
            else:
                cells.append(_cell(saved))
        yield Line(number, cells)


def _cell(saved: Any) -> Cell:
    value = saved.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    return as_shown(value, saved.number_format)
