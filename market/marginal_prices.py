"""The duals of the demand constraint (2), with the commitment fixed."""

import math
from typing import NamedTuple

import numpy as np

from market.arrays import Floats, read_only
from market.kernels.problem import Problem


class MarginalPrices(NamedTuple):
    """By period: the marginal price λ*, and the range of valid duals, which may be unbounded."""

    energy: Floats
    lowest: Floats
    highest: Floats


def one_period_marginal_prices(problem: Problem, quantity: Floats) -> MarginalPrices:
    running = quantity > 0
    lowest = np.max(problem.marginal, where=quantity > problem.min_output, initial=-math.inf)
    with_room = running & (quantity < problem.capacity)
    highest = np.min(problem.marginal, where=with_room, initial=math.inf)
    price = lowest if lowest > -math.inf else problem.marginal[running].min()
    return MarginalPrices(*read_only([[price], [lowest], [highest]]))
