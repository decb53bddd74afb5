"""A fleet as a table: one supplier to a row, or to a column."""

import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from scenarios.faults import describe
from scenarios.readers import pypsa, rts_gmlc
from scenarios.readers.assume import Assume
from scenarios.readers.dispaset import DispaSet
from scenarios.readers.fleet_buses import BusColumn
from scenarios.readers.fleet_names import name_by_row
from scenarios.readers.fleet_questions import Questions
from scenarios.readers.fleet_terms import RAMP_BOTH_WAYS, TERMS
from scenarios.readers.genx import GenX
from scenarios.readers.initial_state import set_initial_state
from scenarios.readers.named_columns import NOT_GIVEN, spelling
from scenarios.readers.tool_table import ToolTable
from scenarios.schema import MOST_UNITS
from scenarios.supplier import TIME_FIELDS, Supplier
from scenarios.tables.advice import set_columns
from scenarios.tables.bus_names import BusNames
from scenarios.tables.fields import Fields
from scenarios.tables.grids import Line
from scenarios.tables.layout import open_table
from scenarios.tables.matching import Doubt, Source, Vocabulary, columns_of, find_columns
from scenarios.tables.numbers import parse_number
from scenarios.tables.settings import TableSettings
from scenarios.tables.table import Column, Table

_Entry = tuple[Line, dict[str, Any]]

_NEVER_BLANK = ("capacity", "min_output", "startup_cost", "marginal_cost", "no_load_cost", "count")
_STANDS_IN = {"marginal_cost": "piecewise_production", "startup_cost": "startup"}
_ZERO_IF_ABSENT = ("min_output", "startup_cost")
_PAPERS_LETTERS = {"k", "m", "f", "b"}
_TOOLS: tuple[type[ToolTable], ...] = (GenX, DispaSet, Assume)


def read_fleet_table(
    path: Path, settings: TableSettings, buses: BusNames | None, other_tables: Mapping[str, Path]
) -> dict[str, Any]:
    """The fields of a scenario. Without `buses`, a column of buses is one like any other."""
    vocabulary = Vocabulary(TERMS, settings)
    table = open_table(path, settings, vocabulary.recognise, "name, capacity and marginal_cost")
    if len(table.records) > MOST_UNITS + 1:
        table.faults.append(f"has {len(table.records):,} suppliers; the limit is {MOST_UNITS:,}")
        table.raise_faults()
    headings = {spelling(column.label) for column in table.columns}
    tool = next((each for each in _TOOLS if each.recognises(headings)), None)
    bus_column = BusColumn(table, buses, tool.BUS if tool else "")
    sources: Mapping[str, Source] = {}
    if pypsa.recognises(table):
        entries = _overlaid(table, vocabulary, list(pypsa.entries(table, other_tables)))
    elif rts_gmlc.recognises(table) and not table.settings.columns:
        entries = list(rts_gmlc.entries(table))
    else:
        entries, sources = _by_headings(table, vocabulary, tool(table) if tool else None)
    bus_column.place(entries)
    suppliers = _validated(table, entries, sources)
    if not suppliers and not table.faults:
        table.faults.append(f"has no supplier: {'; '.join(table.notes)}")
    table.raise_faults()
    notes = [table.summary()]
    if questions := table.questions_for_a_day():
        # A table is read before its market is known to be a day.
        notes.append(f"For a day, first settle what is open in {path.name}: {questions}")
        refusals = {"day": notes[-1]} | suppliers[0].refusals
        suppliers[0] = suppliers[0].model_copy(update={"refusals": refusals})
    return {"suppliers": suppliers, "notes": notes}


def _overlaid(table: Table, vocabulary: Vocabulary, entries: list[_Entry]) -> list[_Entry]:
    """With a column of firms, and with each field under `columns` in place of the tool's."""
    wanted = {"firm", *table.settings.columns}
    sources = {f: s for f, s in find_columns(table, vocabulary)[0].items() if f in wanted}
    if not sources:
        return entries
    fields = Fields(table, TERMS, sources)
    for record, entry in entries:
        entry |= {f: fields.read(record, f) for f in sources if not fields.is_blank(record, f)}
    table.notes.append(f"but read {', '.join(sources)} as the settings or the headings say")
    return entries


