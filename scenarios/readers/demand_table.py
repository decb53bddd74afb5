"""Demand as a table: one time to a row, or to a column."""

import json
import math
import re
from pathlib import Path
from typing import Any

from market import InputError
from scenarios.schema import MOST_PERIODS
from scenarios.tables.fields import Fields
from scenarios.tables.grids import Line
from scenarios.tables.layout import open_table
from scenarios.tables.matching import Source, Term, Vocabulary, columns_of, match_columns
from scenarios.tables.measures import measure_of
from scenarios.tables.numbers import parse_number
from scenarios.tables.settings import DemandSettings
from scenarios.tables.table import Column, Table
from scenarios.times.columns import TimeColumns, find_time_columns, is_time, texts_of
from scenarios.times.hours import Hour, HourReader
from scenarios.times.questions import refuse, setting, titles
from scenarios.times.stamps import HOUR, MINUTE
from scenarios.times.timeline import Timeline, TimelineReader
from scenarios.times.zones import rows_by_zone, totals

_POWER = ("MW", "MWh")
_PROFILE = {
    "name": Term("label", "period|hour|round|time|timestamp|datetime|snapshot|step|t|@h|date"),
    "demand": Term("number", "(total|system|net|actual|forecast)?(demand|load)|d|@MWh?", _POWER),
}
_DAY = _PROFILE | {"reserves": Term("number", "(spinning)?reserves?(requirement)?", _POWER, "res")}
_LIKE_DEMAND = re.compile("load|demand|^value$|^(column|row)[0-9]+$")
_LIKE_ENERGY = re.compile(r"[kmg]wh|energ|consum|usage|volume|verbrauch", re.IGNORECASE)
_NOT_A_ZONE = re.compile("forecast|actual|price|rrp|lmp|temp|id$|reserve|wind|solar")
_MOST_OFFERED = 6


def read_demand_table(
    path: Path, settings: DemandSettings, form: str
) -> tuple[dict[str, Any], str]:
    """The fields of a demand in the `form` of a `profile` or a `day`, and a note on the reading."""
    try:
        return _read(path, settings, form)
    except InputError as error:
        # A table's own word on where settings go is meant for a fleet.
        faults = str(error).partition("Settings go in")[0].rstrip()
        if not re.search(r"\b(set|as in) [a-z_]", faults):
            raise InputError(faults) from None
        table = f"{{ file = {json.dumps(settings.file, ensure_ascii=False)} }}"
        raise InputError(
            f"{faults}\nSettings go after the file's name, with commas between them:\n"
            f"  in a command:  --demand '{table}'\n"
            f"  in a scenario: demand = {{ {form} = {table} }}"
        ) from None


def _read(path: Path, settings: DemandSettings, form: str) -> tuple[dict[str, Any], str]:
    terms = _DAY if form == "day" else _PROFILE
    vocabulary = Vocabulary(terms, settings)
    table = open_table(path, settings, vocabulary.recognise, "demand or load", is_time)
    _head_blank_columns(table)
    sources = match_columns(table, vocabulary)
    name = sources.pop("name", None)
    if not sources and not name and len(table.columns) == 1:
        sources["demand"] = table.columns[0]
    taken = columns_of(sources) | {table.find(label) for label in settings.ignore}
    found = find_time_columns(table, [each for each in table.columns if each not in taken])
    spare = [each for each in table.columns if each not in {*taken, *found.telling, *found.others}]
    if "demand" not in {*sources, *settings.columns}:
        sources["demand"] = _only_demand(table, spare)
        spare = [each for each in spare if each != sources["demand"]]
    table.raise_faults()

    # A total is known by its label, which stands where a time would.
    worded = [c for c in found.telling if texts_of(table.records[-1:], c)[0][:1].isalpha()]
    label = next(iter([*worded, *reversed(found.telling)]), name)
    fields = Fields(table, terms, sources | ({"name": label} if label else {}))
    fields.sources.pop("name", None)
    if not table.records:
        refuse(table, "has nothing but a total", setting("totals", False))
    series = _by_hour(table, settings, fields, found, spare, form == "day")
    table.raise_faults()
    return {form: series.pop("demand"), **series}, table.summary()


def _head_blank_columns(table: Table) -> None:
    """So that settings can name them."""
    if len(table.columns) > 1:
        kind = "row" if table.transposed else "column"
        table.columns = [
            each._replace(label=each.label or f"{kind} {each.number}") for each in table.columns
        ]


def _only_demand(table: Table, spare: list[Column]) -> Column:
    """Where no heading is one that we know."""
    numbers = {each: _first_numbers(table, each) for each in spare}
    numeric = [each for each in spare if numbers[each]]
    likely = [each for each in numeric if _LIKE_DEMAND.search(each.heading.key)]
    if len(numeric) != 1 or not likely:
        offers = [setting("columns.demand", each) for each in _offers(numbers, likely)]
        refuse(table, "no column gives the demand", "head one 'demand'", *offers[:_MOST_OFFERED])
    return likely[0]


