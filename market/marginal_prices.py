"""The duals of the demand constraint (2), with the commitment fixed."""

from typing import NamedTuple

from market.arrays import Floats
from market.fleet import Fleet
from market.kernels.duals import demand_duals


class MarginalPrices(NamedTuple):
    """By period: the marginal price λ*, and the range of valid duals, which may be unbounded."""

    energy: Floats
    lowest: Floats
    highest: Floats
    reserve: Floats | None = None


def one_period_marginal_prices(fleet: Fleet, bids: Floats, quantity: Floats) -> MarginalPrices:
    rows = (-1, len(fleet))
    duals = demand_duals(
        fleet.capacity, fleet.min_output, bids.reshape(rows), quantity.reshape(rows)
    ).reshape(3, *bids.shape[:-1], 1)
    duals.flags.writeable = False
    return MarginalPrices(duals[0], duals[1], duals[2])
