"""A table with a row for each zone at each time."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

from market.support.names import listed, unknown_name
from scenarios.tables.grids import Line
from scenarios.tables.numbers import parse_number
from scenarios.tables.settings import DemandSettings
from scenarios.tables.table import Column, Table
from scenarios.times.columns import ZONE, texts_of
from scenarios.times.questions import refuse, setting
from scenarios.times.timeline import Row, Timeline

_ROUNDING = 0.005


def _zone_column(timeline: Timeline, columns: Sequence[Column]) -> Column | None:
    """The column that best tells apart the rows of one time, if it is the rule that they repeat."""
    records, times = [row.record for row in timeline.rows], [row.instant for row in timeline.rows]
    repeats, ranks = Counter(times), {}
    for column in columns if len(repeats) <= 0.75 * len(records) else ():
        names, is_headed = texts_of(records, column), bool(ZONE.fullmatch(column.heading.key))
        pairs = len(set(zip(times, names, strict=True)))
        is_grid = pairs > 0.9 * len(records) and len(set(names)) <= max(repeats.values())
        if is_grid or (is_headed and pairs > len(repeats)):
            ranks[column] = pairs, not parse_number(names[0]), is_headed
    return max(ranks, key=ranks.__getitem__, default=None)


def _refuse_untimed_zones(table: Table, timeline: Timeline, columns: Sequence[Column]) -> None:
    """Rows that are only numbered, or not even that, may be zones though no number repeats."""
    for column in (each for each in columns if ZONE.fullmatch(each.heading.key)):
        names = texts_of([row.record for row in timeline.rows], column)
        is_label = column.heading.key == "name" and len(set(names)) == len(names)
        if len(set(filter(None, names))) > 1 and not is_label:
            refuse(
                table,
                f"{table.title_of(column)} names several zones, and no time is repeated for them",
                "give each row its hour",
                f"if the rows are hours that follow each other, {table.ignore([column])}",
            )


def rows_by_zone(
    table: Table,
    settings: DemandSettings,
    timeline: Timeline,
    columns: Sequence[Column],
    demand_of: Callable[[Line], float | None],
) -> tuple[dict[str, list[Row]], Column | None]:
    """The zones that are to be added up, and the column that names them."""
    found, wanted = _zone_column(timeline, columns), settings.zones
    if isinstance(wanted, list):
        found = _column_with(table, wanted, [*filter(None, [found]), *columns])
    if not found:
        if timeline.step:
            _refuse_untimed_zones(table, timeline, columns)
        return {"": timeline.rows}, None
    zones = defaultdict(list)
    names = texts_of([row.record for row in timeline.rows], found)
    for name, row in zip(names, timeline.rows, strict=True):
        zones[name].append(row)
    if not isinstance(wanted, list):
        total = _total_among({name: rows[:24] for name, rows in zones.items()}, demand_of)
        if total or not wanted:
            _ask(table, timeline, found, list(zones), total)
        wanted = list(zones)
    for name in (name for name in wanted if name not in zones):
        refuse(table, f"{table.title_of(found)} has no {name!r} on that date", "pick another")
    chosen = {name: zones[name] for name in wanted}
    verb = "added up" if len(chosen) > 1 else "kept only"
    table.notes.append(f"{verb} {listed([*map(repr, chosen)], 12)} of {table.title_of(found)}")
    return chosen, found


def _column_with(table: Table, names: list[str], columns: Sequence[Column]) -> Column:
    held = {column: dict.fromkeys(texts_of(table.records, column)) for column in columns}
    if not held:
        refuse(table, "no column names zones", "leave out the setting zones")
    best = max(held, key=lambda column: len(held[column].keys() & names))
    for name in (name for name in names if name not in held[best]):
        table.faults.append(str(unknown_name("zone", name, list(held[best])[:100])))
    table.raise_faults()
    return best


def _total_among(
    zones: dict[str, list[Row]], demand_of: Callable[[Line], float | None]
) -> str | None:
    """Exports often list the whole system as one more zone."""
    series = [[demand_of(row.record) or 0 for row in rows] for rows in zones.values()]
    return next((name for name, is_it in zip(zones, totals(series), strict=True) if is_it), None)


def totals(series: list[list[float]]) -> list[bool]:
    """For each series, whether it is the sum of at least two others."""
    sums = [sum(values) for values in zip(*series, strict=False)]
    return [
        sum(map(any, series)) > 2
        and all(math.isclose(2 * a, b, rel_tol=_ROUNDING) for a, b in zip(own, sums, strict=False))
        for own in series
    ]


def _ask(
    table: Table, timeline: Timeline, column: Column, names: list[str], total: str | None
) -> None:
    cause = f"each time has a row for each of {listed([*map(repr, names)], 12)}"
    cause += f" in {table.title_of(column)}"
    summed = setting("zones", names if total else "all")
    picked = setting("zones", [total or names[0]])
    if total:
        cause += f", and {total!r} seems to be the total of the others"
        refuse(table, cause, f"to take it alone, {picked}", f"if it is no total, {summed}")
    are_days = not timeline.is_dated and timeline.rows[0].instant != timeline.rows[1].instant
    as_days = f"if they are days that follow each other, {table.ignore([column])}"
    refuse(table, cause, f"to add them up, {summed}", f"to pick one, {picked}", as_days * are_days)
