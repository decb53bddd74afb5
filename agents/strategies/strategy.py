"""The base class of bidding strategies, and what a strategy is told."""

import copy
import inspect
import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from random import Random
from typing import ClassVar, Self

from pydantic import ConfigDict

from market import Bid, BidCaps, Cost, Unit

PARAMETERS = ConfigDict(extra="forbid", allow_inf_nan=False)


@dataclass(frozen=True, slots=True)
class Bidder:
    """What a supplier knows of itself."""

    unit: Unit
    cost: Cost
    caps: BidCaps
    random: Random
    """Its own seeded generator. Draw from no other, or runs will not repeat."""


@dataclass(frozen=True, slots=True)
class Notice:
    """The ISO's call for bids."""

    round: int
    demand: float
    profits_if: Callable[[Sequence[Bid]], Sequence[float]] | None = None
    """For an `informed` strategy, from the second round: what each of these bids would earn if
    all other units repeated their last ones."""


@dataclass(slots=True)  # not frozen, which would slow every round; no two suppliers share one
class Feedback:
    """What a supplier sees after an auction that had a price."""

    demand: float
    price: float
    """At its own bus."""
    bid: Bid
    quantity: float
    profit: float
    """Its own, or the joint profit of its firm if it has one."""


@cache  # a signature takes longer to read than a unit takes to clear
def _parameters_of(strategy: type) -> tuple[str, ...]:
    return tuple(inspect.signature(strategy).parameters)


def _as_text(value: object) -> str:
    """As `make_strategy` reads it back, where it can."""
    return json.dumps(value) if isinstance(value, bool | str) else str(value)


class Strategy(ABC):
    """A way to bid. Subclass it and write `bid`; the docstring's first line describes it.

    Each supplier gets its own deep copy for each run, so a strategy may keep state on `self`.
    """

    name: ClassVar[str]
    """As it appears in results. By default, the name of the class."""
    informed: ClassVar[bool] = False
    """Whether it may use its rivals' last bids, which a real bidder does not see."""
    bidder: Bidder

    def __init_subclass__(cls) -> None:
        if "name" not in vars(cls):
            cls.name = cls.__name__

    @classmethod
    def summary(cls) -> str:
        return inspect.cleandoc(cls.__doc__ or "").partition("\n")[0]

    @property
    def label(self) -> str:
        """The name with the parameters that are set, for the record of a run."""
        values = [(key, getattr(self, key, None)) for key in _parameters_of(type(self))]
        written = (f"{k}={_as_text(v)}" for k, v in values if v is not None)
        return ",".join([self.name, *written])

    @property
    def adapts(self) -> bool:
        """Whether its bids depend on earlier rounds."""
        return self.informed or type(self).learn is not Strategy.learn

    def for_bidder(self, bidder: Bidder) -> Self:
        """A fresh copy that bids for this supplier."""
        strategy = copy.deepcopy(self)
        strategy.bidder = bidder
        strategy.start()
        return strategy

    def start(self) -> None:  # noqa: B027 (optional)
        """Set up before the first round. `self.bidder` is known from here on."""

    @abstractmethod
    def bid(self, notice: Notice) -> Bid:
        """This round's bid. One outside the caps is moved to the nearest that is allowed."""

    def learn(self, feedback: Feedback) -> None:  # noqa: B027 (optional)
        """Take note of how the last bid fared."""
