"""One round of regret matching, which NumPy would spend on calls."""

import numpy as np

from market.support.arrays import Flags, Floats
from market.support.jit import compiled

_POWER = 4  # with 1, play on forty-unit under ac cycles too slowly to settle


@compiled
def match(
    profits: Floats,
    noise: float,
    chosen: int,
    regrets: Floats,
    earned: Floats,
    has_paid: Flags,
    chances: Floats,
) -> None:
    """Add one round to the last four."""
    choices = range(len(profits))
    for choice in choices:
        gain = profits[choice] - profits[chosen]
        regrets[choice] = max(0.0, regrets[choice] + gain * (abs(gain) > noise))
        earned[choice] += profits[choice]
        has_paid[choice] |= choice == 0 or profits[choice] > profits[0] + noise
    weights, total, honest = np.zeros(len(profits)), 0.0, 0.0
    for choice in choices:
        is_open = has_paid[choice]
        for nearer in range(choice):
            is_open &= abs(earned[choice] - earned[nearer]) > noise
        weights[choice] = regrets[choice] ** _POWER * is_open
        total, honest = total + weights[choice], honest + chances[choice] * is_open
    # With nothing to regret it bids as before, unless that was to lie for nothing.
    for choice in choices if total > 0 or honest == 0 else range(0):
        chances[choice] = weights[choice] / total if total > 0 else choice == 0
