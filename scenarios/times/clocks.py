"""When clocks change. A table seldom names its time zone, so any zone will do."""

import functools
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo, available_timezones

from scenarios.times.stamps import DAY, HOUR

FORWARD, BACK = HOUR, -HOUR


def changes_at(wall: int, shift: int) -> bool:
    """Whether some clocks skip this time as they go `FORWARD`, or show it twice as they go `BACK`.

    A wall time is in seconds, and its whole days are the ordinal of its date.
    """
    return wall % DAY // HOUR in _hours_changed(wall // DAY, shift)


def changes_on(day: int, shift: int) -> bool:
    return bool(_hours_changed(day, shift))


@functools.cache
def _hours_changed(day: int, shift: int) -> set[int]:
    if not datetime.min.toordinal() < day < datetime.max.toordinal():
        return set()
    hours = [datetime.fromordinal(day) + timedelta(hours=hour) for hour in range(24)]
    return {
        hour.hour
        for zone in _zones()
        if zone.utcoffset(hours[0]) != zone.utcoffset(hours[-1].replace(fold=1))
        for hour in hours
        if _offset(zone, hour.replace(fold=1)) - _offset(zone, hour) == shift
    }


def _offset(zone: ZoneInfo, time: datetime) -> float:
    return (zone.utcoffset(time) or timedelta()).total_seconds()


@functools.cache
def _zones() -> list[ZoneInfo]:
    return [ZoneInfo(name) for name in available_timezones()]
