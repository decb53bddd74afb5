"""PyPSA's `generators.csv`. It leaves out each column that is at its default for every unit."""

import json
from collections.abc import Iterator, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from market.support.names import listed
from scenarios.readers.fleet_terms import TERMS
from scenarios.readers.named_columns import NamedColumns
from scenarios.readers.pypsa_export import Part, Series, parts_beside
from scenarios.readers.pypsa_generator import DEFAULTS, FLAGS, MAY_VARY, Generator, Market, Obstacle
from scenarios.readers.pypsa_headings import attribute_of, restore_headings
from scenarios.tables.grids import Line
from scenarios.tables.matching import Vocabulary
from scenarios.tables.table import Table, text_of

_NOTED_DEFAULTS = ("p_min_pu", "p_max_pu", "marginal_cost", "start_up_cost")
_SURE_SIGNS = {"committable", "p_min_pu", "p_max_pu"}
_NO_LIMIT = {"e_sum_min": "-inf", "e_sum_max": "inf"}
_COST_CURVES = [f"generators-marginal_cost{end}" for end in ("-pw", "_pw", "_piecewise")]
_WEIGHTS = ("objective", "generators", "weightings")
_NETWORK = ("lines", "links", "transformers", "processes", "storage_units", "stores")
_READING = (
    "read as PyPSA 1.4 reads generators: p_nom × p_max_pu as capacity, "
    "p_nom × p_min_pu as min_output, start_up_cost as startup_cost, stand_by_cost as "
    "no_load_cost, marginal_cost, and any p_set, p_init, ramp limits and run times"
)


def recognises(table: Table) -> bool:
    """Not if a column gives a limit or a cost under a name that PyPSA would not."""
    labels = {column.label.casefold() for column in table.columns}
    meant = {attribute_of(label) or label for label in labels}
    vocabulary = Vocabulary(TERMS, table.settings)
    foreign = {vocabulary.field_of(label) for label in meant.difference(DEFAULTS, FLAGS)}
    # Many a table has a `Pnom` and a bus, so another spelling needs a surer sign.
    is_exact = meant == labels
    is_marked = "p_nom" in meant and (meant & _SURE_SIGNS or (is_exact and "bus" in meant))
    return bool(is_marked) and not foreign - {None, "name", "firm"}


def entries(
    table: Table, other_tables: Mapping[str, Path]
) -> Iterator[tuple[Line, dict[str, Any]]]:
    return _Reader(table, other_tables).entries()


class _Hindrance(NamedTuple):
    """An obstacle, with the column or the file that `ignore` would have to list."""

    obstacle: Obstacle
    label: str


