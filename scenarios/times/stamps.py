"""A time as people and programs write it: a date, a clock and an offset, or some of them."""

import functools
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

MINUTE, HOUR, DAY = 60, 3600, 86400

_SECONDS = r"(?P<second>\d\d(?:[.,]\d+)?)"
_CLOCKS = [
    re.compile(rf"(?P<day>{day})(?P<hour>{hour}){rest}", re.IGNORECASE | re.ASCII)
    for day, hour, rest in [
        (r"\d{8}[T: _]?", r"\d\d", r"(?P<minute>\d\d)?(?P<second>\d\d)?(?P<tail>Z?|[-+]\d{4})$"),
        (r"|.*?[ T_]|.*?\d{4}[:-]", r"\d\d?", rf"[:h](?P<minute>\d\d)(?::{_SECONDS})?(?P<tail>.*)"),
        (r"|.*? ", r"\d\d?", r"(?P<tail> ?[ap]\.?m\b.*)"),
        (r".*\d{4}\S*[ T]", r"\d\d?", r"(?:\.(?P<minute>\d\d))?(?P<tail>Z?|[-+]\d\d(?::?\d\d)?)$"),
    ]
]
_TAIL = re.compile(
    r" ?(?:(?P<half>[ap])\.?m\b\.?)? ?(?:(?P<utc>Z|UTC|GMT)\b)?"
    r"(?:(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?(?![\d./-]))?"
    r"(?P<end>.*(?:-|\u2013|/|to).*\d[:h]\d\d)?",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*", re.IGNORECASE)
_EITHER_ORDER = ("%Y %m %d", "%Y %b %d", "%d %b %Y", "%b %d %Y", "%d %b %y", "%b %d %y")
_SPREADSHEET_ZERO, _UNIX_ZERO = datetime(1899, 12, 30), datetime(1970, 1, 1)


class Stamp(NamedTuple):
    day: str
    """As written, since it takes a whole column to tell the day from the month."""
    seconds: int | None = None
    offset: int | None = None
    """From UTC, in seconds."""
    is_range: bool = False
    """Whether an end follows, which makes this a start."""


def parse_stamp(text: str) -> Stamp | None:
    if len(text) > 100:
        return None
    if not (match := next(filter(None, (each.match(text) for each in _CLOCKS)), None)):
        return Stamp(text) if is_date(text) else None
    parts = match.groupdict()
    half, offset, is_range = _tail(parts["tail"])
    hour, minute = int(parts["hour"]), int(parts.get("minute") or 0)
    hour = hour % 12 + 12 * (half == "p") if half else hour
    # Workbooks hold times as fractions of a day, and 00:00 may come back as 23:59:59.997.
    second = round(float((parts.get("second") or "0").replace(",", ".")))
    day, seconds = parts["day"].rstrip(" T_:,-"), hour * HOUR + minute * MINUTE + second
    if hour == 23 and seconds == DAY and (eve := parse_date(day, True)) and day == str(eve):
        day, seconds = str(min(eve, date.max - timedelta(1)) + timedelta(1)), 0
    if minute > 59 or (day.isdigit() and not is_date(day)):
        return None
    return Stamp(day, seconds, offset, is_range)


def with_ranges_settled(stamps: list[Stamp]) -> list[Stamp]:
    """04:00-05:00 is a time in New York, unless each such offset is the end of its step."""
    if all(
        s.offset is not None and 0 < (-s.offset - (s.seconds or 0)) % DAY <= HOUR for s in stamps
    ):
        return [stamp._replace(offset=None, is_range=True) for stamp in stamps]
    return stamps


@functools.lru_cache(maxsize=256)
def _tail(text: str) -> tuple[str, int | None, bool]:
    parts = _TAIL.match(text)
    assert parts
    offset = 0 if parts["utc"] else None
    if sign := parts["sign"]:
        offset = int(f"{sign}1") * (
            int(parts["hours"]) * HOUR + int(parts["minutes"] or 0) * MINUTE
        )
    return (parts["half"] or "").lower(), offset, bool(parts["end"])


def is_date(text: str) -> bool:
    return bool(parse_date(text, True) or parse_date(text, False))


@functools.lru_cache(maxsize=2**15)
def parse_date(text: str, day_first: bool) -> date | None:
    """`day_first` matters only where day and month are both numbers, before the year."""
    if compact := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)", text):
        parts = list(compact.groups())
    else:
        parts = [word[:3] if word.isalpha() else word for word in _words(text)]
    order = "%d %m" if day_first else "%m %d"
    for layout in (*_EITHER_ORDER, f"{order} %Y", f"{order} %y") if len(parts) == 3 else ():
        with suppress(ValueError):
            return datetime.strptime(" ".join(parts), layout).date()
    return None


def _words(text: str) -> list[str]:
    return re.findall(r"\d+|[^\W\d]+", _WEEKDAY.sub("", text))


def spell_number(text: str) -> str:
    """A spreadsheet's serial number, or Unix time in seconds or milliseconds, as a stamp."""
    if re.fullmatch(r"[2-6]\d{4}([.,]\d+)?", text):
        minutes = round(float(text.replace(",", ".")) * DAY / MINUTE)
        return str(_SPREADSHEET_ZERO + timedelta(minutes=minutes))
    if unix := re.fullmatch(r"([12]\d{9})(000)?", text):
        return f"{_UNIX_ZERO + timedelta(seconds=int(unix[1]))}Z"
    return ""


def run_like_a_clock(texts: Sequence[str]) -> bool:
    """Whether numbers that could be stamps mostly rise by whole minutes, and an hour at most."""
    times = [datetime.fromisoformat(each[:19]) for each in map(spell_number, texts) if each]
    steps = [(after - before).total_seconds() for before, after in pairwise(dict.fromkeys(times))]
    return 2 * sum(0 < step <= HOUR and step % (5 * MINUTE) == 0 for step in steps) > len(steps)
