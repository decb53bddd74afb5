"""Bids as steps away from cost, on a scale that suits each unit's own costs."""

from collections.abc import Sequence

import numpy as np

from market.bids import BidCaps, Cost
from market.support.arrays import Floats

MARGINAL_STEPS, STARTUP_STEPS = [-1, -0.7, -0.35, *np.linspace(0, 1, 12)], [-1, 0, 0.4, 1]
"""Those of the menu with which `no-regret` begins."""

_GRAINS = (0.03, 0.15)  # of b and of f: shares of the cost at capacity, per MWh and per hour
_COSTLESS = 0.05  # of the way to the cap, which stands for the cost of a unit that has none


class BidScale:
    """Step 0 is the true cost, 1 the cap, and -1 zero, or the lowest bid if b is not above zero.

    Equal steps start at a small share of the cost and grow by equal factors, so that a few of them
    serve both a markup of 2% and a cap of 100 times the cost. A buyer's run the other way.

    A step in f is offset in b, and leaves the bid at capacity as it was. That bid decides who runs,
    and how it is split decides many a price, so the best bids lie along these two axes. That holds
    in one period; over a day, f is not incurred once for each hour at capacity.
    """

    def __init__(
        self,
        capacity: Sequence[float],
        costs: Sequence[Cost],
        caps: Sequence[BidCaps],
        offsets_startup: bool = True,
    ) -> None:
        self._offsets_startup = offsets_startup
        self._costs, sizes = (
            np.array(costs, dtype=np.float64),
            np.array([k or 1.0 for k in capacity]),
        )
        marginal, startup = self._costs.T
        floors, self._highest = np.array([each.corners for each in caps]).swapaxes(0, 1)
        lowest = np.where(marginal > 0, floors[:, 0].clip(min=0), floors[:, 0])
        self._lowest = np.column_stack([lowest, 0 * lowest])
        self.greed = np.array([(-1.0 if each.is_buying else 1.0, 1.0) for each in caps])
        """By unit and part of the bid: the way in which it asks for more."""
        average = np.abs(marginal) + startup / sizes
        average = np.where(average == 0, _COSTLESS * self._highest[:, 0], average)
        average[average == 0] = 1.0
        self._sizes, self._grain = sizes, np.column_stack([average, average * sizes]) * _GRAINS

    def for_all(self, marginal_steps: Sequence[float], startup_steps: Sequence[float]) -> Floats:
        """Each pair of these steps, taken by all units alike: by choice, unit, and b or f."""
        pairs = np.array([(b, f) for b in marginal_steps for f in startup_steps], dtype=np.float64)
        return pairs[:, None].repeat(len(self._costs), axis=1)

    def bids(self, steps: Floats) -> Floats:
        steps = steps * self.greed
        ends = np.where(steps > 0, self._highest, self._lowest)
        growth = np.log1p(np.abs(ends - self._costs) / self._grain)
        bids = self._costs + np.sign(steps) * self._grain * np.expm1(np.abs(steps) * growth)
        bids = np.where(np.abs(steps) >= 1, ends, bids)
        offset = (bids[..., 1] - self._costs[:, 1]) / self._sizes
        bids[..., 0] -= offset * (np.abs(steps[..., 0]) < 1) * self._offsets_startup
        return bids.clip(self._lowest, self._highest)

    def steps(self, bids: Floats) -> Floats:
        """Those that give these bids, or the nearest within the scale."""
        moves = bids - self._costs
        moves[..., 0] += moves[..., 1] / self._sizes * self._offsets_startup
        room = np.abs(np.where(moves > 0, self._highest, self._lowest) - self._costs)
        taken, growth = np.log1p(np.array([np.minimum(np.abs(moves), room), room]) / self._grain)
        steps: Floats = np.sign(moves) * taken / np.where(growth, growth, 1) * self.greed
        return steps

    def distances(self, bids: Floats, others: Floats) -> Floats:
        """By unit, in the small shares of its costs at which the steps start."""
        distances: Floats = (np.abs(bids - others) / self._grain).sum(axis=-1)
        return distances

    def distinct(self, steps: Floats) -> Floats:
        """Those that give different bids, the nearest to cost first."""
        distance = (np.abs(self.bids(steps) - self._costs) / self._grain).sum(axis=(1, 2))
        ordered = steps[np.argsort(distance, kind="stable")]
        _, first = np.unique(self.bids(ordered), axis=0, return_index=True)
        return ordered[np.sort(first)]
