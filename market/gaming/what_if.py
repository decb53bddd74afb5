"""An owner's profit from bids that it did not submit, with all other bids held."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from market.auction import Auction
from market.bids import Bid, BidCaps, Cost
from market.gaming.regimes import Regimes
from market.pricing.scheme import Scheme
from market.schedule import Schedule
from market.settlement import Settlement
from market.support.activity import report_activity
from market.support.arrays import Floats

_MOST_CELLS = 50_000  # of one array by bid and unit, which then stays in the processor's cache
_SAME_PROFIT = 1e-10  # relative to the money at stake


def profit_noise(auction: Auction) -> float:
    """A difference in profit that rounding error could explain."""
    return _SAME_PROFIT * auction.gross_cost


class Rules(NamedTuple):
    """All that decides profits besides the auction: the scheme, the caps and the true costs."""

    scheme: Scheme
    caps: BidCaps
    marginal_costs: Floats
    startup_costs: Floats

    @classmethod
    def of(cls, scheme: Scheme, caps: BidCaps, costs: Sequence[Cost]) -> "Rules":
        marginal, startup = np.array(costs, dtype=np.float64).T
        return cls(scheme, caps, marginal, startup)

    def profits(self, auction: Auction) -> Floats:
        """Each unit's true profit."""
        if auction.demand.total == 0:
            return np.zeros(len(auction.fleet))
        return self.profits_from(self.scheme.settle(auction))

    def profits_from(self, settlement: Settlement) -> Floats:
        costs = settlement.schedule.costs(self.marginal_costs, self.startup_costs)
        return settlement.payments - costs


class WhatIf:
    """The `movers` all submit one bid, for the joint profit of the `owned` units."""

    def __init__(
        self, auction: Auction, rules: Rules, movers: Sequence[int], owned: Sequence[int]
    ) -> None:
        self.auction, self.rules = auction, rules
        self.movers, self.owned = list(movers), list(owned)
        self.bids_tried = 0

    @cached_property
    def regimes(self) -> Regimes:
        return Regimes(self.auction, self.movers, self.rules.caps)

    @property
    def is_quick(self) -> bool:
        """Whether many bids at once cost far less than one at a time."""
        auction = self.auction
        return (
            self.rules.scheme.broadcasts
            and auction.demand.total > 0
            and auction.backend.clears_quickly
        )

    def submit(self, bid: Bid) -> Auction:
        return self.auction.with_bids(dict.fromkeys(self.movers, bid))

    def profit(self, bid: Bid) -> float:
        """By clearing and pricing the market again."""
        return self.profit_in(self.submit(bid))

    def profit_in(self, auction: Auction) -> float:
        self.bids_tried += 1
        report_activity("trying bids")
        return float(self.rules.profits(auction)[self.owned].sum())

    def profits(self, bids: Floats) -> Floats:
        """The profit for each row (b, f) within the caps."""
        profits = np.full(len(bids), np.nan)
        if self.is_quick:
            rows = max(1, _MOST_CELLS // len(self.auction.fleet))
            for start in range(0, len(bids), rows):
                profits[start : start + rows] = self._all_at_once(bids[start : start + rows])
        for row in np.flatnonzero(np.isnan(profits)):
            profits[row] = self.profit(Bid(*bids[row].tolist()))
        return profits

    def _all_at_once(self, bids: Floats) -> Floats:
        """NaN for a bid that ties two dispatches, where only the tie rule can decide."""
        quantity, is_clear = self.regimes.dispatch_at(bids)
        settlement = self.rules.scheme.price(_Stacked(self.auction, self.movers, bids, quantity))
        profits = self.rules.profits_from(settlement)[:, self.owned].sum(axis=1)
        self.bids_tried += int(is_clear.sum())
        return np.where(is_clear, profits, np.nan)


class _Stacked(Auction):
    """Many cleared auctions along a leading axis, for a scheme that broadcasts."""

    def __init__(self, base: Auction, movers: list[int], bids: Floats, quantity: Floats) -> None:
        self.fleet, self.demand, self.options = base.fleet, base.demand, base.options
        self.backend = base.backend
        self.marginal_bids = np.tile(base.marginal_bids, (len(bids), 1))
        self.startup_bids = np.tile(base.startup_bids, (len(bids), 1))
        self.marginal_bids[:, movers], self.startup_bids[:, movers] = bids[:, :1], bids[:, 1:]
        self._cleared = Schedule.of_one_period(quantity, base.schedule.engine, proven=True)