class _Reader:
    def __init__(self, table: Table, other_tables: Mapping[str, Path]) -> None:
        self.table, self.ignored, self.other_tables = table, table.settings.ignore, other_tables
        restore_headings(table)
        table.names = name = table.find("name") or table.columns[0]
        self.titles = [text_of(record.cells[name.place]) for record in table.records]
        parts = parts_beside(table)
        self.parts = {key: part for key, part in parts.items() if part.label not in self.ignored}
        self.passed_over = [part.label for part in parts.values() if part.label in self.ignored]
        headings = [label for label in self.ignored if label not in self.passed_over]
        table.settings = table.settings.model_copy(update={"ignore": headings})
        self.columns = NamedColumns(table, DEFAULTS, [name.label, *FLAGS])
        self.hindered: dict[_Hindrance, list[str]] = {}
        """With the generators concerned, or none for all."""
        self.series = self._read_series()

    def entries(self) -> Iterator[tuple[Line, dict[str, Any]]]:
        self._check_export()
        self._refuse_rows_without_a_bus()
        read, remarks = [], dict[str, list[str]]()
        for record, title in zip(self.table.records, self.titles, strict=True):
            if not self.columns.flag(record, "active", True):
                remarks.setdefault("left out as not active", []).append(repr(title))
                continue
            generator = self._generator(record, title)
            for obstacle in generator.obstacles():
                self._hinder(obstacle, title)
            for remark in generator.remarks():
                remarks.setdefault(remark, []).append(repr(title))
            if fault := next(generator.faults(), None):
                self.table.faults.append(f"{self.table.where(record)}: {fault}")
            else:
                read.append((record, {"name": title} | generator.fields()))
        self._note(remarks)
        if any(each.obstacle.market == "any" for each in self.hindered):
            self.table.ambiguous(*self._refusal("any", "day"))
        refusals = self._refusals()
        for record, entry in read:
            yield record, entry | {"refusals": refusals.get(entry["name"], {})}

    def _read_series(self) -> dict[str, dict[str, Series]]:
        """By attribute and generator. A series takes the place of the table's own value."""
        found = {}
        for name in MAY_VARY:
            if not (part := self.parts.get(f"generators-{name}")):
                continue
            if not (part.sheet or part.label.startswith(f"{self.table.path.stem}-")):
                cause = "may belong to this table (if it does, name the table generators.csv)"
                self._hinder_all("any", part, cause)
                continue
            found[name] = series = part.series(self.table.settings, {*self.titles}, only=False)
            if DEFAULTS[name] is not None and any(None in each for each in series.values()):
                self.table.faults.append(f"{part.label} has a blank cell")
        if len({len(each) for series in found.values() for each in series.values()}) > 1:
            self.table.faults.append(f"the series of {', '.join(found)} differ in length")
        self.table.raise_faults()
        return found

    def _check_export(self) -> None:
        """For what bears on all generators at once."""
        for part in filter(None, map(self.parts.get, _COST_CURVES)):
            self._hinder_all("any", part, "gives cost curves, which are not read")
        if limits := self.parts.get("global_constraints"):
            self._hinder_all("day", limits, "is not modelled")
        if snapshots := self.parts.get("snapshots"):
            series = snapshots.series(self.table.settings, {*_WEIGHTS, "period"}, only=True)
            if series.pop("period", None):
                self._hinder_all("day", snapshots, "has investment periods")
            if any(set(weights) != {1} for weights in series.values()):
                self._hinder_all("day", snapshots, "has weightings other than 1, an hour")

    def _refuse_rows_without_a_bus(self) -> None:
        """PyPSA writes none, so such a row may be a total."""
        table, bus = self.table, self.table.find("bus")
        rows = [record for record in table.records if bus and record.cells[bus.place] == ""]
        for record in rows if len(rows) < len(table.records) else []:
            table.faults.append(f"{table.where(record)} has no bus: name one, or delete the entry")

    def _generator(self, record: Line, title: str) -> Generator:
        numbers = {}
        for name in DEFAULTS:
            series = self.series.get(name, {}).get(title) or [self._number(record, name)]
            numbers[name] = series if len(set(series)) > 1 else series[:1]
        flags = {name: self.columns.flag(record, name, usual) for name, usual in FLAGS.items()}
        generator = Generator(numbers, flags)
        is_settled = "committable" in self.columns or "startup_cost" in self.table.settings.columns
        if generator["start_up_cost"] and not is_settled:
            cause = "is charged only where a column committable says True"
            self._hinder(Obstacle("any", "start_up_cost", cause), title)
        return generator

    def _number(self, record: Line, name: str) -> Decimal | None:
        columns, default = self.columns, DEFAULTS[name]
        if default is None and (
            not columns.is_given(record, name)
            or columns.text(record, name).casefold() == _NO_LIMIT.get(name)
        ):
            return None
        return columns.number(record, name, default or 0)

    def _hinder(self, obstacle: Obstacle, title: str) -> None:
        name = obstacle.attribute
        is_series = title in self.series.get(name, {})
        label = self.parts[f"generators-{name}"].label if is_series else name
        self.hindered.setdefault(_Hindrance(obstacle, label), []).append(title)

    def _hinder_all(self, market: Market, part: Part, cause: str) -> None:
        self.hindered[_Hindrance(Obstacle(market, "", cause), part.label)] = []

    def _refusal(self, *markets: Market) -> tuple[str, str]:
        """The causes, and one setting that clears them all, since a key cannot be given twice."""
        found = {h: names for h, names in self.hindered.items() if h.obstacle.market in markets}
        causes = [
            f"{label}{f' (of {listed([*map(repr, names)], 5)})' if names else ''} {obstacle.cause}"
            for (obstacle, label), names in found.items()
        ]
        labels = dict.fromkeys([*self.ignored, *(each.label for each in found)])
        setting = f"ignore = {json.dumps(list(labels), ensure_ascii=False)}"
        return "; ".join(causes), f"to go on as if that were not given, set {setting}"

    def _refusals(self) -> dict[str, dict[str, str]]:
        """By generator. Only the scenario knows whether it is a day, so suppliers carry these."""
        needs: dict[Market, str] = {
            "day": "cannot make a day",
            "period": "needs the demand of a day, from which --period can pick an hour",
        }
        texts = {
            market: "{} {}, as {}: {} under [fleet]".format(
                self.table.path.name, need, *self._refusal(market)
            )
            for market, need in needs.items()
        }
        refusals: dict[str, dict[str, str]] = {}
        for (obstacle, _), titles in self.hindered.items():
            for title in (titles or self.titles) if obstacle.market in texts else []:
                refusals.setdefault(title, {})[obstacle.market] = texts[obstacle.market]
        return refusals

    def _is_unread(self, name: str) -> bool:
        """Whether the export has that part, and the scenario does not name it as a table."""
        if not (part := self.parts.get(name)):
            return False
        keys = [k for k, path in self.other_tables.items() if path.resolve() == part.path.resolve()]
        return name.replace("storage_units", "stores") not in keys if part.sheet else not keys

    def _note(self, remarks: dict[str, list[str]]) -> None:
        notes = self.table.notes
        notes.append(_READING)
        if used := [self.parts[f"generators-{name}"].label for name in self.series]:
            notes.append(f"read {', '.join(used)}")
        absent = [name for name in _NOTED_DEFAULTS if name not in self.columns]
        if defaults := [f"{name} = {DEFAULTS[name]}" for name in absent]:
            notes.append(
                f"assumed PyPSA's default {', '.join(defaults)}{' elsewhere' * bool(used)}"
            )
        notes += [f"{remark}: {listed(names, 5)}" for remark, names in remarks.items()]
        network = [self.parts[name].label for name in _NETWORK if self._is_unread(name)]
        if unread := self.passed_over + network:
            notes.append(f"did not read {', '.join(unread)}")
        self.columns.note_ignored()
