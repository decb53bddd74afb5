"""The primal-dual optimum by branching on the price, with the compiled search."""

import heapq
import math

import numpy as np

from market.clearing.compiled.commitment import list_commitments
from market.clearing.compiled.problem import SAME_PRICE, dispatch_cost
from market.clearing.compiled.search import solve_by_search
from market.pricing.pd.candidates import Candidates, gap_to_beat
from market.pricing.pd.kernel import dual_value, without_losses
from market.solvers.options import Budget

_LISTING_NODES = 20_000


def search_prices(candidates: Candidates, budget: Budget, node_budget: float) -> bool:
    """Improve `candidates` over all their prices. True if the best is then proven.

    Above the convex hull price both the least cost without losses, C, and the dual value D fall,
    so C(high) - D(low) bounds the objective on an interval. An interval is done when every
    commitment that passes this bound has been optimised exactly; while too many do, it is split.
    """
    problem = candidates.problem
    intervals = [(-math.inf, *candidates.prices, 0)]
    while intervals:
        _, low, high, depth = heapq.heappop(intervals)
        restricted, dual = without_losses(problem, high), dual_value(problem, low)
        cutoff = gap_to_beat(candidates.best, low) + dual
        cheapest = solve_by_search(restricted, budget, cutoff, False, node_budget)
        if cheapest.quantity is not None:
            candidates.consider(cheapest.quantity > 0)
        if not cheapest.proven or budget.seconds_left == 0:
            return False
        if cheapest.quantity is None or high - low <= SAME_PRICE * abs(high):
            continue

        found = np.zeros((4 + 2 * depth, len(problem.capacity)), dtype=np.bool_)
        cutoff = gap_to_beat(candidates.best, low) + dual
        count = list_commitments(restricted, cutoff, found, _LISTING_NODES)
        for committed in found[: max(count, 0)]:
            candidates.consider(committed)
        middle = (low + high) / 2
        if count < 0 and low < middle < high:
            bound = dispatch_cost(problem, cheapest.quantity)[0] - dual
            heapq.heappush(intervals, (bound, low, middle, depth + 1))
            heapq.heappush(intervals, (bound, middle, high, depth + 1))
    return True
