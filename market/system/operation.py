"""What a unit registers with the ISO for a market of several periods, after pglib-uc."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np


@dataclass(frozen=True, slots=True)
class Dynamics:
    """The limits that tie a unit's periods together. By default there are none."""

    ramp_up: float = math.inf
    """In MW an hour, on output above the minimum, reserve included."""
    ramp_down: float = math.inf
    startup_limit: float = math.inf
    """The most that output and reserve may be in the period of a start."""
    shutdown_limit: float = math.inf
    """Likewise in the last period before a stop."""
    startup_floor: float = 0.0
    """The least that output may be in the period of a start, if more than the minimum."""
    shutdown_floor: float = 0.0
    """Likewise in the last period before a stop."""
    ramps_at_switch: bool = True
    """Whether the ramps bind at a start and a stop too, or only between two periods on."""
    min_up: int = 1
    min_down: int = 1
    must_run: bool = False
    initially_on: bool = False
    initial_output: float = 0.0
    """It may lie outside the unit's range, unless `ramps_at_switch`."""
    initial_output_known: bool = True
    """If not, nothing limits the step into the first period, be it a ramp or a stop."""
    initial_hours: float = math.inf
    """How long it has been on, or off."""
    output_range: tuple[tuple[float, float], ...] = ()
    """For a renewable, the least and most by period. It has no commitment and holds no reserve."""

    @property
    def is_renewable(self) -> bool:
        return bool(self.output_range)

    @property
    def hours_held(self) -> int:
        """For how long its past keeps it in its initial state."""
        needed = self.min_up if self.initially_on else self.min_down
        return int(max(0, needed - self.initial_hours))


class Start(NamedTuple):
    """A start after at least `lag` hours off costs `share` times f, plus `extra`."""

    lag: int
    share: float
    extra: float = 0.0


@dataclass(frozen=True, slots=True)
class CostShape:
    """How two numbers (b, f), bid or true, extend to a day.

    An hour on at output q costs b·q + `bend`(q) + `hourly_share`·f. By default f is paid per start.
    """

    bend: tuple[tuple[float, float], ...] = ()
    """Convex, through these points (MW, $) from minimum output to capacity. Empty for zero."""
    hourly_share: float = 0.0
    starts: tuple[Start, ...] = (Start(1, 1.0),)
    """From hottest to coldest. The first also serves for any shorter time off."""

    def points(self, min_output: float, capacity: float) -> tuple[tuple[float, float], ...]:
        return self.bend or tuple((output, 0.0) for output in sorted({min_output, capacity}))

    def start_after(self, hours_off: float) -> Start:
        return next((s for s in reversed(self.starts) if s.lag <= hours_off), self.starts[0])

    def usage(
        self, dynamics: Dynamics, committed: Sequence[bool], quantity: Sequence[float]
    ) -> tuple[float, float]:
        """How many times a day's operation incurs f, and its cost besides b and f."""
        if dynamics.is_renewable:
            return 0.0, 0.0
        starts = [self.start_after(hours) for hours in _hours_off_at_starts(dynamics, committed)]
        outputs = [output for output, is_on in zip(quantity, committed, strict=True) if is_on]
        bends = np.interp(outputs, *np.array(self.bend).T).sum() if self.bend and outputs else 0.0
        return (
            self.hourly_share * len(outputs) + sum(start.share for start in starts),
            float(bends) + sum(start.extra for start in starts),
        )


def _hours_off_at_starts(dynamics: Dynamics, committed: Sequence[bool]) -> Iterator[float]:
    was_on = dynamics.initially_on
    hours_off = 0 if was_on else dynamics.initial_hours
    for is_on in committed:
        if is_on and not was_on:
            yield hours_off
        was_on, hours_off = is_on, 0 if is_on else hours_off + 1
