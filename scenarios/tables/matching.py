"""Decides which column gives which field."""

import difflib
import re
from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

from market.support.names import unknown_name
from scenarios.tables.advice import set_columns
from scenarios.tables.formula import Formula, parse_formula
from scenarios.tables.grids import UNCALCULATED
from scenarios.tables.headings import key_of, parse_heading
from scenarios.tables.measures import measure_of
from scenarios.tables.number_formats import SHOWN_AS
from scenarios.tables.numbers import parse_number
from scenarios.tables.settings import TableSettings
from scenarios.tables.table import Column, Table, text_of

Source = Column | Formula

_SIZES = ("capacity", "min_output", "limit", "reactance", "quantity", "power", "energy")


class Term(NamedTuple):
    """How a field may appear in a table."""

    kind: str
    """`text`, `label` (text that changes no result), `bus`, `flag`, `list` or `number`."""
    names: str = ""
    """A pattern for the keys of its usual headings."""
    dimensions: tuple[str, ...] = ()
    lookalikes: str = ""
    """A pattern for keys that might mean it, and so are not ignored unasked if it is absent."""
    keyword: str | None = None
    """A word under `columns` that names no column, and that the reader itself acts on."""
    takes_any_unit: bool = False


class Doubt(NamedTuple):
    """Several columns that have a field's name, or one that only looks like it."""

    field: str
    columns: list[Column]

    def cause(self, table: Table) -> str:
        verb = "could each" if len(self.columns) > 1 else "might"
        return f"{' and '.join(map(table.title_of, self.columns))} {verb} be the {self.field}"

    def remedy(self, how: Callable[[Column, str], str]) -> str:
        if len({column.label.casefold() for column in self.columns}) < len(self.columns):
            return "give them different headings"
        return "; ".join(f"for {each.label!r}, {how(each, self.field)}" for each in self.columns)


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
        return label if self.is_set(label) else self.field_of(label)

    def is_set(self, label: str) -> bool:
        """Whether a setting under `columns` uses this heading."""
        pattern = rf"(?<!\w){re.escape(label.casefold())}(?!\w)"
        is_used = label.casefold() in self._formulas and re.search(pattern, self._formulas)
        return bool(is_used and label) and not parse_number(label)


def match_columns(table: Table, vocabulary: Vocabulary) -> dict[str, Source]:
    def choose(column: Column, field: str) -> str:
        return set_columns({field: column.label})

    sources, doubts = find_columns(table, vocabulary)
    for doubt in doubts:
        if len(doubt.columns) > 1:
            table.ambiguous(doubt.cause(table), doubt.remedy(choose))
        else:
            [column] = doubt.columns
            table.ask_about(column, doubt.cause(table), choose(column, doubt.field))
    return sources


def find_columns(
    table: Table,
    vocabulary: Vocabulary,
    reserved: Collection[Column] = (),
    supplied: Collection[str] = (),
) -> tuple[dict[str, Source], list[Doubt]]:
    """The caller reads the `reserved` columns itself, and can give the `supplied` fields."""
    sources, doubts = _from_settings(table, vocabulary), []
    taken = {s for s in sources.values() if isinstance(s, Column)} | table.ignored() | {*reserved}
    named = {each: vocabulary.field_of(each.label) for each in table.columns}
    # A factor of a product is spoken for, unless it is a size, which scales many another field.
    taken |= {each for each in columns_of(sources) if named[each] not in _SIZES}
    free = {each: field for each, field in named.items() if each not in taken}
    for field, term in vocabulary.terms.items():
        found = [column for column, meant in free.items() if meant == field]
        if field in table.settings.columns or not found:
            continue
        if term.kind == "label":
            found = [min(found, key=lambda column: _preference(table, column, field))]
        if len(found) > 1:
            doubts.append(Doubt(field, found))
        sources[field] = found[0]
    settled = {*sources, *table.settings.columns, *supplied}
    absent = {field: term for field, term in vocabulary.terms.items() if field not in settled}
    unread = [c for c, meant in free.items() if not meant or meant in table.settings.columns]
    doubts += [Doubt(f, [c]) for c in unread if (f := _lookalike(table, c, absent))]
    return sources, doubts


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
        elif wanted == vocabulary.terms[field].keyword:
            continue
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


def _lookalike(table: Table, column: Column, absent: Mapping[str, Term]) -> str | None:
    key, cells = column.heading.key, [text_of(each.cells[column.place]) for each in table.records]
    is_all_zero = set(cells) <= {"", "0", "0.0"}
    fields = [
        field
        for field, term in absent.items()
        if (any(cells) and _is_misspelt(key, field))
        or (not is_all_zero and term.lookalikes and re.search(term.lookalikes, key))
    ]
    if fields and not any(parse_number(c) or c == UNCALCULATED or SHOWN_AS in c for c in cells):
        fields = [field for field in fields if absent[field].kind != "number"]
    if fields and cells == [str(number + 1) for number in range(len(cells))]:
        fields = [field for field in fields if absent[field].dimensions]  # or it numbers the rows
    measure = measure_of(column.heading.unit)
    fitting = [f for f in fields if measure and measure.dimension in absent[f].dimensions]
    return next(iter(fitting or fields), None)


def _is_misspelt(key: str, field: str) -> bool:
    likeness = difflib.SequenceMatcher(None, key, key_of(field)).ratio()
    return likeness > (0.84 if len(field) > 5 else 0.74)
