"""Decides which column gives which field."""

import difflib
import re
from collections.abc import Mapping
from typing import NamedTuple

from market.names import unknown_name
from scenarios.tables.formula import Formula, parse_formula
from scenarios.tables.headings import key_of, parse_heading
from scenarios.tables.measures import measure_of
from scenarios.tables.numbers import parse_number
from scenarios.tables.settings import TableSettings
from scenarios.tables.table import Column, Table, text_of

Source = Column | Formula


class Term(NamedTuple):
    """How a field may appear in a table."""

    kind: str
    """`text`, `label` (text that changes no result), `flag`, `list` or `number`."""
    names: str = ""
    """A pattern for the keys of its usual headings."""
    dimensions: tuple[str, ...] = ()
    lookalikes: str = ""
    """A pattern for keys that might mean it, and so are not ignored unasked if it is absent."""


class Vocabulary:
    def __init__(self, terms: Mapping[str, Term], settings: TableSettings) -> None:
        self.terms, self._settings = terms, settings
        self._patterns = {
            field: re.compile("|".join(filter(None, [key_of(field), term.names])))
            for field, term in terms.items()
        }
        self._formulas = " ; ".join(map(str, settings.columns.values())).casefold()

    def field_of(self, label: str) -> str | None:
        key, unit = parse_heading(label)
        measure = measure_of(unit)
        # A pattern may ask for a unit, as `cost@$/MWh` does.
        keys = [key, f"{key}@{measure.dimension}"] if measure else [key]
        return next((f for f, p in self._patterns.items() if any(map(p.fullmatch, keys))), None)

    def recognise(self, label: str) -> str | None:
        """The field that a heading names, or the heading itself if the settings use it."""
        pattern = rf"(?<!\w){re.escape(label.casefold())}(?!\w)"
        is_used = label.casefold() in self._formulas and re.search(pattern, self._formulas)
        return label if is_used and label and not parse_number(label) else self.field_of(label)


def match_columns(table: Table, vocabulary: Vocabulary) -> dict[str, Source]:
    sources = _from_settings(table, vocabulary)
    taken = {s for s in sources.values() if isinstance(s, Column)}
    ignored = {table.require(label) for label in table.settings.ignore}
    named = {each: vocabulary.field_of(each.label) for each in table.columns}
    # A factor of a product is spoken for, unless it is a size, which scales many a cost.
    taken |= {each for each in columns_of(sources) if named[each] not in ("capacity", "min_output")}
    free = {each: field for each, field in named.items() if each not in taken | ignored}
    for field, term in vocabulary.terms.items():
        found = [column for column, meant in free.items() if meant == field]
        if field in table.settings.columns or not found:
            continue
        if term.kind == "label":
            found = [min(found, key=lambda column: _preference(table, column, field))]
        if len(found) > 1:
            table.ambiguous(
                f"{' and '.join(map(table.title_of, found))} could each be the {field}",
                f"choose one, as in columns.{field} = {found[0].label!r}",
            )
        sources[field] = found[0]
    absent = {
        f: t for f, t in vocabulary.terms.items() if f not in {*sources, *table.settings.columns}
    }
    for column in (column for column, meant in free.items() if not meant):
        _refuse_lookalike(table, column, absent)
    return sources


def columns_of(sources: Mapping[str, Source]) -> set[Column]:
    return {
        column
        for source in sources.values()
        for column in ([source] if isinstance(source, Column) else source.columns)
    }


def _from_settings(table: Table, vocabulary: Vocabulary) -> dict[str, Source]:
    sources: dict[str, Source] = {}
    for field, wanted in table.settings.columns.items():
        if field not in vocabulary.terms:
            table.faults.append(str(unknown_name("field under columns", field, vocabulary.terms)))
        elif vocabulary.terms[field].kind != "number":
            if column := table.require(str(wanted)):
                sources[field] = column
        elif source := table.find(str(wanted)) or parse_formula(str(wanted), table):
            sources[field] = source
    return sources


def _preference(table: Table, column: Column, field: str) -> tuple[bool, int, bool]:
    """Of several labels: the one under the field's own name, or else the most telling."""
    distinct = {record.cells[column.place] for record in table.records}
    return column.heading.key != field, -len(distinct), field not in column.heading.key


def _refuse_lookalike(table: Table, column: Column, absent: Mapping[str, Term]) -> None:
    key, cells = column.heading.key, [text_of(each.cells[column.place]) for each in table.records]
    if not any(cells) or cells == [str(number + 1) for number in range(len(cells))]:
        return  # the column is empty, or only numbers the rows
    is_numeric = any(map(parse_number, cells))
    for field, term in absent.items():
        likeness = difflib.SequenceMatcher(None, key, key_of(field)).ratio()
        is_misspelt = likeness > (0.84 if len(field) > 5 else 0.74)
        is_alike = term.lookalikes and re.search(term.lookalikes, key)
        if (is_misspelt or is_alike) and (is_numeric or term.kind != "number"):
            table.ambiguous(
                f"{table.title_of(column)} might be the {field}",
                f"set columns.{field} = {column.label!r}, or ignore = [{column.label!r}]",
            )
            return
