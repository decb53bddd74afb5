"""Why the demand cannot be served."""

import bisect
from collections.abc import Sequence

import numpy as np

from market.clearing.general.bottlenecks import bottleneck
from market.clearing.general.commitment import commit
from market.clearing.general.model import Model
from market.errors import UnsolvedError
from market.solvers.highs import Solver
from market.solvers.options import Budget
from market.solvers.program import Program

_TOLERANCE = 1e-6  # MW


def why_infeasible(model: Model, budget: Budget) -> str:
    """Names the first period that cannot be served along with all those before it."""
    budget = budget._replace(gap=0.0)
    if (lines := model.layout.grid.program).matrix.nnz and not Solver(lines).solve("flows").found:
        return "whatever the units do, the lines' shift_flow and min_flow break their limits."
    try:
        period = bisect.bisect_left(
            range(model.periods - 1),
            True,
            key=lambda last: _extreme(_until(model, last + 1), None, 0, budget) is None,
        )
        return f"period {period + 1} cannot be served: {_cause(model, period, budget)}"
    except UnsolvedError:
        return "the demand cannot be served, and time ran out before the period at fault was found"


def can_do_without(model: Model, absent: Sequence[int], budget: Budget) -> bool:
    """False if the other blocks provably cannot serve the demand."""
    program = model.program_without(absent)
    shed = np.arange(model.layout.first_shed, len(program.cost))
    free = program.with_cost(0 * program.cost).with_fixed(shed, 0)
    solved = commit(model, free, "checking for need", budget, absent=absent)
    return solved.x is not None or not solved.finished


def _until(model: Model, periods: int) -> Program:
    """The problem that has to serve only so many periods."""
    later = np.flatnonzero(model.layout.period_of_row >= periods)
    return model.program.with_row_bounds(later, -np.inf, np.inf)


def _extreme(program: Program, row: int | None, sign: int, budget: Budget) -> float | None:
    """The most (sign 1) or least (sign -1) that a row can be. None if there is no solution."""
    cost = 0 * program.cost if row is None else -sign * program.matrix[[row]].toarray()[0]
    solved = Solver(program.with_cost(cost)).solve("looking for the cause", budget)
    if not solved.finished:
        raise UnsolvedError
    return None if solved.x is None else -sign * solved.value + 0.0


def _cause(model: Model, period: int, budget: Budget) -> str:
    """Judged by the total over all buses, and if that can be served, by the network."""
    rows = np.arange(period, len(model.load), model.periods)
    load, reserve = model.load[rows].sum(), model.reserves[period]
    before = _until(model, period).with_rows(model.layout.supply[rows].sum(axis=0)[None])
    capacity, total = sum(block.most[period] for block in model.blocks), len(before.row_lower) - 1
    demand = f"its demand of {load:.9g} MW"
    if load > capacity + _TOLERANCE:
        return f"{demand} is above the capacity of {capacity:.9g} MW."
    held = _extreme(before.with_row_bounds(total, load, load), len(model.load) + period, 1, budget)
    if held is not None and held >= reserve - _TOLERANCE and model.is_nodal:
        return bottleneck(model, _until(model, period + 1), period, budget)
    if held is not None:
        return f"{demand} leaves at most {held:.9g} MW of the {reserve:.9g} MW of reserve it needs."
    below = _extreme(before.with_row_bounds(total, -np.inf, load), total, 1, budget)
    above = _extreme(before.with_row_bounds(total, load, np.inf), total, -1, budget)
    if above is None and below is not None:
        return f"{demand} is above the {below:.9g} MW that ramps and down times let units reach."
    if below is None and above is not None:
        return f"{demand} is below the {above:.9g} MW from units that cannot stop or ramp down."
    if above is None or below is None:
        return "some unit cannot keep to its own limits."
    return f"{demand} lies in a gap left by minimum outputs, from {below:.9g} to {above:.9g} MW."
