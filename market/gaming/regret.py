"""Learning from what each bid would have earned."""

import numpy as np

from market.gaming.regret_kernel import match
from market.gaming.scale import MARGINAL_STEPS, STARTUP_STEPS, BidScale
from market.support.arrays import Floats

_MOST_ADDED = 24


class RegretMatcher:
    """Regret matching plus (Tammelin, 2014) over a menu of an owner's bids, which can grow.

    A bid's chance goes with a power of its regret (Hart and Mas-Colell, 2001). Nobody lies for
    nothing: a bid is passed over if it has never beaten the truth, or has earned just as one nearer
    to cost has.
    """

    def __init__(self, scale: BidScale, starts_at_caps: bool = False) -> None:
        self.scale = scale
        self.steps = scale.distinct(scale.for_all(MARGINAL_STEPS, STARTUP_STEPS))
        """By choice, unit and part of the bid. The first choice is truthful."""
        self.bids = scale.bids(self.steps)
        self._first_size, self._chosen = len(self.steps), 0
        self._regrets, self._earned = np.zeros((2, len(self.steps)))
        self._has_paid = np.zeros(len(self.steps), dtype=np.bool_)
        self._chances = np.zeros(len(self.steps))
        greediest = (self.bids * scale.greed).sum(axis=(1, 2)).argmax()
        self._chances[greediest if starts_at_caps else 0] = 1

    def choose(self, chance: float) -> int:
        """The choice that a number from 0 up to 1 stands for."""
        totals = self._chances.cumsum()
        self._chosen = int(totals.searchsorted(chance * totals[-1], side="right"))
        return self._chosen

    def learn(self, profits: Floats, noise: float) -> None:
        """`profits` is what each choice would have earned. Gains up to `noise` count as none."""
        state = self._regrets, self._earned, self._has_paid, self._chances
        match(profits, noise, self._chosen, *state)

    def add(self, steps: Floats) -> None:
        """Put a better bid on the menu, as likely as the likeliest. An unused one may make room."""
        if (self.bids == self.scale.bids(steps)).all(axis=(1, 2)).any():
            return
        kept = np.arange(len(self.steps))
        if len(kept) == self._first_size + _MOST_ADDED:
            kept = np.delete(kept, self._first_size + self._regrets[self._first_size :].argmin())
        self.steps = np.concatenate([self.steps[kept], [steps]])
        self.bids = self.scale.bids(self.steps)
        self._regrets = np.append(self._regrets[kept], self._regrets.max())
        self._earned = np.append(self._earned[kept], self._earned.max() + self._regrets.max() + 1)
        self._has_paid = np.append(self._has_paid[kept], True)
        self._chances = np.append(self._chances[kept], self._chances.max())
        self._chances /= self._chances.sum()
