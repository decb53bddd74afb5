"""The best markup for all of a firm's units at once, where each trial takes a long solve."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from market.bids import Cost
from market.gaming.scale import BidScale
from market.gaming.what_if import Rules
from market.support.arrays import Floats
from market.system.fleet import Fleet

_MARGINAL_STEPS, _STARTUP_STEPS = (0.0, 0.1, 0.2, 0.35, 0.6, 1.0), (0.0, 0.4, 1.0)
_FINER = 0.05


class Markup(NamedTuple):
    """Steps of a `BidScale`."""

    marginal: float
    startup: float

    def bids(self, scale: BidScale) -> Floats:
        """By unit and part of the bid."""
        bids: Floats = scale.bids(scale.for_all([self.marginal], [self.startup]))[0]
        return bids


TRUTH, CAPS = Markup(0.0, 0.0), Markup(1.0, 1.0)


def markup_scale(fleet: Fleet, rules: Rules, owned: Sequence[int]) -> BidScale:
    costs = [Cost(rules.marginal_costs[unit], rules.startup_costs[unit]) for unit in owned]
    caps = [rules.caps.for_unit(fleet.units[u], c.marginal) for u, c in zip(owned, costs, strict=True)]
    return BidScale(fleet.capacity[list(owned)].tolist(), costs, caps, offsets_startup=False)


def best_markup(
    profit_at: Callable[[Markup], float], standing: Markup, tolerance: float
) -> tuple[Markup, float]:
    """With its profit. Of those within `tolerance` of the best, the nearest to cost."""
    profits: dict[Markup, float] = {}

    def best_with(markups: Sequence[Markup]) -> Markup:
        profits.update({each: profit_at(each) for each in markups if each not in profits})
        good = [each for each in profits if profits[each] >= max(profits.values()) - tolerance]
        return min(good, key=lambda each: float(np.abs(each).sum()))

    best = best_with([standing, TRUTH, CAPS, *(Markup(b, standing.startup) for b in _MARGINAL_STEPS)])
    best = best_with([Markup(best.marginal, f) for f in _STARTUP_STEPS])
    near = np.clip([best.marginal - _FINER, best.marginal + _FINER], -1, 1).round(9).tolist()
    below_cost = [Markup(-0.5, 0.0), Markup(0.0, -1.0)] * (best == TRUTH)
    best = best_with([*(Markup(b, best.startup) for b in near), *below_cost])
    return best, profits[best]
