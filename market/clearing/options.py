"""How hard to try, and with which engine."""

import math
import time
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

from market.errors import InputError
from market.names import unknown_name

Engine = Literal["auto", "search", "milp"]

ONE_PERIOD_TIME_LIMIT, DAY_TIME_LIMIT = 60.0, 300.0
LARGE_DAY_GAP = 1e-4
LARGEST_EXACT_DAY = 500  # units times periods


class Budget(NamedTuple):
    """The options of one piece of work, with the clock running."""

    engine: Engine
    gap: float
    deadline: float

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())


@dataclass(frozen=True, slots=True)
class SolverOptions:
    engine: Engine = "auto"
    gap: float | None = None
    """The relative gap at which HiGHS may stop. The compiled search always closes it."""
    time_limit: float | None = None
    """Seconds for the commitment, and again for each scheme's pricing."""

    def __post_init__(self) -> None:
        if self.engine not in get_args(Engine):
            raise unknown_name("engine", self.engine, get_args(Engine))
        if self.gap is not None and not 0 <= self.gap < 1:
            raise InputError(f"gap must be at least 0 and below 1, but is {self.gap}")
        if self.time_limit is not None and not 0 < self.time_limit < math.inf:
            raise InputError(f"time limit must be a positive number, but is {self.time_limit}")

    def start(self) -> Budget:
        seconds = self.time_limit or ONE_PERIOD_TIME_LIMIT
        return Budget(self.engine, self.gap or 0.0, time.monotonic() + seconds)

    def start_day(self, unit_periods: int) -> Budget:
        if self.engine == "search":
            raise InputError("the search engine clears one period only: use auto or milp")
        default_gap = LARGE_DAY_GAP if unit_periods > LARGEST_EXACT_DAY else 0.0
        deadline = time.monotonic() + (self.time_limit or DAY_TIME_LIMIT)
        return Budget("milp", default_gap if self.gap is None else self.gap, deadline)
