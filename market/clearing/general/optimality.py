"""The prices at which a schedule is each block's own best, with its commitment held.

These are the optimality conditions of each block's linear programme, so they cover whatever limits
it has, those that tie periods together included.
"""

import numpy as np
from scipy import sparse

from market.clearing.general.model import Model
from market.schedule import Schedule
from market.solvers.duals import binding
from market.solvers.highs import Solver
from market.solvers.program import Matrix, Program
from market.support.arrays import Flags


def supporting_prices(model: Model, schedule: Schedule, price_unit: float) -> Program:
    """The first columns are the prices that each block faces, laid out as `model.supply_by_block`.

    The others are the multipliers of the limits that bind. Prices are in `price_unit`s.
    """
    alone, supply = model.uncoupled, model.supply_by_block
    supplied = np.hstack([schedule.quantity, schedule.reserve]).ravel()
    held = model.with_commitment(alone, schedule.committed).with_rows(supply, supplied, supplied)
    x = Solver(held).solve("pricing").solution
    at_lower, at_upper = binding(x, alone.lower, alone.upper)
    on_floor, on_ceiling = binding(alone.matrix @ x, alone.row_lower, alone.row_upper)

    # Each row of `limits` has a step along it blocked. One with a single entry is a bound.
    limits = sparse.vstack([alone.matrix[on_ceiling], -alone.matrix[on_floor]], format="csr")
    limits = _on_columns(limits, ~alone.is_integer)
    is_bound = np.diff(limits.indptr) == 1
    bounds = limits[is_bound]
    at_upper[bounds.indices[bounds.data > 0]] = at_lower[bounds.indices[bounds.data < 0]] = True
    can_move = ~alone.is_integer & ~(at_lower & at_upper)
    limits = _on_columns(limits[~is_bound], can_move)
    limits = limits[np.diff(limits.indptr) > 0]

    # A step in a column earns its cost, or no more if it cannot fall, or no less if it cannot rise.
    cost = alone.cost / price_unit
    conditions = Program.of_rows(
        np.where(at_lower, -np.inf, cost)[can_move], np.where(at_upper, np.inf, cost)[can_move]
    )
    faced = conditions.with_columns(Matrix(supply.T)[can_move], 0, -np.inf)
    return faced.with_columns(-Matrix(limits.T)[can_move], 0)


def _on_columns(matrix: Matrix, kept: Flags) -> Matrix:
    thinned = Matrix(matrix @ sparse.diags_array(kept.astype(np.float64)))
    thinned.eliminate_zeros()
    return thinned
