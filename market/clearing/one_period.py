"""Clearing one period: a schedule, or the reason why there is none."""

from collections.abc import Sequence

import numpy as np

from market.clearing.engines import solve, with_unserved_demand, without_units
from market.clearing.options import Budget
from market.errors import InfeasibleDemandError, UnsolvedError
from market.kernels.problem import Problem, dispatch_cost
from market.schedule import Schedule


def clear_one_period(problem: Problem, budget: Budget) -> Schedule:
    if problem.demand == 0:
        engine = "milp" if budget.engine == "milp" else "search"
        return Schedule.of_one_period(np.zeros(len(problem.capacity)), engine, proven=True)
    solution = solve(problem, budget)
    if solution.quantity is None:
        if solution.proven:
            raise InfeasibleDemandError(_why_infeasible(problem, budget))
        raise UnsolvedError(
            f"no schedule for demand {problem.demand:.12g} was found within the time limit, "
            "and none was ruled out"
        )
    gap = 0.0
    if not solution.proven:
        cost, _ = dispatch_cost(problem, solution.quantity)
        gap = max(0.0, cost - solution.bound) / (abs(cost) or 1.0)
    return Schedule.of_one_period(
        solution.quantity, solution.engine, solution.proven, gap, solution.tie_rule_applied
    )


def can_do_without(problem: Problem, units: Sequence[int], budget: Budget) -> bool:
    """False if the other units provably cannot meet the demand."""
    if problem.demand == 0:
        return True
    solution = solve(without_units(problem, units), budget, break_ties=False)
    return solution.quantity is not None or not solution.proven


def _why_infeasible(problem: Problem, budget: Budget) -> str:
    refusal, capacity = f"demand {problem.demand:.12g} cannot be met", float(problem.capacity.sum())
    if problem.demand > capacity:
        return (
            f"{refusal}: it is above the fleet's capacity. "
            f"The nearest demand that can be met is {capacity:.12g}."
        )
    nothing = np.zeros(len(problem.capacity))
    free = problem._replace(marginal=nothing, startup=nothing)
    least_unserved = with_unserved_demand(free, 1.0)
    most_unserved = with_unserved_demand(
        free._replace(demand=capacity), -1.0, most=capacity - problem.demand
    )
    nearest = [solve(side, budget, break_ties=False) for side in (least_unserved, most_unserved)]
    served = [f"{side.quantity[:-1].sum():.12g}" for side in nearest if side.quantity is not None]
    which = "The nearest demands" if all(side.proven for side in nearest) else "Demands"
    return (
        f"{refusal}: it lies in a gap left by minimum outputs. "
        f"{which} that can be met are {' and '.join(served)}."
    )
