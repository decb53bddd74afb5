"""The duals of the demand constraint (2) in one period, with the commitment fixed."""

import numpy as np

from market.support.arrays import Floats
from market.support.jit import compiled


@compiled
def demand_duals(capacity: Floats, min_output: Floats, bids: Floats, quantity: Floats) -> Floats:
    """The marginal price, the lowest dual and the highest, for each row of bids and quantities."""
    duals = np.empty((3, len(bids)))
    for row in range(len(bids)):
        lowest, highest, cheapest_running = -np.inf, np.inf, np.inf
        for unit, bid in enumerate(bids[row]):
            output = quantity[row, unit]
            if output > 0:
                cheapest_running = min(cheapest_running, bid)
            if output > min_output[unit]:
                lowest = max(lowest, bid)
            if 0 < output < capacity[unit]:
                highest = min(highest, bid)
        duals[0, row] = lowest if lowest > -np.inf else cheapest_running
        duals[1, row], duals[2, row] = lowest, highest
    return duals
