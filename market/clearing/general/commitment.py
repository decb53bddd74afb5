"""Choosing a commitment, in the way that suits the size of the market."""

import math
from collections.abc import Sequence

from market.clearing.general.lazy_limits import solve_with_lazy_limits
from market.clearing.general.model import Model
from market.solvers.branching import branch_and_bound
from market.solvers.highs import Solved, Solver
from market.solvers.options import Budget
from market.solvers.program import Program

_FEW_SWITCHES = 10
_FEW_FLOWS = 500  # lines times periods, up to which a second solve costs more than all the limits


def commit(
    model: Model,
    program: Program,
    activity: str,
    budget: Budget,
    cutoff: float = math.inf,
    absent: Sequence[int] = (),
) -> Solved:
    """Solves the model's programme, or a variant of it.

    An answer with a basis is exact. In any other, integers have some slack and flows may be unset.
    """
    layout = model.layout
    if len(layout.switches) == 0:
        return Solver(program.relaxed()).solve(activity, budget, cutoff)
    if len(layout.switches) <= _FEW_SWITCHES and program.is_small:
        return branch_and_bound(program, layout.switches, cutoff)
    program = model.with_enough_committed(program, absent)
    if layout.grid.flow_columns > _FEW_FLOWS:
        return solve_with_lazy_limits(model, program, activity, budget, cutoff)
    return Solver(program).solve(activity, budget, cutoff)
