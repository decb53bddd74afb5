"""An owner's profit from bids that it did not submit, with all other bids held."""

from array import array
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from market.auction import Auction, tie_order
from market.bids import Bid, BidCaps, Cost
from market.clearing.compiled.backend import problem_of
from market.clearing.compiled.variants import Rows, dispatch_variants, fill_in_bids, owned_costs
from market.gaming.regimes import Regimes
from market.monitor import Monitor
from market.pricing.scheme import Scheme
from market.settlement import Settlement
from market.support.activity import report_activity
from market.support.arrays import Floats
from market.variants import Variants

_MOST_CELLS = 50_000  # of one array by bid and unit, which then stays in the processor's cache
_MOST_KNOWN = 100_000
_SAME_PROFIT = 1e-10  # relative to the money at stake


def profit_noise(auction: Auction) -> float:
    """A difference in profit that rounding error could explain."""
    return _SAME_PROFIT * auction.gross_cost


class Rules(NamedTuple):
    """All that decides profits besides the auction."""

    scheme: Scheme
    caps: BidCaps
    marginal_costs: Floats
    startup_costs: Floats
    monitor: Monitor | None
    known_profits: dict[Hashable, Floats]
    """Of small auctions that are cleared one by one, where play comes back to the same bids."""

    @classmethod
    def of(
        cls, scheme: Scheme, caps: BidCaps, costs: Sequence[Cost], monitor: Monitor | None = None
    ) -> "Rules":
        marginal, startup = np.array(costs, dtype=np.float64).T.copy()
        return cls(scheme, caps, marginal, startup, monitor, {})

    def caps_of(self, auction: Auction, units: Sequence[int]) -> BidCaps:
        """The narrowest caps that hold all that these units, of one kind, may bid."""
        dearest = max(units, key=lambda unit: self.marginal_costs[unit])
        caps = self.caps.for_unit(auction.fleet.units[dearest], float(self.marginal_costs[dearest]))
        if self.monitor is None:
            return caps
        highest = caps.clip(
            Bid(*self.monitor.ceilings(auction.demand, list(units)).max(axis=0).tolist())
        )
        return replace(caps, max_marginal=highest.marginal, max_startup=highest.startup)

    def profits(self, auction: Auction) -> Floats:
        """Each unit's true profit."""
        if not auction.has_trade:
            return np.zeros(len(auction.fleet))
        return self.profits_from(self.scheme.settle(auction))

    def profits_from(self, settlement: Settlement) -> Floats:
        costs = settlement.schedule.costs(self.marginal_costs, self.startup_costs)
        return settlement.payments - costs


