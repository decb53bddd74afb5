"""The market monitor, which knows the true costs and holds bids to markups on them."""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache

import numpy as np

from market.auction import Auction
from market.bids import Bid, Cost
from market.solvers.options import SolverOptions
from market.support.arrays import Floats
from market.system.demand import Demand
from market.system.fleet import Fleet


class Monitor:
    """A markup of None leaves that part of the bid free. Buyers are not held."""

    def __init__(
        self,
        fleet: Fleet,
        costs: Sequence[Cost],
        markups: tuple[float | None, float | None],
        pivotal_only: bool,
        options: SolverOptions,
    ) -> None:
        self._fleet, self._pivotal_only, self._options = fleet, pivotal_only, options
        reference = np.array(costs, dtype=np.float64)
        marked_up = reference + np.abs(reference) * np.array(markups, dtype=np.float64)
        self._ceilings = np.where(np.isnan(marked_up) | fleet.is_buyer[:, None], np.inf, marked_up)

    def ceilings(self, demand: Demand, units: Sequence[int]) -> Floats:
        """The highest (b, f) that these units may bid at this demand."""
        ceilings = self._ceilings[units]
        if self._pivotal_only:
            is_pivotal, owners = pivot_test(self._fleet, demand, self._options), self._fleet.owners
            ceilings[[not is_pivotal(owners[unit]) for unit in units]] = np.inf
        return ceilings

    def mitigate(self, bids: Sequence[Bid], demand: Demand) -> list[Bid]:
        held = np.array(bids, np.float64)
        above = np.flatnonzero((held > self._ceilings).any(axis=1)).tolist()
        held[above] = np.minimum(held[above], self.ceilings(demand, above))
        return list(map(Bid._make, held.tolist()))


@lru_cache(maxsize=1024)
def pivot_test(fleet: Fleet, demand: Demand, options: SolverOptions) -> Callable[[str], bool]:
    """Tells whether the demand cannot be met without an owner. Each answer takes a solve."""
    # With nothing to minimise, the first schedule that is found settles it.
    auction = Auction(fleet, [Bid(0.0, 0.0)] * len(fleet), demand, options)
    return cache(lambda owner: not auction.can_do_without(fleet.units_by_owner[owner]))
