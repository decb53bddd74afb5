"""The market monitor, which knows the true costs and holds bids to markups on them."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from market.auction import Auction
from market.bids import Bid, Cost
from market.solvers.options import SolverOptions
from market.support.arrays import Flags, Floats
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

    def ceilings(self, demand: Demand) -> Floats:
        """The highest (b, f) that each unit may bid at this demand."""
        if not self._pivotal_only:
            return self._ceilings
        is_held = pivotal_units(self._fleet, demand, self._options)
        return np.where(is_held[:, None], self._ceilings, np.inf)

    def mitigate(self, bids: Sequence[Bid], demand: Demand) -> list[Bid]:
        return list(map(Bid._make, np.minimum(bids, self.ceilings(demand)).tolist()))


@lru_cache(maxsize=1024)
def pivotal_units(fleet: Fleet, demand: Demand, options: SolverOptions) -> Flags:
    """Those of the owners without whom the demand cannot be met."""
    # With nothing to minimise, the first schedule that is found settles it.
    auction = Auction(fleet, [Bid(0.0, 0.0)] * len(fleet), demand, options)
    is_pivotal = np.zeros(len(fleet), dtype=np.bool_)
    for owned in fleet.units_by_owner.values():
        is_pivotal[owned] = not auction.can_do_without(owned)
    return is_pivotal
