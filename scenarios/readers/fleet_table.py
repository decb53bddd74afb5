"""A fleet as a table: one supplier to a row, or to a column."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from scenarios.faults import describe
from scenarios.readers import pypsa, rts_gmlc
from scenarios.readers.fleet_terms import RAMP_BOTH_WAYS, TERMS
from scenarios.schema import MOST_UNITS
from scenarios.supplier import Supplier
from scenarios.tables.fields import Fields
from scenarios.tables.grids import Line
from scenarios.tables.layout import open_table
from scenarios.tables.matching import Source, Vocabulary, columns_of, match_columns
from scenarios.tables.numbers import parse_number
from scenarios.tables.settings import TableSettings
from scenarios.tables.table import Column, Table

_Entry = tuple[Line, dict[str, Any]]

_NEVER_BLANK = ("capacity", "min_output", "startup_cost", "marginal_cost", "no_load_cost", "count")
_STANDS_IN = {"marginal_cost": "piecewise_production", "startup_cost": "startup"}
_ZERO_IF_ABSENT = ("min_output", "startup_cost")
_PAPERS_LETTERS = {"k", "m", "f", "b"}


def read_fleet_table(path: Path, settings: TableSettings) -> dict[str, Any]:
    """The fields of a scenario."""
    vocabulary = Vocabulary(TERMS, settings)
    table = open_table(path, settings, vocabulary.recognise, "name, capacity and marginal_cost")
    if len(table.records) > MOST_UNITS + 1:
        table.faults.append(f"has {len(table.records):,} suppliers; the limit is {MOST_UNITS:,}")
        table.raise_faults()
    tool = next((each for each in (pypsa, rts_gmlc) if each.recognises(table)), None)
    if tool and not settings.columns:
        suppliers = _validated(table, list(tool.entries(table)), {})
    else:
        sources = _sources(table, vocabulary)
        suppliers = _validated(table, list(_entries(table, sources)), sources)
    if not suppliers and not table.faults:
        table.faults.append(f"has no supplier: {'; '.join(table.notes)}")
    table.raise_faults()
    return {"suppliers": suppliers, "notes": [table.summary()]}


def _sources(table: Table, vocabulary: Vocabulary) -> dict[str, Source]:
    sources, chosen = match_columns(table, vocabulary), table.settings.columns
    keys = {
        f: s.heading.key for f, s in sources.items() if isinstance(s, Column) and f not in chosen
    }
    letters = {field: key for field, key in keys.items() if key in _PAPERS_LETTERS}
    if letters and {"a", "c"} & {column.heading.key for column in table.columns}:
        field, letter = next(iter(letters.items()))
        table.ambiguous(
            f"{letter!r} may be a coefficient of a cost curve",
            f"if it is the {field}, set columns.{field} = {letter!r}",
        )
    if keys.get("count") == "units" and _is_words(table, *columns_of({"count": sources["count"]})):
        sources.setdefault("name", sources.pop("count"))
    if isinstance(starts := sources.get("startup"), Column) and not _is_words(table, starts):
        sources.setdefault("startup_cost", sources.pop("startup"))
    ramp = sources.get("ramp_up_limit")
    if isinstance(ramp, Column) and re.fullmatch(RAMP_BOTH_WAYS, ramp.heading.key):
        sources.setdefault("ramp_down_limit", ramp)
    first = table.columns[0]
    if first not in columns_of(sources) and (not first.label or _is_words(table, first)):
        sources.setdefault("name", first)
    for field in ("name", "capacity", "marginal_cost"):
        if not {field, _STANDS_IN.get(field)} & {*sources, *chosen}:
            table.ambiguous(
                f"no column gives the {field}",
                f"head one {field!r}, or set columns.{field} to a heading or a formula",
            )
    return sources


def _refuse_commented_entries(table: Table, name: Column) -> None:
    marked = [
        each for each in table.records if re.match(r"#(?!\d)|//", str(each.cells[name.place]))
    ]
    for record in marked if len(marked) < len(table.records) else []:
        table.ambiguous(
            f"{table.where(record, name)}, may be commented out",
            f"rename it, or set skip_rows = [{record.number}]",
        )


def _is_words(table: Table, column: Column) -> bool:
    return not any(parse_number(record.cells[column.place]) for record in table.records)


def _entries(table: Table, sources: dict[str, Source]) -> Iterator[_Entry]:
    fields = Fields(table, TERMS, sources)
    table.names = fields.column("name")
    if table.names:
        _refuse_commented_entries(table, table.names)
    assumed = {f: 0 for f in _ZERO_IF_ABSENT if not {f, _STANDS_IN.get(f)} & sources.keys()}
    blank: dict[str, int] = {}
    for record in table.records:
        given = {field for field in sources if not fields.is_blank(record, field)}
        entry: dict[str, Any] = dict(assumed)
        for field in fields.sources:
            if field in given or (field in _NEVER_BLANK and _STANDS_IN.get(field) not in given):
                entry[field] = fields.read(record, field)
            elif field not in ("name", *_STANDS_IN, *_STANDS_IN.values()):
                blank[field] = blank.get(field, 0) + 1
        yield record, entry
    fields.finish()
    table.notes += [f"assumed {field} = 0, which has no column" for field in assumed]
    table.notes += [f"{field} is left at its default for {n:,}" for field, n in blank.items()]


def _validated(
    table: Table, entries: list[_Entry], sources: Mapping[str, Source]
) -> list[Supplier]:
    """An entry's None is a value whose fault the table has already."""
    suppliers, first_named = [], dict[str, Line]()
    columns = {field: source for field, source in sources.items() if isinstance(source, Column)}
    is_incomplete = bool(sources) and bool({"name", "capacity"} - sources.keys())
    for record, entry in entries:
        name = entry.get("name")
        if name and (first := first_named.setdefault(name, record)) is not record:
            where, earlier = table.where(record, columns.get("name")), table.where(first)
            table.faults.append(f"{where}: duplicate name, first in {earlier.partition(',')[0]}")
        try:
            suppliers.append(Supplier.model_validate(entry))
        except ValidationError as error:
            for fault in error.errors():
                field = str(fault["loc"][0]) if fault["loc"] else ""
                is_known = fault["input"] is None or (not field and None in entry.values())
                is_absent = "missing" in fault["msg"] and not {*_STANDS_IN} <= sources.keys()
                if not (is_known or is_incomplete or (is_absent and table.faults)):
                    where = table.where(record, columns.get(field))
                    table.faults.append(f"{where}: {describe(fault, entry)}")
    return suppliers
