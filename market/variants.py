"""Many cleared auctions that differ only in one owner's bids, for a scheme to price at once."""

from market.auction import Auction
from market.clearing.compiled.duals import demand_duals
from market.clearing.compiled.variants import Rows, owned_costs
from market.schedule import Schedule
from market.support.arrays import Floats
from market.support.caching import once


class Variants(Auction):
    """Each array has a leading axis for them."""

    def __init__(self, base: Auction, rows: Rows) -> None:
        self.fleet, self.demand, self.options = base.fleet, base.demand, base.options
        self.backend, self.rows = base.backend, rows
        self.marginal_bids, self.startup_bids = rows.marginal, rows.startup

    @once
    def _cleared(self) -> Schedule:
        return Schedule.of_one_period(self.rows.quantity.view(), "search", proven=True)

    def owned_output(self) -> Floats:
        return self.rows.quantity.take(self.rows.owned, axis=1)

    def owned_bid_costs(self) -> Floats:
        return owned_costs(self.rows, self.marginal_bids, self.startup_bids)

    def marginal_price(self) -> Floats:
        """A column, without the rest of `marginal_prices`."""
        limits = self.fleet.capacity, self.fleet.min_output
        return demand_duals(*limits, self.marginal_bids, self.rows.quantity)[0, :, None]
