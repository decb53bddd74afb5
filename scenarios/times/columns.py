"""Finds the columns that tell the time: by their values, and by their headings in a doubt."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice, pairwise

from scenarios.tables.grids import Line
from scenarios.tables.table import Column, Table, text_of
from scenarios.times.stamps import is_date, parse_stamp, run_like_a_clock, spell_number

_SAMPLE = 300
_STAMPED = re.compile("time|date|stamp|epoch|snapshot|datum|zeit")
_COUNTED = re.compile(
    "(delivery|operating|opr|settlement|trading|dispatch|market|local|time|half|quarter)?"
    "(hours?|hr|h[eb]?|minutes?|period|interval|quarter|t|time|step|round|snapshot|sp|slot)"
    "(ending|beginning|end|start|ofday)?(no|number|id|index|[a-z][sdp]t|utc)?"
)
_NUMBER = re.compile(r"(?:[A-Za-z]{1,8}[ _]?)?(\d{1,9}(?:[.,]\d+)?)(?:[X*abh]| ?- ?\d\d?)?")
_ABOUT_THE_FILE = re.compile("publish|creat|updat|issued|generated|evaluated|modified|lastchanged")
_CALENDAR = re.compile(
    "(week)?day(of.*|type|name)?|dow|date|week|month|season|year|timezone|tz|dst.*|.*offset"
)
ZONE = re.compile(
    "(load|bidding|price|market|tac|control)?(zone|region|area|country|node|bus|location)"
    "(name|id|code)?|name"
)


@dataclass
class TimeColumns:
    stamps: list[Column] = field(default_factory=list)
    """Of dates, clocks or both."""
    calendar: list[Column] = field(default_factory=list)
    """Year, month and day, if it has all three."""
    numbers: list[Column] = field(default_factory=list)
    """That count hours, minutes or periods."""
    others: list[Column] = field(default_factory=list)
    """That speak of time and do not tell it, such as the day of the week."""

    @property
    def telling(self) -> list[Column]:
        return sorted({*self.stamps, *self.calendar, *self.numbers})


def find_time_columns(table: Table, columns: Sequence[Column]) -> TimeColumns:
    found, unnamed = TimeColumns(), []
    by_key = {each.heading.key: each for each in columns}
    if {"year", "month", "day"} <= by_key.keys():
        found.calendar = [by_key["year"], by_key["month"], by_key["day"]]
    for column in columns:
        key, sample = column.heading.key, _sample(table, column)
        if _ABOUT_THE_FILE.search(key):
            found.others.append(column)
        elif _mostly([bool(parse_stamp(each)) for each in spelt_out(column, sample)]):
            found.stamps.append(column)
        elif _CALENDAR.fullmatch(key):
            found.others.append(column)
        elif _is_counted(column) and _mostly([number_in(each) is not None for each in sample]):
            found.numbers.append(column)
        elif not ZONE.fullmatch(key) and not _is_index(column) and _counts_up(sample):
            unnamed.append(column)
    if not found.numbers and not any(_has_clock(table, each) for each in found.stamps):
        found.numbers = unnamed
    return found


def _has_clock(table: Table, column: Column) -> bool:
    stamps = map(parse_stamp, spelt_out(column, _sample(table, column)))
    return any(stamp and stamp.seconds for stamp in stamps)


def spelt_out(column: Column, texts: list[str]) -> list[str]:
    """The texts of a column, with stamps in place of the numbers that stand for them."""
    sample = list(islice(filter(None, texts), _SAMPLE))
    is_stamped = bool(_STAMPED.search(column.heading.key))
    is_number = bool(sample and spell_number(sample[0]))
    if is_number and (run_like_a_clock(sample) or (is_stamped and not parse_stamp(sample[0]))):
        return [spell_number(text) or text for text in texts]
    is_military = all(re.fullmatch(r"[012]?\d?[0-5]?[05]", text) for text in sample)
    if (is_stamped or _is_counted(column)) and is_military and {"100", "0100"} & {*sample}:
        return [re.sub(r"^(\d\d)(\d\d)$", r"\1:\2", text and text.zfill(4)) for text in texts]
    return texts


def number_in(text: str) -> float | None:
    """Of a label such as `7`, `HE07`, `02X` or `07 - 08`."""
    return float(match[1].replace(",", ".")) if (match := _NUMBER.fullmatch(text)) else None


def is_minutes(column: Column) -> bool:
    return "minute" in column.heading.key or column.heading.unit in ("min", "minutes")


def is_hours(column: Column) -> bool:
    key, unit = column.heading
    is_named = re.search("(?<!half)(?<!quarter)hour|hr|^h[eb]?$|^round", key)
    return bool(is_named) or unit in ("h", "hour", "hours")


def _is_index(column: Column) -> bool:
    """As pandas writes it. Its gaps are rows that were filtered out, such as other zones'."""
    return column.place == 0 and column.heading.key in ("", "column1", "unnamed0", "index")


def is_time(cell: str | float) -> bool:
    stamp = parse_stamp(text_of(cell))
    return stamp is not None and (not stamp.day or is_date(stamp.day))


def texts_of(records: Sequence[Line], column: Column) -> list[str]:
    return [text_of(record.cells[column.place]) for record in records]


def _sample(table: Table, column: Column) -> list[str]:
    return [text for text in texts_of(table.records[:_SAMPLE], column) if text]


def _is_counted(column: Column) -> bool:
    key = column.heading.key
    return bool(_COUNTED.fullmatch(key)) if key else is_hours(column)


def _counts_up(sample: list[str]) -> bool:
    numbers = [int(text) for text in sample if text.isascii() and text.isdigit() and len(text) < 9]
    steps = [after - before for before, after in pairwise(numbers) if after != before]
    falls_to = {after for before, after in pairwise(numbers) if after < before}
    is_whole = len(set(numbers)) > 2 and len(numbers) >= len(sample) - 1
    return is_whole and {numbers[0], *falls_to} <= {0, 1} and _mostly([step == 1 for step in steps])


def _mostly(answers: list[bool]) -> bool:
    return any(answers) and 2 * sum(answers) >= len(answers)
