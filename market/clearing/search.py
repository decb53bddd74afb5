"""The `search` engine: runs the compiled branch and bound against the clock."""

import math

from market.clearing.options import Budget
from market.clearing.solution import Solution
from market.kernels.commitment import explore, quick_search, relaxed_cost, start_search
from market.kernels.problem import Problem

# Compiled code sees neither the clock nor Ctrl-C, so it runs this many nodes at a time.
_SLICE = 50_000


def solve_by_search(
    problem: Problem, budget: Budget, cutoff: float, break_ties: bool, node_budget: float
) -> Solution:
    # Nearly every search ends within one slice, and a pausable one costs more to set up.
    complete, found, quantity = quick_search(problem, cutoff, break_ties, _SLICE)
    if not complete:
        search, nodes = start_search(problem, cutoff, break_ties), 0
        while not (complete := explore(search, _SLICE)):
            nodes += _SLICE
            if nodes >= node_budget or budget.seconds_left == 0:
                break
        found, quantity = search.best["found"][0], search.quantity
    bound = -math.inf if complete else relaxed_cost(problem)
    return Solution(quantity if found else None, "search", complete, bound, complete)
