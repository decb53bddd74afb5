"""A finite menu of bids."""

from dataclasses import dataclass

import numpy as np

from market.bids import Bid, BidCaps, Cost
from market.errors import InputError
from market.gaming.scale import BidScale

MOST_STEPS = 1000


@dataclass(frozen=True)
class BidGrid:
    """So many values of b and of f, from the true cost up to the cap. One value is the cost.

    A buyer's run from its value down to zero.
    """

    marginal_steps: int
    startup_steps: int
    below_cost: bool = False
    """Add half as many values below the cost, down to zero or the lowest bid allowed."""
    curvature: float = 1.0
    """Above 1, the values lie closer together near the cost."""

    def __post_init__(self) -> None:
        for name in ("marginal_steps", "startup_steps"):
            if not 1 <= (steps := getattr(self, name)) <= MOST_STEPS:
                raise InputError(f"{name} must be from 1 to {MOST_STEPS}, but is {steps}")

    def bids(self, cost: Cost, caps: BidCaps) -> list[Bid]:
        """The truthful bid first. Every supplier gets as many, so some may repeat."""
        lowest = max(caps.min_marginal, 0.0) if cost.marginal > 0 else caps.min_marginal
        keenest, greediest = (lowest, caps.max_marginal)[:: -1 if caps.is_buying else 1]
        return [
            Bid(marginal, startup)
            for marginal in self._values(keenest, cost.marginal, greediest, self.marginal_steps)
            for startup in self._values(0.0, cost.startup, caps.max_startup, self.startup_steps)
        ]

    def scaled_bids(self, capacity: float, cost: Cost, caps: BidCaps) -> list[Bid]:
        """As many, at even steps of the scale that suits this unit's costs."""
        scale = BidScale([capacity], [cost], [caps])
        steps = scale.for_all(*map(self._even, (self.marginal_steps, self.startup_steps)))
        return list(map(Bid._make, scale.bids(steps)[:, 0].tolist()))

    def _even(self, steps: int) -> list[float]:
        below = np.linspace(0, 1, 1 + self.below_cost * (steps // 2))[1:]
        return [*np.linspace(0, 1, steps), *-below]

    def _values(self, lowest: float, cost: float, highest: float, steps: int) -> list[float]:
        even = np.array(self._even(steps))
        shares = np.sign(even) * np.abs(even) ** self.curvature
        values: list[float] = np.interp(shares, [-1, 0, 1], [lowest, cost, highest]).tolist()
        return values
