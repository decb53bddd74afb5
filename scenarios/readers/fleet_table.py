"""A fleet as a CSV table, one supplier to a row."""

import csv
import io
from pathlib import Path

from pydantic import ValidationError

from market import InputError
from market.names import unknown_name
from scenarios.faults import describe, refusal
from scenarios.readers.text import read_text
from scenarios.supplier import Supplier

_REQUIRED = ("name", "capacity", "min_output", "startup_cost", "marginal_cost")


def read_fleet_table(path: Path) -> list[Supplier]:
    (_, header), *rows = _read_rows(path)
    _check_header(path, header)
    suppliers, faults = [], []
    for line, cells in rows:
        if len(cells) != len(header):
            faults.append(f"row {line} has {len(cells)} cells, and the header {len(header)}")
            continue
        row = {key: cell for key, cell in zip(header, cells, strict=True) if cell or key != "firm"}
        try:
            suppliers.append(Supplier.model_validate(row))
        except ValidationError as error:
            where = f"row {line}, supplier {row['name']!r}"
            faults += [f"{where}: {describe(fault, row)}" for fault in error.errors()]
    if faults:
        raise refusal(str(path), faults)
    return suppliers


def _read_rows(path: Path) -> list[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(read_text(path), newline=""), strict=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"{path}: row {reader.line_num} is not valid CSV: {error}") from None
    rows = [(line, cells) for line, cells in rows if any(cells)]
    if len(rows) < 2:
        raise InputError(f"{path}: needs a header and at least one supplier")
    return rows


def _check_header(path: Path, header: list[str]) -> None:
    known = Supplier.model_fields
    faults = [str(unknown_name("column", key, known)) for key in header if key not in known]
    faults += [f"column {key!r} is missing" for key in _REQUIRED if key not in header]
    faults += [f"column {key!r} appears twice" for key in known if header.count(key) > 1]
    if faults:
        raise refusal(str(path), faults)
