"""A demand profile as a table: one round or hour to a row, or to a column."""

import itertools
import re
from pathlib import Path
from typing import Any

from scenarios.tables.fields import Fields
from scenarios.tables.layout import open_table
from scenarios.tables.matching import Term, Vocabulary, match_columns
from scenarios.tables.settings import TableSettings
from scenarios.tables.table import Column, Table, text_of

_POWER = ("MW", "MWh")
_PROFILE = {
    "name": Term("label", "period|hour|round|time|timestamp|datetime|snapshot|step|t|@h|date"),
    "demand": Term("number", "(total|system|net|actual|forecast)?(demand|load)|d|@MWh?", _POWER),
}
_DAY = _PROFILE | {"reserves": Term("number", "(spinning)?reserves?(requirement)?", _POWER, "res")}


def read_demand_table(path: Path, settings: TableSettings, form: str) -> tuple[dict[str, Any], str]:
    """The fields of a demand in the `form` of a `profile` or a `day`, and a note on the reading."""
    terms = _DAY if form == "day" else _PROFILE
    vocabulary = Vocabulary(terms, settings)
    table = open_table(path, settings, vocabulary.recognise, "demand or load")
    sources = match_columns(table, vocabulary)
    if not sources and len(table.columns) == 1:
        sources["demand"] = table.columns[0]
    if "demand" not in {*sources, *settings.columns}:
        table.ambiguous("no column gives the demand", "head one 'demand', or set columns.demand")
    fields = Fields(table, terms, sources)
    series: dict[str, list[float]] = {field: [] for field in sources if field != "name"}
    for record, field in itertools.product(table.records, series):
        series[field].append(value := fields.read(record, field))
        if value is not None and value < 0:
            table.faults.append(f"{table.where(record, fields.column(field))} is negative")
    if periods := fields.sources.pop("name", None):
        assert isinstance(periods, Column)
        _check_periods(table, periods, form)
    fields.finish()
    table.raise_faults()
    return {form: series.pop("demand"), **series}, table.summary()


def _check_periods(table: Table, column: Column, form: str) -> None:
    """Rows are taken in the order that they come, so their labels must not say otherwise."""
    labels = [text_of(record.cells[column.place]) for record in table.records]
    remedy = f"mend the rows, or set ignore = [{column.label!r}]"
    if all(re.fullmatch("[0-9]{1,9}", label) for label in labels):
        numbers = list(map(int, labels))
        for record, (before, after) in zip(
            table.records[1:], itertools.pairwise(numbers), strict=True
        ):
            if after != before + 1 and not (after <= 1 < before - 1 == max(numbers) - 1):
                return table.ambiguous(
                    f"{table.where(record, column)}: {after} follows {before}", remedy
                )
    minutes = {match[1] for label in labels if (match := re.search(r"\d:(\d\d)", label))}
    if form == "day" and len(minutes) > 1:
        table.ambiguous(f"{column.label!r} has steps under an hour, and a day has hours", remedy)
    return None
