"""Checks that rows follow each other with no gap or repeat, and gathers them into hours."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from itertools import pairwise
from typing import NoReturn

from scenarios.tables.grids import Line
from scenarios.tables.settings import DemandSettings
from scenarios.tables.table import Column, Table, text_of
from scenarios.times.clocks import BACK, FORWARD, changes_at, changes_on
from scenarios.times.questions import refuse, setting, titles
from scenarios.times.stamps import DAY, HOUR, MINUTE
from scenarios.times.timeline import Row, Timeline

Hour = list[tuple[Line, int]]
"""Its rows, each with the seconds for which it holds."""

# Dispatch is run again between its steps of five minutes, and such readings are published too.
_LONGEST_UNEVEN_STEP = 5 * MINUTE


class HourReader:
    def __init__(
        self,
        table: Table,
        settings: DemandSettings,
        timeline: Timeline,
        columns: Sequence[Column],
        is_day: bool,
    ) -> None:
        """`columns` are all that could tell the time, of which the timeline has the best."""
        self._table, self._settings, self._timeline = table, settings, timeline
        self._columns, self._is_day = columns, is_day
        self._title = titles(table, timeline.columns) or "the table"
        self._whole = timeline.rows
        self.step = self._usual_step(timeline.rows)
        if settings.date:
            timeline.rows = self._rows_on(settings.date)
            self.step = self._usual_step(timeline.rows)

    def hours(
        self, zones: Iterable[list[Row]], is_blank: Callable[[Line], bool]
    ) -> list[list[Hour]]:
        """The hours of each zone."""
        series = [
            [row for row in rows if not (is_blank(row.record) and self._is_skipped(row))] or rows
            for rows in zones
        ]
        starts = [self._starts(rows) for rows in series]
        for rows, times in zip(series, starts, strict=True):
            self._check_ends(rows, times, series[0], starts[0])
        if self.step >= HOUR:
            return [[[(row.record, HOUR)] for row in rows] for rows in series]
        hours = [self._gathered(rows, times) for rows, times in zip(series, starts, strict=True)]
        self._refuse_broken_hours([hour for each in hours for hour in each])
        return hours

    def _usual_step(self, rows: list[Row]) -> int:
        if given := self._timeline.step or (self._settings.step_minutes or 0) * MINUTE:
            return given
        times = sorted({row.instant for row in rows})
        if not self._timeline.is_dated:  # so the clock may pass midnight
            times = sorted({(time - rows[0].instant) % DAY for time in times})
        steps = Counter(after - before for before, after in pairwise(times))
        if self._timeline.is_dated and min(steps, default=0) > DAY / 2 and not self._is_day:
            return DAY  # one auction a day, or a week, is still a series of rounds
        step = min(max(sorted(steps), key=steps.__getitem__, default=HOUR), HOUR)
        if HOUR % step:
            cause = f"{self._title} has steps of {_span(step)}, which do not make up hours"
            refuse(self._table, cause, "give it steps that do")
        return step

    def _are_ends(self) -> bool:
        """Whether stamps mark the ends of their steps. Asked only where it changes the demand."""
        timeline = self._timeline
        if not timeline.stamps:
            first, last, step = self._whole[0].seconds, self._whole[-1].seconds, self.step
            if first == 0 or (step < HOUR and first % HOUR == (last + step) % HOUR == 0):
                timeline.stamps = "start"
            elif step < HOUR and (first - step) % HOUR == last % HOUR == 0:
                timeline.stamps = "end"
            else:
                cause = f"the times of {self._title} may mark the start or the end of each step"
                refuse(self._table, cause, setting("stamps", "start"), setting("stamps", "end"))
        return timeline.stamps == "end"

    def _rows_on(self, wanted: date) -> list[Row]:
        table, timeline = self._table, self._timeline
        if not timeline.is_dated:
            refuse(table, f"has no dates from which to pick {wanted}", "leave out the date")
        if timeline.rivals:
            own, rivals = timeline.columns, timeline.rivals
            refuse(
                table,
                f"{titles(table, own + rivals)} may put different hours on {wanted}",
                f"to go by {titles(table, rivals)}, {table.ignore(own)}",
                f"to go by {self._title}, {table.ignore(rivals)}",
            )
        are_ends = self._are_ends()
        days = [row.day - (are_ends and not row.seconds) for row in timeline.rows]
        if wanted.toordinal() not in days:
            first, last = (date.fromordinal(pick(days)) for pick in (min, max))
            refuse(table, f"has no rows on {wanted}", f"pick a date from {first} to {last}")
        table.notes.append(f"kept only {wanted}")
        return [
            row for row, day in zip(timeline.rows, days, strict=True) if day == wanted.toordinal()
        ]

    def _starts(self, rows: list[Row]) -> list[int]:
        """Seconds from the first row, as a clock that never changes would count them."""
        times, changed = [0], set[int]()
        for before, row in pairwise(rows):
            gap = row.instant - before.instant
            if not self._timeline.is_dated and gap <= 0:
                cycle = self._timeline.cycle
                gap = self.step if gap and gap + cycle == self.step else gap
            if gap != self.step and before.day not in changed and self._clocks_change(before, row):
                changed.add(before.day)
                self._note_change(before, gap - self.step)
                gap = self.step
            is_uneven = self.step <= _LONGEST_UNEVEN_STEP and 0 < gap < self.step
            if not (gap == self.step or is_uneven or (self.step == DAY and gap > 0)):
                self._refuse_step(before, row, gap)
            times.append(times[-1] + gap)
        return times

    def _clocks_change(self, before: Row, row: Row) -> bool:
        timeline, shift = self._timeline, row.wall - before.wall - self.step
        if timeline.is_utc or self.step > HOUR or shift not in (FORWARD, BACK):
            return False
        if timeline.step and row.day != before.day:  # numbered from 1 to 23, or to 25
            return changes_on(before.day, shift) and row.seconds == 0
        wall = min(before.wall + self.step, row.wall)
        # Hours that are named by their ends may lose or repeat the name before or after.
        others = (
            [wall + HOUR] if timeline.step else [wall - self.step] * (timeline.stamps != "start")
        )
        return any(changes_at(each, shift) for each in (wall, *others))

    def _is_skipped(self, row: Row) -> bool:
        """Whether this may be the place that an export keeps for the hour that never was."""
        if self._timeline.is_utc or not row.day:
            return False
        wall = row.wall - self.step * (self._timeline.stamps == "end")
        return changes_at(wall, FORWARD) or changes_at(row.wall, FORWARD)

    def _note_change(self, row: Row, shift: int) -> None:
        note = f"{date.fromordinal(row.day)} has {24 - shift // HOUR} hours, as the clocks change"
        if note not in self._table.notes:
            self._table.notes.append(note)

    def _refuse_step(self, before: Row, row: Row, gap: int) -> NoReturn:
        table, timeline = self._table, self._timeline
        where = table.where(row.record, timeline.columns[-1] if timeline.columns else None)
        cause = f"{where}: {self._quote(row)} follows {self._quote(before)}"
        if gap > self.step:
            cause, remedy = f"{cause}, a gap in steps of {_span(self.step)}", "add the missing rows"
        elif gap > 0:
            cause, remedy = f"{cause}, amid steps of {_span(self.step)}", "make the steps even"
        elif gap < 0:
            cause, remedy = f"{cause}, out of order", "put the rows in the order of time"
        else:
            cause, remedy = f"{where}: {self._quote(row)} is repeated", "keep one row for each time"
        refuse(table, cause, remedy, *self._ways_round(row, gap))

    def _ways_round(self, row: Row, gap: int) -> Iterable[str]:
        table, timeline, rows = self._table, self._timeline, self._timeline.rows
        if self._settings.date:
            return
        if timeline.is_dated and not any(each.seconds for each in rows):
            steps = max(Counter(each.day for each in rows).values())
            minutes = 1440 // steps if steps in (48, 96, 288) else 60
            if not gap:
                yield f"if a date's rows follow each other, {setting('step_minutes', minutes)}"
        elif gap > 0 and rows[-1].day - rows[0].day > 1:
            yield "pick a date that is whole, with --date or the setting date"
        # Numbers with no date may skip an hour as the clocks change, and we cannot tell.
        may_be_hours = not self._is_day or (timeline.step and not timeline.is_dated)
        if may_be_hours and self.step >= HOUR and gap and not self._settings.zones:
            yield f"to take each row as the next hour, {table.ignore(self._columns)}"

    def _quote(self, row: Row) -> str:
        cells = (text_of(row.record.cells[each.place]) for each in self._timeline.columns)
        return " ".join(filter(None, cells))[:80]

    def _check_ends(
        self, rows: list[Row], times: list[int], model: list[Row], model_times: list[int]
    ) -> None:
        """A gap at either end of a zone or of a date shows in no step."""
        span = f"from {self._quote(rows[0])} to {self._quote(rows[-1])}"
        if (rows[0].instant, times[-1]) != (model[0].instant, model_times[-1]):
            other = f"from {self._quote(model[0])} to {self._quote(model[-1])}"
            refuse(self._table, f"one zone runs {span}, another {other}", "add the missing rows")
        if (wanted := self._settings.date) and len(self._timeline.rows) < len(self._whole):
            day, lag = wanted.toordinal(), self.step * self._are_ends()
            start, end = rows[0].wall - lag, rows[-1].wall - lag + self.step
            late, early = start - day * DAY, (day + 1) * DAY - end
            is_late = late >= self.step and not (late == HOUR and changes_at(day * DAY, FORWARD))
            is_numbered_short = self._timeline.step and early == HOUR and changes_on(day, FORWARD)
            if self.step < DAY and (is_late or (early > 0 and not is_numbered_short)):
                cause = f"has only a part of {wanted}, {span}"
                refuse(self._table, cause, "add the missing rows", "pick another date")

    def _gathered(self, rows: list[Row], times: list[int]) -> list[Hour]:
        are_ends, step = self._are_ends(), self.step
        # An extra reading at the end holds until the next step is due.
        edges = [-step, *times] if are_ends else [*times, (times[-1] // step + 1) * step]
        hours: dict[int, Hour] = {}
        for row, (start, end) in zip(rows, pairwise(edges), strict=True):
            hours.setdefault((rows[0].seconds + start) // HOUR, []).append(
                (row.record, end - start)
            )
        return list(hours.values())

    def _refuse_broken_hours(self, hours: list[Hour]) -> None:
        table, broken = self._table, [h for h in hours if sum(s for _, s in h) != HOUR]
        if not broken:
            return
        first, last = self._timeline.rows[0].seconds, self._timeline.rows[-1].seconds
        other, lag = ("start", 0) if self._are_ends() else ("end", self.step)
        fits_other = (first - lag) % HOUR == (last - lag + self.step) % HOUR == 0
        numbers = sorted({*self._settings.skip_rows, *(r.number for h in broken for r, _ in h)})
        may_skip = len(broken) < len(hours) and not table.transposed
        refuse(
            table,
            f"{table.where(broken[0][0][0])}: its steps under an hour do not fill one",
            "add the missing rows",
            f"if times mark the {other} of a step, {setting('stamps', other)}"
            * (fits_other and not self._timeline.step),
            f"to leave out such hours, {setting('skip_rows', numbers)}" * may_skip,
        )

    def note(self) -> None:
        timeline, notes = self._timeline, self._table.notes
        if timeline.columns:
            marks = (
                timeline.stamps and not timeline.step and (self.step < HOUR or self._settings.date)
            )
            notes.append(
                f"took the time from {self._title}"
                + f", as the {timeline.stamps} of each step" * bool(marks)
            )
        if timeline.columns and timeline.step == HOUR and not timeline.is_dated:
            notes.append("took each row for an hour")
        if self.step > HOUR:
            notes.append("rows are a day or more apart, and each is taken as a round of one hour")


def _span(seconds: int) -> str:
    if seconds == HOUR:
        return "an hour"
    return "a day" if seconds == DAY else f"{seconds / MINUTE:g} minutes"
