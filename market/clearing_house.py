"""Opens the auctions of one fleet, so that equal auctions are cleared only once."""

from functools import lru_cache

from market.auction import Auction
from market.bids import Bid
from market.clearing.options import SolverOptions
from market.demand import Demand
from market.fleet import Fleet

# Enough for all schemes of one round to find the auction that the first of them opened.
_REMEMBERED = 32


class ClearingHouse:
    def __init__(self, fleet: Fleet, options: SolverOptions | None = None) -> None:
        self.fleet, self.options = fleet, options or SolverOptions()
        self.auction = lru_cache(_REMEMBERED)(self._open)

    def _open(
        self, bids: tuple[Bid, ...], demand: Demand, listing: tuple[int, ...] | None
    ) -> Auction:
        return Auction(self.fleet, bids, demand, self.options, listing)