def _by_headings(
    table: Table, vocabulary: Vocabulary, tool: ToolTable | None
) -> tuple[list[_Entry], Mapping[str, Source]]:
    plain, reserved, derived = (
        (tool.plain, {*tool.columns}, tool.derived) if tool else ({}, set(), set())
    )
    reserved |= table.read_apart
    found, doubts = find_columns(table, vocabulary, reserved, {*plain, *derived})
    sources = plain | found
    _settle_by_content(table, sources, reserved)
    _require(table, {*sources, *derived, *table.settings.columns})
    fields = Fields(table, TERMS, sources)
    table.names = fields.column("name")
    table.refuse_commented_entries()
    if tool:
        tool.sources = sources
        tool.select_rows()
    if not table.records:
        return [], sources
    questions = Questions(table, fields, [each for each in doubts if _is_open(each, sources)])
    questions.ask(reserved)
    entries = list(_entries(table, fields, tool))
    fields.finish(questions.remedy, reserved)
    if tool:
        tool.finish()
    _note_defaults(table, entries, {*fields.sources, *derived})
    for _, entry in entries:
        set_initial_state(table, entry, sources)
    name_by_row(table, entries)
    return entries, sources


def _is_open(doubt: Doubt, sources: Mapping[str, Source]) -> bool:
    return len(doubt.columns) > 1 or doubt.field not in sources


def _settle_by_content(table: Table, sources: dict[str, Source], reserved: set[Column]) -> None:
    """Headings that mean one thing or another by their cells, or by their neighbours."""
    chosen = table.settings.columns
    keys = {
        f: s.heading.key for f, s in sources.items() if isinstance(s, Column) and f not in chosen
    }
    letters = {field: key for field, key in keys.items() if key in _PAPERS_LETTERS}
    # Not by its key, in which a lone c is cents.
    if letters and any(re.match(r"[ac]\s*($|[(\[])", c.label.casefold()) for c in table.columns):
        table.ambiguous(
            f"{' and '.join(map(repr, letters.values()))} may be a coefficient of a cost curve",
            f"for the {' and the '.join(letters)}, "
            + set_columns({f: s.label for f in letters if isinstance(s := sources[f], Column)}),
        )
    if keys.get("count") == "units" and _is_words(table, *columns_of({"count": sources["count"]})):
        sources.setdefault("name", sources.pop("count"))
    if isinstance(starts := sources.get("startup"), Column) and not _is_words(table, starts):
        sources.setdefault("startup_cost", sources.pop("startup"))
    ramp = sources.get("ramp_up_limit")
    if isinstance(ramp, Column) and re.fullmatch(RAMP_BOTH_WAYS, ramp.heading.key):
        sources.setdefault("ramp_down_limit", ramp)
    first = table.columns[0]
    is_free = first not in columns_of(sources) | reserved
    if is_free and (not first.label or _is_words(table, first)):
        sources.setdefault("name", first)


def _require(table: Table, given: set[str]) -> None:
    for field in ("capacity", "marginal_cost"):
        if not {field, _STANDS_IN.get(field)} & given:
            table.ambiguous(
                f"no column gives the {field}",
                f"head one {field!r}, or set columns.{field} to a heading or a formula",
            )


def _is_words(table: Table, column: Column) -> bool:
    return not any(parse_number(record.cells[column.place]) for record in table.records)


def _entries(table: Table, fields: Fields, tool: ToolTable | None) -> Iterator[_Entry]:
    sources = fields.sources
    for record in table.records:
        given = {
            field
            for field in sources
            if not fields.is_blank(record, field, NOT_GIVEN if field in TIME_FIELDS else [""])
        }
        entry = {
            field: fields.read(record, field)
            for field in sources
            if field in given or (field in _NEVER_BLANK and _STANDS_IN.get(field) not in given)
        }
        for field in ("time_up_minimum", "time_down_minimum"):
            if (hours := entry.get(field)) and hours > 0 and hours % 1:
                entry[field] = math.ceil(hours)
                table.notes.append(f"rounded {field} up to whole hours")
        yield record, tool.complete(record, entry) if tool else entry


def _note_defaults(table: Table, entries: list[_Entry], given: set[str]) -> None:
    for field in _ZERO_IF_ABSENT:
        if not {field, _STANDS_IN.get(field)} & given:
            table.notes.append(f"assumed {field} = 0, which has no column")
            for _, entry in entries:
                entry.setdefault(field, 0)
    optional = given - {"name", "count", *_STANDS_IN, *_STANDS_IN.values()}
    for field in filter(optional.__contains__, TERMS):
        if blank := sum(field not in entry for _, entry in entries):
            table.notes.append(f"{field} is left at its default for {blank:,}")


def _validated(
    table: Table, entries: list[_Entry], sources: Mapping[str, Source]
) -> list[Supplier]:
    """An entry's None is a value whose fault the table has already."""
    suppliers, first_named = [], dict[str, Line]()
    columns = {field: source for field, source in sources.items() if isinstance(source, Column)}
    is_incomplete = bool(sources) and "capacity" not in sources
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
