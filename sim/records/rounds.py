"""The record of one round: plain numbers, with no tie to the model that produced them."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from market import Auction, Demand, Settlement
from market.audit.checks import Check
from market.clearing.backend import MarginalPrices
from market.clearing_house import Yardstick
from market.support.arrays import Floats


class Cleared(NamedTuple):
    settlement: Settlement
    marginal_prices: MarginalPrices | None
    bid_cost: float
    efficient: Yardstick
    checks: Floats
    """A row for each supplier, and a column for each field of `Check`."""

    @classmethod
    def of(
        cls,
        auction: Auction,
        settlement: Settlement,
        checks: Sequence[Check],
        efficient: Yardstick,
    ) -> "Cleared":
        return cls(
            settlement,
            auction.marginal_prices if auction.has_trade else None,
            auction.supply_cost(settlement.schedule),
            efficient,
            np.fromiter(chain.from_iterable(checks), np.float64).reshape(len(checks), -1),
        )

    @property
    def status(self) -> str:
        is_proven = self.settlement.proven and self.settlement.schedule.proven
        return "optimal" if is_proven else "feasible"


class Round(NamedTuple):
    number: int
    demand: Demand
    marginal_bids: Floats
    startup_bids: Floats
    bids_capped: int
    bids_mitigated: int
    status: str
    cleared: Cleared | None

    @property
    def details(self) -> Mapping[str, float]:
        return self.cleared.settlement.details if self.cleared else {}


def average_price(prices: Sequence[float], demand: Demand) -> float:
    """The price, weighted by any firm demand over the periods."""
    if demand.periods == 1 or not demand.total:
        return sum(prices) / len(prices)
    paid = sum(price * load for price, load in zip(prices, demand.load, strict=True) if load)
    return paid / demand.total
