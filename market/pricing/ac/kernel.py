"""Equation (31), for many variants of an auction."""

import numpy as np

from market.support.arrays import Floats
from market.support.jit import compiled


@compiled
def highest_averages(marginal: Floats, startup: Floats, quantity: Floats) -> Floats:
    """For each row of bids and outputs."""
    highest = np.full(len(quantity), -np.inf)
    for row in range(len(quantity)):
        for unit, output in enumerate(quantity[row]):
            if output > 0:
                highest[row] = max(highest[row], marginal[row, unit] + startup[row, unit] / output)
    return highest
