"""What the schemes without side payments have in common."""

import numpy as np

from market.auction import Auction
from market.schedule import Schedule
from market.support.arrays import Flags, Floats


def needed_revenues(auction: Auction, schedule: Schedule) -> Floats:
    """What each unit must earn from energy to break even, with reserve at its marginal price."""
    no_prices = np.zeros(auction.demand.periods)
    return auction.bid_costs(schedule) - schedule.revenues(
        no_prices, auction.marginal_prices.reserve
    )


def is_idle_at_a_cost(auction: Auction, schedule: Schedule) -> Flags:
    """The units that are held on and produce nothing, so that no price can pay them."""
    is_idle: Flags = np.count_nonzero(schedule.quantity, axis=1) == 0
    return is_idle & (needed_revenues(auction, schedule) > 0)


def smallest_adder(auction: Auction, schedule: Schedule, prices: Floats) -> float:
    """The least rise of all prices at which no supplier that produces makes a loss."""
    producing = auction.fleet.is_supplier & (schedule.energy > 0)
    losses = needed_revenues(auction, schedule) - schedule.revenues(prices, None)
    return float(np.max(losses[producing] / schedule.energy[producing], initial=0.0))
