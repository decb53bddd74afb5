"""Finds the table in a file: its sheet or delimiter, its headings, and which way it runs."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from market import InputError
from market.support.names import listed
from scenarios.tables.files import read_grids
from scenarios.tables.grids import MOST_CELLS, Cell, Grid, Line
from scenarios.tables.headings import key_of, parse_heading
from scenarios.tables.measures import measure_of
from scenarios.tables.numbers import parse_number
from scenarios.tables.settings import TableSettings
from scenarios.tables.table import Column, Table, text_of

Recognise = Callable[[str], str | None]
"""What a heading stands for, if anything."""

_FURTHEST_HEADER = 100
_REMARK = re.compile(r"[#*]|```|(sources?|notes?)\b", re.IGNORECASE)
_OTHER_SCALE = re.compile(r"\b([kG]Wh?|thousands?|millions?|cents?)\b|\bk[$€£]|'000", re.IGNORECASE)
_NO_UNIT = ("", "unit", "units", "text", "number", "count", "name")


class _Header(NamedTuple):
    score: int
    grid: Grid
    lines: list[Line]
    transposed: bool
    position: int

    @property
    def rank(self) -> tuple[int, bool, int]:
        width = len(self.lines[self.position].cells)
        ragged = sum(len(line.cells) != width for line in self.lines[self.position :])
        return self.score, not self.grid.fault, -ragged


def open_table(
    path: Path,
    settings: TableSettings,
    recognise: Recognise,
    wanted: str,
    is_time: Callable[[Cell], bool] | None = None,
    usual_sheet: str = "",
    may_be_one_row: bool = True,
) -> Table:
    """`wanted` describes the headings, for the error where none are found.

    With `is_time`, a table whose headings are unknown or absent is found by its column of times.
    `usual_sheet` is a pattern for the name of the sheet to prefer.
    """
    grids = read_grids(path, settings)
    if usual_sheet:
        grids = [grid for grid in grids if re.fullmatch(usual_sheet, key_of(grid.sheet))] or grids
    headers = [header for grid in grids for header in _headers(grid, recognise, may_be_one_row)]
    if not headers:
        fault = next((grid.fault for grid in grids if grid.fault), "holds no table")
        raise InputError(f"{path}: {fault}")
    best = max(headers, key=lambda header: header.rank)
    sheets = list(dict.fromkeys(h.grid.sheet for h in headers if 2 * h.score > best.score))
    if len(sheets) > 1:
        raise InputError(
            f"{path}: the sheets {', '.join(map(repr, sheets))} could each be meant: "
            f"beside the file's name in a scenario, "
            f"set sheet = {json.dumps(sheets[0], ensure_ascii=False)}"
        )
    if best.grid.fault:
        raise InputError(f"{path}: {best.grid.fault}")
    if is_time and (not best.score or _is_entry(best.lines[best.position].cells, is_time)):
        best = _above_times(grids, is_time) or best
    if not best.score:
        best = _lone_column(path, settings, grids, wanted)
    return _table(path, settings, best, recognise)


def _headers(grid: Grid, recognise: Recognise, may_be_one_row: bool) -> Iterator[_Header]:
    """The likeliest row of headings, and the likeliest column."""
    if not grid.lines:
        return
    first_columns = _turned([Line(n, cells[:10]) for n, cells in grid.lines[:_FURTHEST_HEADER]])
    scores = [_score(line.cells, recognise) for line in grid.lines[:_FURTHEST_HEADER]]
    yield _Header(max(scores), grid, grid.lines, False, scores.index(max(scores)))
    turned_scores = [_score(line.cells, recognise) for line in first_columns]
    last = grid.lines[-1].cells
    is_wide = len(grid.lines) <= 3 and len(last) > 3
    is_one_row = may_be_one_row and is_wide and not text_of(last[0])[:1].isdigit()
    if (score := max(turned_scores, default=0)) > max(scores) or (score == 1 and is_one_row):
        yield _Header(
            score + is_one_row, grid, _turned(grid.lines), True, turned_scores.index(score)
        )


def _score(cells: Sequence[Cell], recognise: Recognise) -> int:
    return len(
        {recognise(cell) for cell in cells[:1000] if isinstance(cell, str) and cell} - {None}
    )


def _turned(lines: list[Line]) -> list[Line]:
    if len(lines) * max(len(line.cells) for line in lines) > MOST_CELLS:
        raise InputError(f"the table has more cells than the limit of {MOST_CELLS:,}")
    columns = zip_longest(*(line.cells for line in lines), fillvalue="")
    return [Line(n, [*cells]) for n, cells in enumerate(columns, 1) if _filled([*cells])]


def _filled(cells: list[Cell]) -> list[str]:
    return [text_of(cell) for cell in cells if cell != ""]


def _is_entry(cells: list[Cell], is_time: Callable[[Cell], bool]) -> bool:
    times = [is_time(cell) for cell in cells[:1000]]
    return any(times) and any(parse_number(c) for c, t in zip(cells, times, strict=False) if not t)


def _above_times(grids: list[Grid], is_time: Callable[[Cell], bool]) -> _Header | None:
    """The row above the first time, or a blank one if that has no room for the headings."""
    found = []
    for grid in (grid for grid in grids if not grid.fault):
        lines = grid.lines
        entries = (
            n for n, line in enumerate(lines[:_FURTHEST_HEADER]) if _is_entry(line.cells, is_time)
        )
        if (first := next(entries, None)) is None:
            continue
        cells = lines[first].cells
        place = next(n for n, cell in enumerate(cells) if is_time(cell))
        while first and "".join(_filled(lines[first - 1].cells[place : place + 1]))[:1].isdigit():
            first -= 1  # an entry with a fault, which must not pass for headings
        heads = [n for n in range(first) if _could_head(lines[n].cells, cells, is_time)]
        if not heads:
            lines = [*lines[:first], Line(0, [""] * len(cells)), *lines[first:]]
        found.append(_Header(1, grid, lines, False, heads[-1] if heads else first))
    if len({header.grid.sheet for header in found}) > 1:
        return None
    # A comma is the one delimiter that also occurs within times and numbers.
    return min(found, key=lambda header: header.grid.delimiter == ",", default=None)


def _could_head(above: list[Cell], entry: list[Cell], is_time: Callable[[Cell], bool]) -> bool:
    over_values = [top for top, cell in zip(above, entry, strict=False) if not is_time(cell)]
    return len(above) >= len(entry) and bool(_filled(over_values)) and not _is_units(above)


def _lone_column(path: Path, settings: TableSettings, grids: list[Grid], wanted: str) -> _Header:
    """A bare list of numbers needs no heading, unless a comma in it could part two columns."""
    grids = [grid for grid in grids if grid.lines]
    unsplit = [grid for grid in grids if all(len(_filled(each.cells)) == 1 for each in grid.lines)]
    commas_settled = settings.decimal and all(g in unsplit or g.delimiter == "," for g in grids)
    is_one_sheet = len({grid.sheet for grid in grids}) == 1
    if not unsplit or not is_one_sheet or (len(unsplit) < len(grids) and not commas_settled):
        first = " ".join(_filled(grids[0].lines[0].cells))[:200]
        raise InputError(f"{path}: found no headings such as {wanted}. It begins with {first!r}")
    lines = unsplit[0].lines
    if any(character.isdigit() for character in _filled(lines[0].cells)[0]):
        lines = [Line(0, [""] * len(lines[0].cells)), *lines]
    return _Header(0, unsplit[0], lines, False, 0)


def _table(path: Path, settings: TableSettings, header: _Header, recognise: Recognise) -> Table:
    grid = header.grid
    above, (head, *body) = header.lines[: header.position], header.lines[header.position :]
    labels = [text_of(cell) for cell in head.cells]
    if above and _score(joined := _join(above[-1].cells, labels), recognise) > header.score:
        labels, above = joined, above[:-1]
    elif (
        body
        and not any(map(parse_number, body[0].cells))
        and _score(joined := _join(labels, body[0].cells), recognise) > header.score
    ):
        labels, body = joined, body[1:]
    if above and _is_units(above[-1].cells):
        labels, above = _with_units(labels, above[-1].cells), above[:-1]
    if body and _is_units(body[0].cells):
        labels, body = _with_units(labels, body[0].cells), body[1:]

    table = Table(path, settings, [], [], header.transposed, grid.delimiter)
    table.notes += filter(None, [grid.sheet and f"sheet {grid.sheet!r}", grid.note])
    remarks = [*above, *(line for line in body if _is_remark(line.cells))]
    table.records = [line for line in body if not _is_remark(line.cells)]
    if not table.records:
        raise InputError(f"{path}: has headings, and nothing under them")
    if header.transposed:
        table.notes.append("entries run across the columns")
    elif grid.delimiter:
        _drop_ragged_rows(table, labels)
    remarks += _set_columns(table, labels, [line.number for line in grid.lines], recognise)
    _note_remarks(table, remarks)
    return table


def _join(upper: Sequence[Cell], lower: Sequence[Cell]) -> list[str]:
    """Headings in two rows. One above may span the blank cells to its right."""
    joined = []
    spanning = ""
    for top, bottom in zip_longest(map(text_of, upper), map(text_of, lower), fillvalue=""):
        spanning = top or (spanning if bottom else "")
        joined.append(f"{spanning} {bottom}".strip())
    return joined


def _is_units(cells: list[Cell]) -> bool:
    texts = _filled(cells)
    return any(map(measure_of, texts)) and all(
        measure_of(text) or key_of(text) in _NO_UNIT for text in texts
    )


def _with_units(labels: list[str], units: list[Cell]) -> list[str]:
    return [
        label
        if measure_of(unit) in (None, measure_of(parse_heading(label).unit))
        else f"{label} [{unit.strip('()[]')}]"
        for label, unit in zip_longest(labels, map(text_of, units), fillvalue="")
    ]


def _is_remark(cells: list[Cell]) -> bool:
    if isinstance(cells[0], str) and cells[0][:1].isalnum() and not _REMARK.match(cells[0]):
        return False  # as is nearly every row of a long table
    texts = _filled(cells)
    is_rule = all(re.fullmatch(r":?-{3,}:?", text) for text in texts)
    return is_rule or (bool(_REMARK.match(texts[0])) and not any(map(parse_number, texts[1:])))


def _drop_ragged_rows(table: Table, labels: list[str]) -> None:
    """A cell too many or too few moves its neighbours under the wrong headings."""
    width, records = len(labels), table.records
    lengths = {len(record.cells) for record in records}
    if lengths == {width}:
        return
    numeric = [
        place
        for place in range(width)
        if any(parse_number(each.cells[place]) for each in records if len(each.cells) > place)
    ]
    needed = max(numeric, default=0) + 1
    may_pad = table.delimiter != "," or (len(lengths) == 1 and needed == width)
    table.records = []
    for record in records:
        length = len(record.cells)
        if length < needed or _filled(record.cells[width:]) or (length > width and not may_pad):
            table.faults.append(f"row {record.number} has {length} cells, and the header {width}")
        else:
            table.records.append(record)


def _set_columns(
    table: Table, labels: list[str], row_numbers: list[int], recognise: Recognise
) -> list[Line]:
    """Returns the titles of a table that runs across, which look like columns with no values."""
    width = max(len(labels), *(len(record.cells) for record in table.records), 0)
    for record in table.records:
        record.cells.extend([""] * (width - len(record.cells)))
    titles = []
    for place, label in enumerate(labels + [""] * (width - len(labels))):
        number = row_numbers[place] if table.transposed else place + 1
        is_empty = all(record.cells[place] == "" for record in table.records)
        if is_empty and label and table.transposed and not recognise(label):
            titles.append(Line(number, [label]))
        elif label or not is_empty:
            table.columns.append(Column(place, number, label))
    return titles


def _note_remarks(table: Table, remarks: list[Line]) -> None:
    texts = {line.number: " ".join(_filled(line.cells)) for line in remarks}
    states_units = any(column.heading.unit for column in table.columns)
    scales = {n: word[0] for n, text in texts.items() if (word := _OTHER_SCALE.search(text))}
    skipped = sorted({*table.settings.skip_rows, *scales})  # in one list, as a key is set once
    for number, scale in () if states_units else scales.items():
        table.ambiguous(
            f"row {number} speaks of {scale}, and the headings have no units",
            f"put the units in the headings, or set skip_rows = {skipped} for MW and $",
        )
    if texts:
        table.notes.append(f"passed over {listed([repr(t[:40]) for t in texts.values()], 5)}")
