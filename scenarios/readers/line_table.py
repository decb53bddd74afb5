"""Lines as a table: two ends, a reactance and a limit."""

import re
from collections import Counter
from pathlib import Path
from typing import ClassVar

from scenarios import network
from scenarios.readers.fleet_names import SPLITS_AN_ENTRY
from scenarios.readers.line_reactances import Reactances
from scenarios.readers.named_columns import NOT_GIVEN, spelling
from scenarios.readers.network_terms import LINE_TERMS, REVERSE_LIMIT
from scenarios.schema import MOST_LINES
from scenarios.tables.advice import set_columns
from scenarios.tables.bus_names import BUS, BusNames
from scenarios.tables.entries import Entry, EntryTable
from scenarios.tables.formula import Formula
from scenarios.tables.grids import Line
from scenarios.tables.matching import Source
from scenarios.tables.settings import LineSettings
from scenarios.tables.table import Column

_ENDS = ("from_bus", "to_bus")
_NO_LIMIT = ("inf", "+inf", "infinity", "infinite", "∞", "unlimited", "no limit")
_DERATINGS = ("smaxpu", "pmaxpu", "derating", "deratingfactor", "df")
_CIRCUITS = "(number|num|no|n)?(of)?(circuits|parallel|parallellines|lines)|count"


