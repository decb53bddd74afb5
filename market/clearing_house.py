"""Opens the auctions of one fleet, so that equal auctions are cleared only once."""

import math
from functools import lru_cache
from typing import NamedTuple

from market.auction import Auction
from market.bids import Bid
from market.errors import UnsolvedError
from market.solvers.options import SolverOptions
from market.system.demand import Demand
from market.system.fleet import Fleet

# Enough for all schemes of one round to find the auction that the first of them opened.
REMEMBERED = 32
_DAYS = 64


class Yardstick(NamedTuple):
    """Of the least-cost schedule."""

    net_cost: float
    """Less what buyers bid, and with any lost load."""
    supply_cost: float

    @classmethod
    def of(cls, auction: Auction) -> "Yardstick":
        return cls(auction.least_cost, auction.supply_cost(auction.schedule))


class ClearingHouse:
    """The search for each day's schedule starts from the solution of the `usual_bids`.

    So a schedule depends on those, and not on what else the house has cleared.
    """

    def __init__(
        self,
        fleet: Fleet,
        options: SolverOptions | None = None,
        usual_bids: tuple[Bid, ...] | None = None,
        remembered: int = REMEMBERED,
    ) -> None:
        self.fleet, self.options = fleet, options or SolverOptions()
        self._usual_bids, self._remembered = usual_bids, remembered
        self._last: Auction | None = None
        self._auction = lru_cache(remembered)(self._open)
        self._precedent = lru_cache(_DAYS)(self._open_usual)
        self.yardstick = lru_cache(_DAYS)(self._yardstick)

    def __reduce__(self) -> tuple[object, ...]:
        """A copy starts with nothing remembered."""
        return ClearingHouse, (self.fleet, self.options, self._usual_bids, self._remembered)

    def auction(self, bids: tuple[Bid, ...], demand: Demand, listing: tuple[int, ...]) -> Auction:
        """A method, since auctions keep it and the cache itself cannot be pickled."""
        return self._auction(bids, demand, listing)

    def _open(self, bids: tuple[Bid, ...], demand: Demand, listing: tuple[int, ...]) -> Auction:
        auction = Auction(self.fleet, bids, demand, self.options, listing)
        if not auction.backend.clears_quickly:
            auction.reopen = self.auction
        if demand.periods > 1 and self._usual_bids:
            auction.backend.precedent = self._precedent(self._usual_bids, demand)
        return auction

    def _open_usual(self, bids: tuple[Bid, ...], demand: Demand) -> Auction:
        return Auction(self.fleet, bids, demand, self.options)

    def _yardstick(self, bids: tuple[Bid, ...], demand: Demand) -> Yardstick:
        """Of a demand that can be met; NaN if no schedule is found in time."""
        if (last := self._last) and last.bids is bids and last.backend.clears_in_bulk:
            auction = last.at_demand(demand)
        else:  # one that is slow to clear is worth sharing
            auction = self._last = self.auction(bids, demand, self.fleet.positions)
        try:
            if self.fleet.is_two_sided or demand.may_be_shed:
                return Yardstick.of(auction)
            cost = auction.backend.least_cost(auction)
        except UnsolvedError:
            cost = math.nan
        return Yardstick(cost, cost)
