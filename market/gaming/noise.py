"""How far a profit depends on which near-optimal schedule the solver happens to pick."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from market.auction import Auction
from market.gaming.what_if import Rules, profit_noise

_REMEMBERED = 64


class SolverNoise:
    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self.settle = lru_cache(_REMEMBERED)(rules.scheme.settle)

    def __reduce__(self) -> tuple[object, ...]:
        return SolverNoise, (self._rules,)

    def picks(self, auction: Auction) -> list[Auction]:
        """The auction, and unless it is solved exactly, the same in shuffled orders."""
        return [auction] if self.is_exact(auction) else [auction, *auction.shuffles]

    def is_exact(self, auction: Auction) -> bool:
        if not auction.has_trade:
            return True
        has_no_gap = not auction.start_budget().gap
        return auction.schedule.proven and (has_no_gap or self.settle(auction).proven)

    def of_gain(self, owned: Sequence[int], before: Auction, after: Auction) -> float:
        """The range of the owner's profit before a change of its bids, plus the range after it.

        A gain above that holds whichever of the schedules are picked.
        """
        pairs = (before, after), (after, before)
        noise = sum(self._range(owned, self._with_pick_of(*pair)) for pair in pairs)
        return noise if noise > profit_noise(before) else 0.0

    def _with_pick_of(self, auction: Auction, other: Auction) -> list[Auction]:
        """Other bids may only have led the solver to a schedule that is as good at these."""
        picks = self.picks(auction)
        if len(picks) == 1 or other.bids == auction.bids or auction.backend.clears_in_bulk:
            return picks
        borrowed = auction.with_commitment(other.schedule)
        is_as_good = borrowed.least_cost <= max(each.least_cost for each in picks)
        return picks + [borrowed] * is_as_good

    def _range(self, owned: Sequence[int], picks: Sequence[Auction]) -> float:
        if len(picks) == 1:
            return 0.0
        profits = [
            self._rules.profits_from(each)[list(owned)].sum() for each in map(self.settle, picks)
        ]
        return float(np.ptp(profits))