class LineTable(EntryTable):
    MODEL, NOUN, MOST, TERMS = network.Line, "line", MOST_LINES, LINE_TERMS
    REQUIRED = _ENDS
    BLANKS: ClassVar = dict.fromkeys(LINE_TERMS.keys() - {*_ENDS}, NOT_GIVEN) | {
        "name": ("",),
        "limit": (*NOT_GIVEN, "none", *_NO_LIMIT),
    }
    SHEET = "(lines?|branch|branches)(data)?"

    def __init__(self, path: Path, settings: LineSettings, buses: BusNames) -> None:
        self._settings = settings
        super().__init__(path, settings, buses)

    def claim_columns(self) -> tuple[dict[str, Source], set[Column]]:
        table = self.table
        free = [column for column in table.columns if column not in table.ignored()]
        claimed: dict[str, Source] = {}
        # PyPSA numbers the ends from 0, and others from 1.
        numbered = [each for each in free if re.fullmatch(f"{BUS}[012]", each.heading.key)]
        numbered.sort(key=lambda column: column.heading.key)
        if len(numbered) == 2 and not table.settings.columns.keys() & {*_ENDS}:
            claimed |= zip(_ENDS, numbered, strict=True)
        shares = {each for each in free if spelling(each.label) in (*_DERATINGS, "pminpu")}
        return claimed, shares | self._names_beside_numbers(free)

    def _names_beside_numbers(self, columns: list[Column]) -> set[Column]:
        """Such as `From Name` beside `From Number`, where the buses go by only one of them."""
        spare = set()
        for end in _ENDS:
            found = [each for each in columns if self.vocabulary.field_of(each.label) == end]
            if len(found) > 1 and end not in self.table.settings.columns:
                ends = {c: [self._ends(r, c) for r in self.table.records] for c in found}
                first, *others = [column for column in found if any(ends[column])] or found
                spare |= {*found} - {first, *(c for c in others if ends[c] != ends[first])}
        return spare

    def _ends(self, record: Line, column: Column | None) -> set[str]:
        return self.buses.matches(self.text(record, column)) if column else set()

    def is_no_total(self, record: Line) -> bool:
        return all(self._ends(record, self.column(end)) for end in _ENDS)

    def remedy(self, column: Column, field: str) -> str:
        label, key = column.label, column.heading.key
        if field != "reactance":
            return super().remedy(column, field)
        if re.search("suscept|admitt|b$", key):
            formula = set_columns({field: f"1 / {label}"})
            return f"if it is the series susceptance, and not the line's charging, {formula}"
        if re.search(r"(/|per)[ _]?(km|mi|m\b)", label.casefold()):
            length = next((c for c in self.table.columns if "length" in c.heading.key), None)
            if not length:
                return "it is per unit of length, so add a column 'length'"
            formula = set_columns({field: f"{label} * {length.label}"})
            return f"if {length.label!r} is in the same unit of length, {formula}"
        return set_columns({field: label})

    def complete(self, entries: list[Entry]) -> list[Entry]:
        entries = self._settle_limits(entries)
        self._settle_links([each for each in entries if "reactance" not in each[1]])
        Reactances(self, self._settings, entries).settle()
        self._ask_about_factors()
        self._ask_about_the_other_way()
        self._ask_about_repeats(entries)
        names = Counter(entry.get("name") for _, entry in entries)
        for record, entry in entries:
            if (name := entry.get("name")) and names[name] > 1:
                entry["name"] = f"{name} ({self.table.place(record)})"
                self.table.notes.append("took each repeat of a name for another line")
            for field in ("tap_ratio", "shift_angle", "voltage"):
                entry.pop(field, None)
        return entries

    def _settle_limits(self, entries: list[Entry]) -> list[Entry]:
        table, settings, is_given = self.table, self._settings, "limit" in self.sources
        blank = [
            (record, entry)
            for record, entry in entries
            if "limit" not in entry
            and not (is_given and self.fields.is_blank(record, "limit", _NO_LIMIT))
        ]
        if blank and not settings.unlimited:
            self._ask_about_blanks("limit", blank, "for no limit, set unlimited = true")
        if not (
            zero := [e for e in entries if e[1].get("limit") == 0 and not e[1].get("min_flow")]
        ):
            return entries
        if settings.zero_limit == "out":
            table.notes.append(f"left out {self.rows(zero)}, whose limit is 0")
            out = {record.number for record, _ in zero}
            return [each for each in entries if each[0].number not in out]
        if settings.zero_limit:
            table.notes.append(f"took a limit of 0 for none in {self.rows(zero)}")
            for _, entry in zero:
                del entry["limit"]
        else:
            table.ambiguous(
                f"the limit is 0 in {self.rows(zero)}",
                "if that is no limit, as in MATPOWER, set zero_limit = 'unlimited'; "
                "if such a line is out of service, set zero_limit = 'out'",
            )
        return entries

    def _settle_links(self, links: list[Entry]) -> None:
        if not links:
            return
        if not self._settings.links:
            offer = "for links, whose flows can be chosen, set links = true"
            self._ask_about_blanks("reactance", links, offer)
            return
        self.table.notes.append(f"took {self.rows(links)} for links, whose flows can be chosen")
        ends = {(entry["from_bus"], entry["to_bus"]) for _, entry in links}
        paired = [each for each in links if (each[1]["to_bus"], each[1]["from_bus"]) in ends]
        if paired and "min_flow" not in self.sources and "limit" in self.sources:
            self.table.ambiguous(
                f"{self.rows(paired)} join the same buses in opposite directions",
                f"if each row is one direction, {set_columns({'min_flow': 0})}; if each is a link "
                f"for both, in MW, {set_columns({'min_flow': self._times('limit', '-1')})}",
            )

    def _ask_about_blanks(self, field: str, blank: list[Entry], offer: str) -> None:
        if field in self.sources:
            self.table.ambiguous(
                f"no {field} is given in {self.rows(blank)}", f"give one, or {offer}"
            )
        else:
            self.table.ambiguous(
                f"no column gives the {field}",
                f"head one {field!r}, or set columns.{field} to its heading; or {offer}",
            )

    def _times(self, field: str, factor: str) -> str:
        source = self.sources[field]
        return source.times(factor) if isinstance(source, Formula) else f"{factor} * {source.label}"

    def _ask_about_factors(self) -> None:
        """Columns that scale a limit or a reactance in some tools, and are part of it in others."""
        given: list[str] = [field for field in ("limit", "reactance") if field in self.sources]
        for column in self.unread(_CIRCUITS) if given else ():
            if self.holds_other_than(column, 1):
                factors = {"limit": column.label, "reactance": f"1 / {column.label}"}
                formulas = {field: self._times(field, factors[field]) for field in given}
                self.table.ask_about(
                    column,
                    f"{column.label!r} may count parallel circuits",
                    f"if a row describes one of them, in MW, {set_columns(formulas)}",
                )
        for column in self.unread(".*") if "limit" in given else ():
            if spelling(column.label) in _DERATINGS and self.holds_other_than(column, 1):
                formula = set_columns({"limit": self._times("limit", column.label)})
                cause = f"{column.label!r} may scale the limit"
                self.table.ask_about(column, cause, f"if it is a share of a limit in MW, {formula}")

    def _ask_about_the_other_way(self) -> None:
        if "min_flow" in self.sources or "limit" not in self.sources:
            return
        for column in self.unread(".*"):
            if spelling(column.label) == "pminpu":
                meaning, formula = "a share of a limit in MW", self._times("limit", column.label)
            elif re.fullmatch(REVERSE_LIMIT, column.heading.key):
                meaning, formula = "the most MW towards from_bus", f"-1 * {column.label}"
            else:
                continue
            self.table.ask_about(
                column,
                f"{column.label!r} may limit the flow the other way",
                f"if it is {meaning}, {set_columns({'min_flow': formula})}",
            )

    def _ask_about_repeats(self, entries: list[Entry]) -> None:
        for column in self.unread(f"{SPLITS_AN_ENTRY.pattern}|time.*|snapshot"):
            rows = {(e["from_bus"], e["to_bus"], self.text(r, column)) for r, e in entries}
            if len(rows) > len({row[:2] for row in rows}):
                self.table.ask_about(
                    column,
                    f"a line may have an entry for each {column.label!r}",
                    "keep one entry for each line, or if they all are lines, leave it out",
                )
