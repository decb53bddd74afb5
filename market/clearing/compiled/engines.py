"""The interface to both one-period engines."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from market.clearing.compiled.commitment import relaxed_cost
from market.clearing.compiled.problem import Problem, Solution, dispatch_cost
from market.clearing.compiled.search import solve_by_search
from market.clearing.compiled.subset_sum import dispatch_at_capacities
from market.solvers.options import Budget

NODE_BUDGET = 5_000_000


def solve(
    problem: Problem, budget: Budget, cutoff: float = math.inf, break_ties: bool = True
) -> Solution:
    """The least-cost dispatch, if it costs less than `cutoff`."""
    if budget.engine == "milp":
        return _solve_by_milp(problem, budget, cutoff, break_ties)
    node_budget = NODE_BUDGET if budget.engine == "auto" else math.inf
    searched = solve_by_search(problem, budget, cutoff, break_ties, node_budget)
    if searched.proven:
        return searched
    if searched.quantity is None and cutoff == math.inf:
        searched = searched._replace(quantity=dispatch_at_capacities(problem))
    if budget.seconds_left == 0:
        return _proven_if_at_bound(problem, searched)
    solved = _solve_by_milp(problem, budget, cutoff, break_ties)
    if solved.proven:
        return solved
    better = min(searched, solved, key=lambda solution: _cost(problem, solution))
    return _proven_if_at_bound(problem, better._replace(bound=max(searched.bound, solved.bound)))


def _proven_if_at_bound(problem: Problem, solution: Solution) -> Solution:
    """A search that ran out of time may have had only ties left to look at."""
    if solution.quantity is None:
        return solution
    cost, tolerance = dispatch_cost(problem, solution.quantity)
    return solution._replace(proven=cost <= relaxed_cost(problem) + tolerance)


def _solve_by_milp(problem: Problem, budget: Budget, cutoff: float, break_ties: bool) -> Solution:
    from market.clearing.compiled.milp import solve_by_milp  # Pyomo is slow to import

    return solve_by_milp(problem, budget, cutoff, break_ties)


def _cost(problem: Problem, solution: Solution) -> float:
    return math.inf if solution.quantity is None else dispatch_cost(problem, solution.quantity)[0]


def without_units(problem: Problem, units: Sequence[int]) -> Problem:
    capacity, min_output = problem.capacity.copy(), problem.min_output.copy()
    capacity[list(units)] = min_output[list(units)] = 0
    return problem._replace(capacity=capacity, min_output=min_output)


def with_unserved_demand(problem: Problem, price: float, most: float | None = None) -> Problem:
    """The problem with one more unit, last, that stands for demand left unserved at `price`."""
    return Problem(
        _extended(problem.capacity, problem.demand if most is None else most),
        _extended(problem.min_output, 0),
        _extended(problem.marginal, price),
        _extended(problem.startup, 0),
        problem.demand,
        _extended(problem.listing, len(problem.listing)),
    )


def _extended(array: NDArray[Any], last: float) -> NDArray[Any]:
    """`np.append`, in a fifth of its time."""
    longer = np.empty(len(array) + 1, array.dtype)
    longer[:-1], longer[-1] = array, last
    return longer
