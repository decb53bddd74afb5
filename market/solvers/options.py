"""How hard to try, and with which engine."""

import math
import time
from dataclasses import dataclass, field
from typing import ClassVar, Literal, NamedTuple, get_args

from market.errors import InputError
from market.support.names import unknown_name

Engine = Literal["auto", "search", "milp"]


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
    """The command line and experiment files take these same fields."""

    engine: Engine = field(default="auto", metadata={"help": "What clears."})
    gap: float | None = field(default=None, metadata={"help": "Where HiGHS may stop, as a share."})
    time_limit: float | None = field(
        default=None, metadata={"help": "Seconds for a commitment, and each pricing."}
    )

    __pydantic_config__: ClassVar = {"extra": "forbid"}

    def __post_init__(self) -> None:
        if self.engine not in get_args(Engine):
            raise unknown_name("engine", self.engine, get_args(Engine))
        if self.gap is not None and not 0 <= self.gap < 1:
            raise InputError(f"gap must be at least 0 and below 1, but is {self.gap}")
        if self.time_limit is not None and not 0 < self.time_limit < math.inf:
            raise InputError(f"time limit must be a positive number, but is {self.time_limit}")

    def start(self, default_seconds: float, default_gap: float = 0.0) -> Budget:
        deadline = time.monotonic() + (self.time_limit or default_seconds)
        return Budget(self.engine, default_gap if self.gap is None else self.gap, deadline)
