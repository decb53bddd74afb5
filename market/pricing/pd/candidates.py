"""The best primal-dual solution found so far, which both engines feed with commitments."""

import math
from typing import NamedTuple

import numpy as np

from market.clearing.compiled.commitment import economic_dispatch
from market.clearing.compiled.problem import SAME_COST, Problem, dispatch_cost
from market.pricing.pd.kernel import best_price_for, dual_value, without_losses
from market.support.arrays import Flags, Floats


class Candidate(NamedTuple):
    gap: float
    """The objective (26)."""
    tolerance: float
    price: float
    quantity: Floats


class Candidates:
    """Keeps the least gap, then the lowest price.

    The optimum lies within `prices`, and `quantity` is feasible at their upper end.
    """

    def __init__(self, problem: Problem, quantity: Floats, prices: tuple[float, float]) -> None:
        self.problem, self.prices = problem, prices
        self._by_marginal = np.argsort(problem.marginal, kind="stable")
        self._seen: dict[bytes, Candidate | None] = {}
        self.best = self._evaluate(prices[1], quantity)
        self.consider(quantity > 0)

    def consider(self, committed: Flags) -> Candidate | None:
        """Optimise price and dispatch for one commitment. None if no price suits it."""
        key = committed.tobytes()
        if key not in self._seen:
            self._seen[key] = candidate = self._finish(committed)
            if candidate and self._beats_best(candidate):
                self.best = candidate
        return self._seen[key]

    def _finish(self, committed: Flags) -> Candidate | None:
        problem = self.problem
        price = best_price_for(problem, committed, self._by_marginal)
        if price == math.inf:
            return None
        flexible = (problem.startup == 0) & (problem.min_output == 0)
        feasible, quantity = economic_dispatch(without_losses(problem, price), committed | flexible)
        return self._evaluate(price, quantity) if feasible else None

    def _evaluate(self, price: float, quantity: Floats) -> Candidate:
        cost, tolerance = dispatch_cost(self.problem, quantity)
        gap = cost - dual_value(self.problem, price)
        tolerance += SAME_COST * (abs(gap) + abs(price) * self.problem.demand)
        return Candidate(gap, tolerance, price, quantity)

    def _beats_best(self, candidate: Candidate) -> bool:
        if abs(candidate.gap - self.best.gap) <= self.best.tolerance:
            return candidate.price < self.best.price
        return candidate.gap < self.best.gap
