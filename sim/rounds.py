"""The record of one round: plain numbers, with no tie to the model that produced them."""

import math
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from market import Auction, Demand, Settlement
from market.arrays import Floats
from market.checks import Check
from market.marginal_prices import MarginalPrices


class Cleared(NamedTuple):
    settlement: Settlement
    marginal_prices: MarginalPrices | None
    bid_cost: float
    least_true_cost: float
    checks: Floats
    """A row for each supplier, and a column for each field of `Check`."""


class Round(NamedTuple):
    number: int
    demand: Demand
    marginal_bids: Floats
    startup_bids: Floats
    status: str
    cleared: Cleared | None

    @classmethod
    def failed(cls, number: int, auction: Auction, status: str) -> "Round":
        return cls(
            number, auction.demand, auction.marginal_bids, auction.startup_bids, status, None
        )

    @classmethod
    def settled(
        cls,
        number: int,
        auction: Auction,
        settlement: Settlement,
        checks: Sequence[Check],
        least_true_cost: float,
    ) -> "Round":
        cleared = Cleared(
            settlement,
            auction.marginal_prices if auction.demand.total > 0 else None,
            float(auction.bid_costs(settlement.schedule).sum()),
            least_true_cost,
            np.fromiter(chain.from_iterable(checks), np.float64).reshape(len(checks), -1),
        )
        status = "optimal" if settlement.proven and settlement.schedule.proven else "feasible"
        return cls(
            number, auction.demand, auction.marginal_bids, auction.startup_bids, status, cleared
        )

    @property
    def details(self) -> Mapping[str, float]:
        return self.cleared.settlement.details if self.cleared else {}


def average_price(prices: Sequence[float], demand: Demand) -> float:
    """The price, weighted by demand over the periods. NaN if there is no demand."""
    if demand.periods == 1:
        return prices[0]
    paid = sum(price * load for price, load in zip(prices, demand.load, strict=True) if load)
    return paid / demand.total if demand.total else math.nan
