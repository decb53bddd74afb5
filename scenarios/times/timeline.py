"""Gives each row of a table its time, from one column or from several."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import accumulate, groupby, pairwise, takewhile
from typing import NamedTuple

from scenarios.tables.grids import Line
from scenarios.tables.settings import DemandSettings
from scenarios.tables.table import Column, Table
from scenarios.times.columns import (
    TimeColumns,
    is_hours,
    is_minutes,
    number_in,
    spelt_out,
    texts_of,
)
from scenarios.times.questions import refuse, setting
from scenarios.times.stamps import (
    DAY,
    HOUR,
    MINUTE,
    Stamp,
    is_date,
    parse_date,
    parse_stamp,
    with_ranges_settled,
)

_START = re.compile(r"start|begin|anfang|^hb$|\b(from|von)\b")
_END = re.compile(r"ending|\bende?\b|(time|date|hour|interval|period)end|^he$|\b(to|bis)\b")
_PART_OF_AN_HOUR = re.compile("settlement|trading|interval|quarter|half|^sp$|slot")
_STEPS = (60, 30, 15, 10, 5)


class Row(NamedTuple):
    record: Line
    day: int
    """The ordinal of its date, or 0 if the table has none."""
    seconds: int
    """Into that day, which may have a 25th hour or a stamp of 24:00."""
    offset: int = 0

    @property
    def wall(self) -> int:
        return self.day * DAY + self.seconds

    @property
    def instant(self) -> int:
        return self.wall - self.offset


@dataclass
class Timeline:
    columns: list[Column]
    rows: list[Row]
    stamps: str | None = "start"
    """Which end of its step a stamp marks, if the table says."""
    step: int | None = None
    """Of rows that are numbered. Stamps show their own."""
    cycle: int = DAY
    """After how long the times may begin again, where there are no dates."""
    is_utc: bool = False
    """Whether instants are exact, so that no change of the clocks excuses a jump."""
    rivals: list[Column] = field(default_factory=list)
    """Other full stamps that disagree, as UTC does with local time."""

    @property
    def is_dated(self) -> bool:
        return self.rows[0].day > 0

    @property
    def first_whole_date(self) -> date:
        first = self.rows[0]
        return date.fromordinal(first.day + (first.seconds > 0))


class TimelineReader:
    def __init__(self, table: Table, settings: DemandSettings, found: TimeColumns) -> None:
        self._table, self._settings, self._found = table, settings, found
        self._stamps = {column: self._parse(column) for column in found.stamps}

    def read(self) -> Timeline:
        kinds: dict[str, list[Column]] = {"full": [], "date": [], "clock": []}
        for column in sorted(self._stamps, key=lambda each: _marks(each) == "end"):
            kinds[_kind(self._stamps[column])].append(column)
        if kinds["full"]:
            return self._from_full_stamps(kinds["full"])
        dates = kinds["date"][:1] or self._found.calendar
        if kinds["clock"]:
            return self._clocked(dates, kinds["clock"][0])
        return self._numbered(dates)

    def _parse(self, column: Column) -> list[Stamp]:
        texts = self._filled(column)
        parsed = {text: parse_stamp(text) for text in set(texts)}
        for record, text in zip(self._table.records, texts, strict=True):
            if not parsed[text]:
                self._refuse_cell(record, column, text)
        return with_ranges_settled([stamp for text in texts if (stamp := parsed[text])])

    def _filled(self, column: Column) -> list[str]:
        """A blank cell repeats the one above, as under a date that spans its hours."""
        return _filled_down(spelt_out(column, texts_of(self._table.records, column)))

    def _refuse_cell(self, record: Line, column: Column, text: str) -> None:
        table = self._table
        skipped = setting("skip_rows", [*self._settings.skip_rows, record.number])
        remedy = "" if table.transposed else f"if the row holds no demand, {skipped}"
        cause = f"{table.where(record, column)}: {text[:60]!r} is not a time"
        refuse(table, cause, "mend it", remedy)

    def _from_full_stamps(self, columns: list[Column]) -> Timeline:
        sizes = {column: len(set(self._stamps[column])) for column in columns}
        # Local time has one stamp fewer than UTC for each autumn.
        columns = [each for each in columns if sizes[each] >= 0.9 * max(sizes.values()) - 1]
        columns = [each for each in columns if _marks(each) != "end"] or columns
        best = min(columns, key=lambda each: (not self._is_utc(each), _marks(each) != "start"))
        timeline = self._clocked([best], best)
        if self._settings.date:
            times = [stamp.seconds for stamp in self._stamps[best]]
            timeline.rivals = [c for c in columns if [s.seconds for s in self._stamps[c]] != times]
        return timeline

    def _is_utc(self, column: Column) -> bool:
        return self._has_offsets(column) or bool(re.search("utc|gmt", column.label.casefold()))

    def _has_offsets(self, column: Column) -> bool:
        return all(each.offset is not None for each in self._stamps[column])

    def _clocked(self, dates: list[Column], clock: Column) -> Timeline:
        stamps, has_offsets = self._stamps[clock], self._has_offsets(clock)
        rows = [
            Row(record, day, stamp.seconds or 0, (has_offsets and stamp.offset) or 0)
            for record, day, stamp in zip(
                self._table.records, self._days(dates), stamps, strict=True
            )
        ]
        if rows[0].seconds:
            rows = list(accumulate(rows, _past_midnight))
        marks = "start" if all(each.is_range for each in stamps) else _marks(clock)
        if not marks and rows[0].seconds and any(row.seconds == DAY for row in rows):
            marks = "end"
        columns = list(dict.fromkeys([*dates, clock]))
        return Timeline(columns, rows, self._settings.stamps or marks, is_utc=self._is_utc(clock))

    def _days(self, columns: list[Column]) -> list[int]:
        table, undated = self._table, [0] * len(self._table.records)
        if not columns:
            return undated
        if len(columns) == 1:
            texts = _filled_down([stamp.day for stamp in self._stamps[columns[0]]])
        else:
            texts = ["-".join(parts) for parts in zip(*map(self._filled, columns), strict=True)]
        written = dict.fromkeys(texts)
        if not is_date(texts[0]) or any(
            re.search(r"[^\W\d]", t) for t in written if not is_date(t)
        ):
            table.notes.append(f"checked the times but not the dates, such as {texts[0]!r}")
            return undated
        day_first = self._is_day_first(list(written), columns[0])
        ordinals = {
            text: day.toordinal() for text in written if (day := parse_date(text, day_first))
        }
        for record, text in zip(table.records, texts, strict=True):
            if text not in ordinals:
                self._refuse_cell(record, columns[0], text)
        return [ordinals[text] for text in texts]

    def _is_day_first(self, texts: list[str], column: Column) -> bool:
        if self._settings.day_first is not None:
            return self._settings.day_first
        wanted = self._settings.date
        dates = {order: [parse_date(text, order) for text in texts] for order in (True, False)}
        fits = {order: _fit(each, wanted) for order, each in dates.items()}
        if dates[True] == dates[False] or ("." in texts[0] and all(dates[True])):
            return True
        if wanted and fits[True][:2] == fits[False][:2] and len(texts) > 1 and all(dates[True]):
            refuse(
                self._table,
                f"the dates of {self._table.title_of(column)} may have the day or the month first",
                setting("day_first", True),
                setting("day_first", False),
            )
        return max(fits, key=fits.__getitem__)

    def _numbered(self, dates: list[Column]) -> Timeline:
        days = self._days(dates)
        counts = {column: self._numbers(column) for column in self._found.numbers}
        if len(set(days)) > 1:  # a count may run on through the days, and not tell the hour
            daily = {c: n for c, n in counts.items() if n != sorted(n) or len(set(n)) == 1}
            if daily or self._settings.date or not any(map(is_hours, counts)):
                counts = daily
            else:
                dates, days = [], [0] * len(days)
        if not counts:
            return self._in_order(dates, days)
        columns, seconds, step = self._counted(counts, days)
        records = self._table.records
        rows = [Row(*each) for each in zip(records, days, seconds, strict=True)]
        cycle = max(seconds) + (step or 0) if len(set(seconds)) > 2 else 0
        return Timeline([*dates, *columns], rows, step=step, cycle=cycle if step else DAY)

    def _numbers(self, column: Column) -> list[float]:
        texts = self._filled(column)
        numbers = [number_in(text) for text in texts]
        if None in numbers:
            place = numbers.index(None)
            self._refuse_cell(self._table.records[place], column, texts[place])
        return [number or 0 for number in numbers]

    def _counted(
        self, counts: dict[Column, list[float]], days: list[int]
    ) -> tuple[list[Column], list[int], int | None]:
        """The columns that count, the start of each row in seconds, and the step if it is set."""
        hour, minute = (next(filter(test, counts), None) for test in (is_hours, is_minutes))
        if minute:
            hours = _from_zero(counts[hour]) if hour else [0] * len(days)
            seconds = [
                round(h * HOUR + m * MINUTE) for h, m in zip(hours, counts[minute], strict=True)
            ]
            return [*filter(None, [hour, minute])], _from_first_step(seconds), None
        parts = [each for each in counts if re.search("interval|period|quarter", each.heading.key)]
        if hour and parts and not is_hours(part := parts[0]):
            pairs = list(zip(_from_zero(counts[hour]), _from_zero(counts[part]), strict=True))
            size = len(set(takewhile(lambda pair: pair[0] == pairs[0][0], pairs)))
            if 60 / size in _STEPS[1:]:
                step = HOUR // size
                return [hour, part], [round(h * HOUR + n % size * step) for h, n in pairs], step
        column = max(counts, key=lambda each: (is_hours(each), len(set(counts[each]))))
        if any(number % 1 for number in counts[column]):
            return [column], self._decimal_hours(column, counts[column]), None
        numbers = _from_zero(counts[column])
        step = self._step_of(column, numbers, days)
        return [column], [round(number * step) for number in numbers], step

    def _decimal_hours(self, column: Column, numbers: list[float]) -> list[int]:
        if not is_hours(column):
            refuse(
                self._table,
                f"{self._table.title_of(column)} has fractions, and may not be in hours",
                "head it 'hour' if it is",
                "write its times as 00:15",
                f"if each row is an hour, {self._table.ignore([column])}",
            )
        return _from_first_step([round(number * 60) * MINUTE for number in numbers])

    def _step_of(self, column: Column, numbers: list[float], days: list[int]) -> int:
        """A day has 24 hours, so the count in a date shows the step. With no dates it cannot."""
        most, begins_again = max(numbers) + 1, numbers != sorted(numbers)
        daily = next((step for step in _STEPS if 23 <= most * step / 60 <= 25), None)
        if given := self._settings.step_minutes:
            return given * MINUTE
        if is_hours(column) and not (daily and days[0] != days[-1]):
            return HOUR
        if daily == 60 or (daily and days[0]):
            return daily * MINUTE
        is_short = _PART_OF_AN_HOUR.search(column.heading.key)
        # 48 periods are two days in many a test case, but 96 are seldom four.
        is_one_day = most in (96, 288) or (daily and begins_again)
        if is_short or is_one_day or (days[0] and most > 25):
            steps = [daily, 60] if daily else _STEPS[:3]
            cause = f"{self._table.title_of(column)} may not count hours"
            refuse(self._table, cause, *(setting("step_minutes", each) for each in steps))
        return HOUR

    def _in_order(self, dates: list[Column], days: list[int]) -> Timeline:
        """Rows with a date at most. Those that share one are its hours, unless they are zones."""
        records, given = self._table.records, self._settings.step_minutes
        most = max(Counter(days).values())
        if days[0] and not given and most not in (23, 24, 25):
            return Timeline(dates, [Row(*each, 0) for each in zip(records, days, strict=True)])
        step = (given or 60) * MINUTE
        seconds = [place * step for _, group in groupby(days) for place, _ in enumerate(group)]
        rows = [Row(*each) for each in zip(records, days, seconds, strict=True)]
        return Timeline(dates, rows, step=step)


def _marks(column: Column) -> str | None:
    label = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", column.label).casefold()
    if _START.search(label):
        return "start"
    is_aemos = column.heading.key == "settlementdate"
    return "end" if is_aemos or _END.search(label) else None


def _kind(stamps: Sequence[Stamp]) -> str:
    if not stamps[0].day:
        return "clock"
    # A workbook gives a date the time 00:00.
    return "full" if any(stamp.seconds for stamp in stamps) else "date"


def _filled_down(texts: list[str]) -> list[str]:
    above = ""
    return [above := text or above for text in texts]


def _past_midnight(before: Row, row: Row) -> Row:
    """Some write 00:00 for the 24:00 that ends a date."""
    is_last = row.day and row.day == before.day and not row.seconds and before.seconds >= 23 * HOUR
    return row._replace(seconds=DAY) if is_last else row


def _from_zero(numbers: list[float]) -> list[float]:
    first = min(*numbers, 1)
    return [number - first for number in numbers]


def _from_first_step(seconds: list[int]) -> list[int]:
    """Minutes that run from 15 to 60 mark the ends of their steps."""
    first, second = [*sorted(set(seconds)), 0][:2]
    return [each - first for each in seconds] if second == 2 * first else seconds


def _fit(dates: list[date | None], wanted: date | None) -> tuple[int, bool, bool, bool]:
    """How well one reading suits: the dates exist, follow each other, and hold what is needed."""
    days = [each.toordinal() for each in dates if each]
    is_unbroken = all(after == before + 1 for before, after in pairwise(days))
    may_change = len(days) == 1 and date.fromordinal(days[0]).isoweekday() == 7
    return len(days), is_unbroken, wanted in dates or days == sorted(days) != days[:1], may_change
