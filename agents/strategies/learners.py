"""Strategies that learn from their own profits alone."""

import math
from bisect import bisect
from itertools import accumulate
from typing import Annotated

from pydantic import Field, PositiveFloat
from pydantic.dataclasses import dataclass

from agents.strategies.menu import MenuStrategy, Share
from agents.strategies.strategy import PARAMETERS, Feedback, Notice
from market import Bid

_BelowOne = Annotated[float, Field(ge=0, lt=1)]
_RESCALE_ABOVE = 1e100


class _ProfitRange:
    """The profits seen so far, zero included. It frees a learner from the unit of money."""

    lowest = highest = 0.0

    def include(self, profit: float) -> float:
        """Returns the width of the range, or 1 while it has none."""
        if profit > self.highest:
            self.highest = profit
        elif profit < self.lowest:
            self.lowest = profit
        return self.highest - self.lowest or 1.0


def _draw(totals: list[float], common: float, chance: float) -> int:
    """A place in proportion to its weight plus `common`, from the weights' running totals."""
    target = chance * (totals[-1] + common * len(totals))
    if target < totals[-1]:
        return bisect(totals, target)
    return min(int((target - totals[-1]) / (common or 1)), len(totals) - 1)


@dataclass(config=PARAMETERS, kw_only=True)
class RothErev(MenuStrategy):
    """Learns to repeat the bids that earned more than it is used to.

    Erev and Roth (1998): a bid is drawn in proportion to its propensity. All propensities fade by
    `recency`, and a reward goes to the bid made, less a share `experimentation` that the others
    split. The reward is the profit above a running mean, over the range of profits seen.
    """

    name = "roth-erev"

    recency: Annotated[float, Field(gt=0, lt=1)] = 0.02
    experimentation: _BelowOne = 0.03

    def start(self) -> None:
        super().start()
        # A propensity is (own + common) / inflation, so that a round changes three numbers.
        self._own, self._common, self._inflation = [0.0] * len(self.menu), 1.0, 1.0
        self._totals = list(accumulate(self._own))
        self._usual_profit, self._range = 0.0, _ProfitRange()

    def bid(self, notice: Notice) -> Bid:
        self.choice = _draw(self._totals, self._common, self.bidder.random.random())
        return self.menu[self.choice]

    def learn(self, feedback: Feedback) -> None:
        surprise, width = feedback.profit - self._usual_profit, self._range.include(feedback.profit)
        self._usual_profit += self.recency * surprise
        self._inflation /= 1 - self.recency
        if self._inflation > _RESCALE_ABOVE:
            self._rescale()
        if surprise > 0:
            self._reward(surprise / width)

    def _rescale(self) -> None:
        total = sum(self._own) + self._common
        self._own, self._common = [weight / total for weight in self._own], self._common / total
        self._totals = list(accumulate(self._own))
        # Beyond this, the next reward would outweigh the whole past anyway.
        self._inflation = min(self._inflation / total, math.sqrt(_RESCALE_ABOVE))

    def _reward(self, reward: float) -> None:
        reward *= self._inflation
        spread = reward * self.experimentation / max(1, len(self.menu) - 1)
        self._common += spread
        self._own[self.choice] += max(0.0, reward * (1 - self.experimentation) - spread)
        self._totals = list(accumulate(self._own))


@dataclass(config=PARAMETERS, kw_only=True)
class QLearning(MenuStrategy):
    """Learns the value of each bid at each level of demand, and mostly makes the best.

    Watkins and Dayan (1992), with ε-greedy choice. Each level is `demand_resolution` wider than
    the one below. At a new level it tries every bid; ε then falls towards `exploration`.
    """

    name = "q-learning"

    learning_rate: Annotated[float, Field(gt=0, le=1)] = 0.1
    exploration: Share = 0.02
    discount: _BelowOne = 0.0
    demand_resolution: PositiveFloat = 0.1

    def start(self) -> None:
        super().start()
        self._values: dict[float, list[float]] = {}
        self._tries: dict[float, list[int]] = {}
        self._level, self._profit = 0.0, math.nan

    def bid(self, notice: Notice) -> Bid:
        level, size, random = self._level_of(notice.demand), len(self.menu), self.bidder.random
        values = self._values.setdefault(level, [0.0] * size)
        tries = self._tries.setdefault(level, [0] * size)
        # The last bid's worth includes that of the level that it led to, which is known only now.
        self._update(max(values))
        if 0 in tries:
            self.choice = random.choice([place for place in range(size) if not tries[place]])
        elif random.random() < max(self.exploration, size / sum(tries)):
            self.choice = random.randrange(size)
        else:
            self.choice = values.index(max(values))
        self._level = level
        return self.menu[self.choice]

    def learn(self, feedback: Feedback) -> None:
        self._profit = feedback.profit

    def _level_of(self, demand: float) -> float:
        return math.log(demand) // math.log1p(self.demand_resolution) if demand else -math.inf

    def _update(self, best_next_value: float) -> None:
        if math.isnan(self._profit):
            return
        values, tries = self._values[self._level], self._tries[self._level]
        tries[self.choice] += 1
        error = self._profit + self.discount * best_next_value - values[self.choice]
        values[self.choice] += max(self.learning_rate, 1 / tries[self.choice]) * error
        self._profit = math.nan


@dataclass(config=PARAMETERS, kw_only=True)
class Exp3(MenuStrategy):
    """Learns by exponential weights, assuming nothing about how its rivals behave.

    Auer, Cesa-Bianchi, Freund and Schapire (2002), with `exploration` as their γ. Profits are
    scaled to 0-1 by the range seen so far.
    """

    name = "exp3"

    exploration: Annotated[float, Field(gt=0, le=1)] = 0.07

    def start(self) -> None:
        super().start()
        self._weights, self._probability = [1.0] * len(self.menu), 1.0
        self._range = _ProfitRange()

    def bid(self, notice: Notice) -> Bid:
        random, size = self.bidder.random, len(self.menu)
        totals = list(accumulate(self._weights))
        self.choice = _draw(totals, 0.0, random.random())
        if random.random() < self.exploration:
            self.choice = random.randrange(size)
        share = self._weights[self.choice] / totals[-1]
        self._probability = (1 - self.exploration) * share + self.exploration / size
        return self.menu[self.choice]

    def learn(self, feedback: Feedback) -> None:
        width = self._range.include(feedback.profit)
        estimate = (feedback.profit - self._range.lowest) / width / self._probability
        self._weights[self.choice] *= math.exp(self.exploration * estimate / len(self.menu))
        if self._weights[self.choice] > _RESCALE_ABOVE:
            self._weights = [max(w / _RESCALE_ABOVE, 1 / _RESCALE_ABOVE) for w in self._weights]