def _offers(numbers: dict[Column, list[float]], likely: list[Column]) -> list[str]:
    """What could be the demand, likeliest first: a total of zones, their sum, or one column."""
    numeric = [each for each in numbers if numbers[each]]
    parts = [each for each in likely or numeric if not _NOT_A_ZONE.search(each.heading.key)]
    is_total = dict(zip(parts, totals([numbers[each] for each in parts]), strict=True))
    offers = [each.label for each in parts if is_total[each]]
    if not offers and len(parts) > 1 and not any("total" in each.heading.key for each in parts):
        offers = [" + ".join(each.label for each in parts)]
    return list(dict.fromkeys([*offers, *(each.label for each in likely + numeric)]))


def _first_numbers(table: Table, column: Column) -> list[float]:
    """Roughly, since the decimal mark is not yet settled."""
    written = filter(None, map(parse_number, texts_of(table.records[:300], column)))
    return [float(next(iter(each.readings.values()))) for each in written][:24]


def _by_hour(
    table: Table,
    settings: DemandSettings,
    fields: Fields,
    found: TimeColumns,
    spare: list[Column],
    is_day: bool,
) -> dict[str, list[float]]:
    timeline = TimelineReader(table, settings, found).read()
    reader = HourReader(table, settings, timeline, found.telling, is_day)
    zones, zone = rows_by_zone(table, settings, timeline, spare, lambda r: _peek(table, fields, r))
    demand = columns_of({"demand": fields.sources["demand"]})
    hours = reader.hours(zones.values(), lambda record: _is_blank(record, demand))
    if is_day and (count := len(hours[0])) > MOST_PERIODS:
        _refuse_long_day(table, timeline, count)
    reader.note()
    is_energy = _is_energy(table, settings, fields.sources["demand"], reader.step)
    series = {
        field: [
            math.fsum(_mean(table, fields, field, h, is_energy and field == "demand") for h in hour)
            for hour in zip(*hours, strict=True)
        ]
        for field in fields.sources
    }
    if reader.step < HOUR:
        verb = "added up the energy of" if is_energy else "averaged"
        table.notes.append(f"{verb} steps of {reader.step / MINUTE:g} minutes to hours")
    table.columns = [each for each in table.columns if each not in {*timeline.columns, zone}]
    fields.finish()
    return series


def _refuse_long_day(table: Table, timeline: Timeline, count: int) -> None:
    cause = f"has {count:,} hours, and a day-ahead market at most {MOST_PERIODS}"
    if not timeline.is_dated:
        refuse(table, cause, "keep fewer rows")
    day = timeline.first_whole_date
    refuse(table, cause, f"pick a date, as with --date {day}", setting("date", str(day)))


def _is_blank(record: Line, columns: set[Column]) -> bool:
    """Or `N/A`, or a dash."""
    return not any(re.search("[0-9]", str(record.cells[each.place])) for each in columns)


def _peek(table: Table, fields: Fields, record: Line) -> float | None:
    """A row's demand. Its faults count only once the row is known to be wanted."""
    known = len(table.faults)
    demand: float | None = fields.read(record, "demand")
    del table.faults[known:]
    return demand


def _is_energy(table: Table, settings: DemandSettings, source: Source, step: int) -> bool:
    """Whether each value is the MWh of its step. For an hour, that is the same as MW."""
    if step == HOUR or settings.energy is False:
        return False
    columns = sorted(columns_of({"demand": source}))
    cells = [parse_number(table.records[0].cells[each.place]) for each in columns]
    measures = [measure_of(each.heading.unit) for each in columns]
    units = {each.dimension for each in measures + [c.measure for c in cells if c] if each}
    clues = [each.label for each in columns] + table.notes + [*map(str, table.records[0].cells)]
    is_hinted = "MW" not in units and any(map(_LIKE_ENERGY.search, clues))
    if step < HOUR and (settings.energy or (units == {"MWh"} and isinstance(source, Column))):
        return True
    if settings.energy or is_hinted or "MWh" in units:
        as_energy = f"if it is, {setting('energy', True)}" if step < HOUR else "give it in MW"
        cause = f"{titles(table, columns)} may be the energy of steps that are not hours"
        refuse(table, cause, as_energy, f"if it is power, {setting('energy', False)}")
    return False


def _mean(table: Table, fields: Fields, field: str, hour: Hour, is_energy: bool) -> float:
    """The power of an hour, in MW."""
    values = [fields.read(record, field) or 0.0 for record, _ in hour]
    for (record, _), value in zip(hour, values, strict=True):
        if value < 0:
            table.faults.append(f"{table.where(record, fields.column(field))} is negative")
    if is_energy or len(hour) == 1:
        return math.fsum(values)
    return math.fsum(v * seconds for v, (_, seconds) in zip(values, hour, strict=True)) / HOUR