class WhatIf:
    """The `movers` change their bids, for the joint profit of the `owned` units."""

    def __init__(
        self, auction: Auction, rules: Rules, movers: Sequence[int], owned: Sequence[int]
    ) -> None:
        self.auction, self.rules = auction, rules
        self.movers, self.owned = np.array(movers, np.int64), np.array(owned, np.int64)
        self.bids_tried = 0

    @cached_property
    def caps(self) -> BidCaps:
        return self.rules.caps_of(self.auction, self.movers.tolist())

    @cached_property
    def regimes(self) -> Regimes:
        """Of a bid that all movers share. Once they are known, they save most clearings."""
        return Regimes(self.auction, self.movers.tolist(), self.caps)

    @property
    def is_quick(self) -> bool:
        """Whether tens of thousands of bids take only a moment."""
        return self.rules.scheme.broadcasts and self._has_variants

    @property
    def _has_variants(self) -> bool:
        auction, scheme = self.auction, self.rules.scheme
        return scheme.pays_variants and auction.backend.clears_in_bulk and auction.demand.total > 0

    def submit(self, bid: Bid | Floats) -> Auction:
        """The auction with one bid (b, f) for all movers, or a row for each."""
        bids = self._mitigated(np.array([bid], dtype=np.float64))[0].tolist()
        return self.auction.with_bids(
            dict(zip(self.movers.tolist(), map(Bid._make, bids), strict=True))
        )

    def profit(self, bid: Bid | Floats) -> float:
        """By clearing and pricing the market again."""
        return self.profit_in(self.submit(bid))

    def profit_in(self, auction: Auction) -> float:
        self.bids_tried += 1
        report_activity("trying bids")
        return float(self.rules.profits(auction)[self.owned].sum())

    def profits(self, bids: Floats) -> Floats:
        """The profit for each of these, which are within the caps and as `submit` takes them."""
        bids, size = self._mitigated(bids), max(1, _MOST_CELLS // len(self.auction.fleet))
        backend = self.auction.backend
        if backend.clears_quickly and not backend.clears_in_bulk:
            self.bids_tried += len(bids)
            return np.array([self._recalled(each) for each in bids.tolist()], np.float64)
        if not backend.clears_quickly and "regimes" in vars(self):
            return np.array([self.profit_in(self._within_regime(each)) for each in bids])
        if not (self._has_variants and len(bids)):
            profits = np.full(len(bids), np.nan)
        elif len(bids) <= size:
            profits = self._all_at_once(bids)
        else:
            parts = np.array_split(bids, len(bids) // size + 1)
            profits = np.concatenate([self._all_at_once(part) for part in parts if len(part)])
        left = np.isnan(profits).nonzero()[0].tolist()
        self.bids_tried += len(bids) - len(left)
        for row in left:
            profits[row] = self.profit(bids[row])
        return profits

    def _within_regime(self, bids: Floats) -> Auction:
        return self.submit(bids).with_commitment(self.regimes.schedule_at(bids[0]))

    def _recalled(self, own_bids: list[list[float]]) -> float:
        auction, known, bids = self.auction, self.rules.known_profits, list(self.auction.bids)
        for unit, bid in zip(self.movers.tolist(), own_bids, strict=True):
            bids[unit] = Bid(*bid)
        order = tie_order(auction.fleet, bids, auction.listing)
        key = array("d", chain(order, *bids)).tobytes(), auction.demand
        if (profits := known.get(key)) is None:
            report_activity("trying bids")
            if len(known) >= _MOST_KNOWN:
                known.clear()
            profits = known[key] = self.rules.profits(auction.with_bids(dict(enumerate(bids))))
        return float(profits[self.owned].sum())

    def _mitigated(self, bids: Floats) -> Floats:
        """By variant, mover and part of the bid."""
        bids = bids[:, None].repeat(len(self.movers), axis=1) if bids.ndim == 2 else bids
        if monitor := self.rules.monitor:
            return np.minimum(bids, monitor.ceilings(self.auction.demand, self.movers.tolist()))
        return bids

    def _all_at_once(self, bids: Floats) -> Floats:
        """NaN for a bid that takes an auction of its own."""
        arrays, is_known = (
            np.empty((3, len(bids), len(self.auction.fleet))),
            np.zeros(len(bids), np.bool_),
        )
        rows = Rows(problem_of(self.auction), arrays[0], arrays[1], arrays[2], self.owned)
        fill_in_bids(rows, self.movers, np.ascontiguousarray(bids, np.float64))
        may_search = self.auction.options.engine != "milp"
        is_mapped = "regimes" in vars(self) and (may_search or self.is_quick)
        if is_mapped and (bids == bids[:, :1]).all():
            rows.quantity[:], is_known = self.regimes.dispatch_at(bids[:, 0])
        if may_search and dispatch_variants(rows, is_known):
            return self._profits_in(rows)
        profits = np.full(len(bids), np.nan)
        if is_known.any():
            marginal, startup, quantity = (each[is_known] for each in arrays)
            profits[is_known] = self._profits_in(
                Rows(rows.problem, marginal, startup, quantity, self.owned)
            )
        return profits

    def _profits_in(self, rows: Rows) -> Floats:
        rules = self.rules
        payments = rules.scheme.pay_variants(Variants(self.auction, rows))
        costs = owned_costs(rows, rules.marginal_costs[None], rules.startup_costs[None])
        profits: Floats = payments - costs.sum(axis=1)
        return profits
