"""The best markup for all of a firm's units at once, where each trial takes a long solve."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from market.bids import Cost
from market.gaming.scale import BidScale
from market.gaming.what_if import Rules
from market.support.arrays import Floats
from market.system.demand import Demand
from market.system.fleet import Fleet

# The ends come first, so that they stand for all the steps that mitigation makes alike.
_MARGINAL_STEPS, _STARTUP_STEPS = (0.0, 1.0, 0.1, 0.2, 0.35, 0.6), (0.0, 1.0, 0.4)
_FINER = 0.05
_ALIKE = 0.4  # of the scale's first step, as a mean over the units


class Markup(NamedTuple):
    """Steps of a `BidScale`."""

    marginal: float
    startup: float


TRUTH, CAPS = Markup(0.0, 0.0), Markup(1.0, 1.0)


class Markups:
    """Those of the owner of these units, on these days."""

    def __init__(
        self, fleet: Fleet, rules: Rules, owned: list[int], days: Sequence[Demand]
    ) -> None:
        costs = [Cost(rules.marginal_costs[unit], rules.startup_costs[unit]) for unit in owned]
        caps = [rules.caps.for_unit(fleet.units[u], rules.marginal_costs[u]) for u in owned]
        self._scale = BidScale(fleet.capacity[owned].tolist(), costs, caps, offsets_startup=False)
        ceilings = [rules.monitor.ceilings(day, owned) for day in days if rules.monitor]
        self._ceilings = np.max(ceilings, axis=0) if ceilings else np.inf

    def bids(self, markup: Markup) -> Floats:
        """By unit and part of the bid."""
        steps = self._scale.for_all([markup.marginal], [markup.startup])
        bids: Floats = np.minimum(self._scale.bids(steps)[0], self._ceilings)
        return bids

    def best(
        self, profit_at: Callable[[Markup], float], standing: Markup, tolerance: float
    ) -> tuple[Markup, float]:
        """The nearest to cost of those within `tolerance` of the highest profit; and that."""
        profits: dict[Markup, float] = {}

        def best_with(*markups: Markup) -> Markup:
            for markup in markups:
                if all(self._distance(markup, tried) > _ALIKE for tried in profits):
                    profits[markup] = profit_at(markup)
            good = [each for each in profits if profits[each] >= max(profits.values()) - tolerance]
            return min(good, key=lambda each: self._distance(each, TRUTH))

        ladder = (Markup(step, standing.startup) for step in _MARGINAL_STEPS)
        best = best_with(standing, TRUTH, CAPS, *ladder)
        best = best_with(*(Markup(best.marginal, step) for step in _STARTUP_STEPS))
        near = np.clip([best.marginal - _FINER, best.marginal + _FINER], -1, 1).round(9).tolist()
        below_cost = [Markup(-0.5, 0.0), Markup(0.0, -1.0)] * (best == TRUTH)
        best = best_with(*(Markup(step, best.startup) for step in near), *below_cost)
        return best, max(profits.values())

    def _distance(self, one: Markup, other: Markup) -> float:
        return float(self._scale.distances(self.bids(one), self.bids(other)).mean())
