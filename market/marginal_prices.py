"""The duals of the demand constraint (2), with the commitment fixed."""

import math
from typing import NamedTuple

import numpy as np

from market.arrays import Floats
from market.fleet import Fleet


class MarginalPrices(NamedTuple):
    """By period: the marginal price λ*, and the range of valid duals, which may be unbounded."""

    energy: Floats
    lowest: Floats
    highest: Floats
    reserve: Floats | None = None


def one_period_marginal_prices(fleet: Fleet, bids: Floats, quantity: Floats) -> MarginalPrices:
    running_bids = np.where(quantity > 0, bids, math.inf)
    lowest = _greatest(np.where(quantity > fleet.min_output, bids, -math.inf))
    highest = _least(np.where(quantity < fleet.capacity, running_bids, math.inf))
    price = np.where(lowest > -math.inf, lowest, _least(running_bids))
    price.flags.writeable = False
    return MarginalPrices(price, lowest, highest)


def _greatest(by_unit: Floats) -> Floats:
    return np.maximum.reduce(by_unit, axis=-1, keepdims=True)


def _least(by_unit: Floats) -> Floats:
    return np.minimum.reduce(by_unit, axis=-1, keepdims=True)
