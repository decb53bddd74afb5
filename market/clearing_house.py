"""Opens the auctions of one fleet, so that equal auctions are cleared only once."""

import math
from functools import lru_cache

from market.auction import Auction, is_day
from market.bids import Bid
from market.clearing.engines import solve
from market.clearing.options import SolverOptions
from market.demand import Demand
from market.errors import UnsolvedError
from market.fleet import Fleet
from market.kernels.problem import dispatch_cost

# Enough for all schemes of one round to find the auction that the first of them opened.
_REMEMBERED = 32


class ClearingHouse:
    def __init__(self, fleet: Fleet, options: SolverOptions | None = None) -> None:
        self.fleet, self.options = fleet, options or SolverOptions()
        self.auction = lru_cache(_REMEMBERED)(self._open)
        self.least_cost = lru_cache(_REMEMBERED)(self._least_cost)
        self._problem = lru_cache(1)(lambda bids: Auction(fleet, bids, Demand.single(0)).problem)

    def __reduce__(self) -> tuple[object, ...]:
        return ClearingHouse, (self.fleet, self.options)  # a copy starts with nothing remembered

    def _open(self, bids: tuple[Bid, ...], demand: Demand, listing: tuple[int, ...]) -> Auction:
        return Auction(self.fleet, bids, demand, self.options, listing)

    def _least_cost(self, bids: tuple[Bid, ...], demand: Demand) -> float:
        """Of a demand that can be met; NaN if no schedule is found in time.

        In one period this takes neither an auction nor the tie rule.
        """
        if is_day(self.fleet, demand):
            try:
                return self.auction(bids, demand, self.fleet.positions).least_cost
            except UnsolvedError:
                return math.nan
        problem = self._problem(bids)._replace(demand=float(demand.total))
        quantity = solve(problem, self.options.start(), break_ties=False).quantity
        return math.nan if quantity is None else dispatch_cost(problem, quantity)[0]
