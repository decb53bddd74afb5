"""What PyPSA exports beside its generators: other files in the folder, or other sheets."""

from collections.abc import Set
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from market import InputError
from market.support.names import listed
from scenarios.tables.files import read_grids
from scenarios.tables.grids import Grid
from scenarios.tables.settings import TableSettings
from scenarios.tables.table import Column, Table, text_of
from scenarios.tables.values import Values

Series = list[Decimal | None]
"""By snapshot, with None for a blank."""


class Part(NamedTuple):
    label: str
    """The name of the file, or of the sheet."""
    path: Path
    sheet: Grid | None = None

    def series(self, settings: TableSettings, names: Set[str], only: bool) -> dict[str, Series]:
        """By heading, which must be one of `names` unless `only` those are wanted."""
        table = self._table(settings)
        if (first := table.columns[0].label) in names and not only:
            table.faults.append(f"the first column is headed {first!r}, but must be the snapshots")
        columns = [column for column in table.columns if column.label in names]
        if (
            others := [repr(c.label) for c in table.columns[1:] if c.label not in names]
        ) and not only:
            table.faults.append(f"no generator is {listed(others, 5)}")
        values = Values(table, columns)
        series: dict[str, Series] = {}
        for column in columns:
            table.find(column.label)  # which refuses a repeated heading
            series[column.label] = numbers = []
            for record in table.records:
                is_blank = text_of(record.cells[column.place]).casefold() in ("", "nan")
                quantity = None if is_blank else values.number(record, column)
                if quantity and quantity.measure and quantity.measure.factor != 1:
                    table.faults.append(f"{table.where(record, column)} should be a plain number")
                numbers.append(quantity.value if quantity else None)
        table.raise_faults()
        return series

    def _table(self, settings: TableSettings) -> Table:
        own = TableSettings.model_validate({"file": self.label, "encoding": settings.encoding})
        grids = [self.sheet] if self.sheet else read_grids(self.path, own)
        grid = max(grids, key=lambda each: len(each.lines[0].cells) if each.lines else 0)
        width = len(grid.lines[0].cells) if grid.lines else 0
        is_even = bool(grid.sheet) or all(len(line.cells) == width for line in grid.lines)
        if grid.fault or len(grid.lines) < 2 or not is_even:
            raise InputError(
                f"{self.label}: expected a row of headings, then rows as wide that each begin "
                "with a snapshot, as PyPSA writes them"
            )
        # A spreadsheet may have given the generators decimal commas, and left this file alone.
        if settings.decimal != grid.delimiter:
            own = own.model_copy(update={"decimal": settings.decimal})
        head, *records = grid.lines
        for record in records:
            record.cells.extend([""] * (width - len(record.cells)))
        columns = [Column(n, n + 1, text_of(cell)) for n, cell in enumerate(head.cells)]
        columns = [c for c in columns if any(line.cells[c.place] != "" for line in grid.lines)]
        return Table(Path(self.label), own, columns, records, delimiter=grid.delimiter)


def parts_beside(table: Table) -> dict[str, Part]:
    """By PyPSA's name for each, such as `snapshots` or `generators-p_max_pu`."""
    path, own = table.path, f"{table.path.stem}-"
    parts = {
        f"generators-{file.stem.removeprefix(own)}" if file.stem.startswith(own) else file.stem: (
            Part(file.name, file)
        )
        for file in sorted(path.parent.glob("*.csv"), key=lambda f: (f.stem.startswith(own), f))
    }
    if not table.delimiter:
        sheets = read_grids(path, TableSettings.model_validate(path.name))
        parts |= {grid.sheet: Part(grid.sheet, path, grid) for grid in sheets}
    return parts
