"""The most profitable unilateral change of an owner's bids."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from market.auction import Auction
from market.bids import Bid, Cost
from market.gaming.best_bid import best_bid
from market.gaming.grid import BidGrid
from market.gaming.markups import TRUTH, Markups
from market.gaming.noise import SolverNoise
from market.gaming.sparing import is_tiny, sparing_best_bid
from market.gaming.what_if import Rules, WhatIf, profit_noise
from market.support.arrays import Floats

_MOST_PASSES = 4
_FEW_UNITS = 2  # of a firm on a slow market, up to which each also moves alone
_MARKUPS = BidGrid(10, 4, curvature=2)


class Deviation(NamedTuple):
    bids: tuple[Bid, ...]
    """Of the whole fleet: the owner's best, and everyone else's as they stood."""
    gain: float
    bids_tried: int
    solver_noise: float
    """A gain within it counts as none."""


class _Found(NamedTuple):
    auction: Auction
    profit: float
    tried: int


class Deviations:
    """Finds deviations from one auction. Neighbouring twins share one broad search.

    Without `is_broad`, only the jumps and a few markups are tried, in a tenth of the time.
    """

    def __init__(self, auction: Auction, rules: Rules, is_broad: bool = True) -> None:
        self.auction, self.rules, self._is_broad = auction, rules, is_broad
        self._profits, self._noise = rules.profits(auction), SolverNoise(rules)
        self._leads: dict[int, Floats] = {}

    def of(self, owned: Sequence[int]) -> Deviation:
        """The best bids of the owner of these units. For several units, a local optimum."""
        if not self.auction.has_trade:
            return Deviation(self.auction.bids, 0.0, 0, 0.0)
        standing = float(self._profits[list(owned)].sum())
        found = _Found(self.auction, standing, 0)
        is_slow_firm = len(owned) > 1 and not self.auction.backend.clears_quickly
        if is_slow_firm:
            found = self._marked_up(WhatIf(self.auction, self.rules, owned, owned), found)
        if not is_slow_firm or len(owned) <= _FEW_UNITS or is_tiny(self.auction):
            found = self._moved_in_turn(owned, found)
        noise = self._noise.of_gain(owned, self.auction, found.auction)
        if noise and found.profit - standing <= noise:
            return Deviation(self.auction.bids, 0.0, found.tried, noise)
        return Deviation(found.auction.bids, found.profit - standing, found.tried, noise)

    def _marked_up(self, what_if: WhatIf, standing: _Found) -> _Found:
        auction, noise = self.auction, profit_noise(self.auction)
        markups = Markups(auction.fleet, self.rules, what_if.owned.tolist(), [auction.demand])
        best, profit = markups.best(lambda each: what_if.profit(markups.bids(each)), TRUTH, noise)
        if profit > standing.profit + 2 * noise:
            return _Found(what_if.submit(markups.bids(best)), profit, what_if.bids_tried)
        return standing._replace(tried=what_if.bids_tried)

    def _moved_in_turn(self, owned: Sequence[int], start: _Found) -> _Found:
        (auction, profit, tried), groups, unchanged = start, list(self._groups(owned)), 0
        for movers in groups * _MOST_PASSES:
            what_if = WhatIf(auction, self.rules, movers, owned)
            if auction.backend.clears_quickly:
                best = best_bid(what_if, self._leads_for(owned))
            else:
                best = sparing_best_bid(what_if, self._is_broad)
            tried, self._leads[owned[0]] = tried + what_if.bids_tried, best.leads
            if best.profit > profit + 2 * profit_noise(auction):
                auction, profit, unchanged = what_if.submit(best.bid), best.profit, 0
            if (unchanged := unchanged + 1) == len(groups):
                break
        if len(owned) > 1:
            del self._leads[owned[0]]
        return _Found(auction, profit, tried)

    def _groups(self, owned: Sequence[int]) -> Iterator[tuple[int, ...]]:
        """The sets of units that move in turn: all of a kind together, twins, and each alone."""
        groups: list[tuple[int, ...]] = []
        for likeness in (lambda unit: self.auction.fleet.units[unit].kind, self._kind, int):
            alike: dict[object, tuple[int, ...]] = {}
            for unit in owned:
                alike[likeness(unit)] = (*alike.get(likeness(unit), ()), unit)
            groups += alike.values()
        yield from dict.fromkeys(groups)

    def _leads_for(self, owned: Sequence[int]) -> Floats | None:
        unit, rules = owned[0], self.rules
        if not self._is_broad:
            cost = Cost(rules.marginal_costs[unit], rules.startup_costs[unit])
            return np.array(
                _MARKUPS.bids(
                    cost, rules.caps.for_unit(self.auction.fleet.units[unit], cost.marginal)
                )
            )
        is_twin = len(owned) == 1 and unit > 0 and self._kind(unit) == self._kind(unit - 1)
        return self._leads.get(unit - 1) if is_twin else None

    def _kind(self, unit: int) -> tuple[object, ...]:
        fleet, rules = self.auction.fleet, self.rules
        costs = rules.marginal_costs[unit], rules.startup_costs[unit]
        limits = (
            fleet.capacity[unit],
            fleet.min_output[unit],
            fleet.buses[unit],
            fleet.units[unit].role,
        )
        return limits, self.auction.bids[unit], costs
