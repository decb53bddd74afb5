"""A primal-dual solution for each commitment that is proposed, and which of two is better."""

from typing import NamedTuple

import numpy as np

from market.clearing.compiled.commitment import economic_dispatch
from market.clearing.compiled.problem import SAME_COST, SAME_PRICE, Problem, dispatch_cost
from market.pricing.pd.kernel import best_price_for, dual_value, without_losses
from market.support.arrays import Flags, Floats, Indices
from market.support.jit import compiled


class Candidate(NamedTuple):
    gap: float
    """The objective (26). Infinite if no price suits the commitment."""
    tolerance: float
    price: float
    quantity: Floats


@compiled
def evaluate(problem: Problem, price: float, quantity: Floats) -> Candidate:
    cost, tolerance = dispatch_cost(problem, quantity)
    gap = cost - dual_value(problem, price)
    return Candidate(
        gap, tolerance + SAME_COST * (abs(gap) + abs(price) * problem.demand), price, quantity
    )


@compiled
def finish(problem: Problem, committed: Flags, by_marginal: Indices) -> Candidate:
    """With the best price and dispatch for one commitment."""
    price = best_price_for(problem, committed, by_marginal)
    available = committed.copy()
    for unit, startup in enumerate(problem.startup):
        available[unit] |= startup == 0 and problem.min_output[unit] == 0
    if price < np.inf:
        feasible, quantity = economic_dispatch(without_losses(problem, price), available)
        if feasible:
            return evaluate(problem, price, quantity)
    return Candidate(np.inf, 0.0, np.inf, problem.capacity)


@compiled
def beats(candidate: Candidate, best: Candidate) -> bool:
    """By the least gap, then by the lowest price."""
    if abs(candidate.gap - best.gap) <= best.tolerance:
        return candidate.price < best.price
    return candidate.gap < best.gap


@compiled
def gap_to_beat(best: Candidate, low: float) -> float:
    """At prices from `low` up. An equal gap counts if it may come at a lower price."""
    may_be_lower = low < best.price - SAME_PRICE * abs(best.price)
    return best.gap + best.tolerance if may_be_lower else best.gap - best.tolerance


class Candidates:
    """Keeps the best. The optimum lies within `prices`, and `quantity` is feasible at their top."""

    def __init__(self, problem: Problem, quantity: Floats, prices: tuple[float, float]) -> None:
        self.problem, self.prices = problem, prices
        self._by_marginal = np.argsort(problem.marginal, kind="stable")
        self._seen: dict[bytes, Candidate] = {}
        self.best = evaluate(problem, prices[1], quantity.copy())
        self.consider(quantity > 0)

    def consider(self, committed: Flags) -> Candidate | None:
        """Optimise price and dispatch for one commitment. None if no price suits it."""
        key = committed.tobytes()
        if key not in self._seen:
            self._seen[key] = candidate = finish(self.problem, committed, self._by_marginal)
            if beats(candidate, self.best):
                self.best = candidate
        return self._seen[key] if self._seen[key].gap < np.inf else None
