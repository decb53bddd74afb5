"""The least cost without one unit, for many variants of an auction."""

import numpy as np

from market.clearing.compiled.problem import Problem, dispatch_cost
from market.clearing.compiled.variants import Rows, search
from market.support.arrays import Floats
from market.support.jit import compiled


@compiled
def savings_by(rows: Rows, unit: int, problem: Problem) -> Floats:
    """What the unit saves in each; NaN where that was too hard.

    `problem` lacks the unit, and its last is lost load, which serves only if the others cannot.
    """
    savings, cost, is_stale = np.zeros(len(rows.quantity)), np.nan, True
    for row in range(len(savings)):
        for other in range(rows.marginal.shape[1]):
            bid = rows.marginal[row, other], rows.startup[row, other]
            is_stale |= other != unit and bid != (problem.marginal[other], problem.startup[other])
            problem.marginal[other], problem.startup[other] = bid
        if rows.quantity[row, unit] > 0:
            cost, is_stale = _least_cost(problem) if is_stale else cost, False
            savings[row] = cost - dispatch_cost(problem, rows.quantity[row])[0]
    return savings


@compiled
def _least_cost(problem: Problem) -> float:
    for lost_load in (0.0, problem.demand):
        problem.capacity[-1] = lost_load
        complete, found, quantity = search(problem, np.inf, False)
        if found or not complete:
            break
    return dispatch_cost(problem, quantity)[0] if complete else np.nan
