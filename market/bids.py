"""True costs and bids. They are separate types so that one cannot stand in for the other."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from market.errors import InputError
from market.support.arrays import Floats
from market.system.fleet import Unit


class Cost(NamedTuple):
    """A supplier's true (b, f), in $/MWh and $. The ISO never sees it."""

    marginal: float
    startup: float


class Bid(NamedTuple):
    """The (b, f) that a supplier submits, in $/MWh and $."""

    marginal: float
    startup: float


def truthful_bids(costs: Iterable[Cost]) -> tuple[Bid, ...]:
    return tuple(Bid(cost.marginal, cost.startup) for cost in costs)


@dataclass(frozen=True, slots=True)
class BidCaps:
    """The range of bids that the market accepts. A start-up bid is never negative."""

    min_marginal: float
    max_marginal: float
    max_startup: float
    is_buying: bool = False
    """Whether they are a buyer's, which gains by bidding low."""

    def __post_init__(self) -> None:
        if not -math.inf < self.min_marginal <= self.max_marginal < math.inf:
            raise InputError(
                f"min_marginal_bid {self.min_marginal} and max_marginal_bid {self.max_marginal} "
                "must be finite and in that order"
            )
        if not 0 <= self.max_startup < math.inf:
            raise InputError(f"max_startup_bid must be finite and not negative: {self.max_startup}")

    def __str__(self) -> str:
        return (
            f"b from {self.min_marginal:,.6g} to {self.max_marginal:,.6g} $/MWh, "
            f"f up to {self.max_startup:,.9g} $"
        )

    def for_unit(self, unit: Unit, marginal_cost: float) -> "BidCaps":
        """Buyers and stores bid no f, and a buyer may always bid its value."""
        if unit.kind == "buyer":
            ends = min(self.min_marginal, marginal_cost), max(self.max_marginal, marginal_cost)
            return BidCaps(*ends, 0.0, is_buying=True)
        return self if unit.role is None else replace(self, max_startup=0.0)

    def allows(self, bid: Bid) -> bool:
        return (
            self.min_marginal <= bid.marginal <= self.max_marginal
            and 0 <= bid.startup <= self.max_startup
        )

    def clip(self, bid: Bid) -> Bid:
        """The nearest bid that is allowed."""
        return Bid(
            min(max(bid.marginal, self.min_marginal), self.max_marginal),
            min(max(bid.startup, 0.0), self.max_startup),
        )

    def at_shares(self, shares: Floats) -> Floats:
        """Rows (b, f) from their shares, 0 to 1, of the way from the lowest bid to the highest."""
        lowest, highest = self.corners
        bids: Floats = np.clip(lowest + shares * (highest - lowest), lowest, highest)
        return bids

    @property
    def corners(self) -> Floats:
        """The lowest bid and the highest, as rows (b, f)."""
        return np.array([(self.min_marginal, 0.0), (self.max_marginal, self.max_startup)])
