"""The prices at which a schedule is each unit's own best, with its commitment held.

These are the optimality conditions of each unit's linear programme, so they cover whatever limits
its block has, those that tie periods together included.
"""

import numpy as np
from scipy import sparse

from market.arrays import Flags
from market.day.duals import binding
from market.day.model import DayModel
from market.day.program import Matrix, Program
from market.day.solver import Solver
from market.schedule import Schedule


def supporting_prices(model: DayModel, schedule: Schedule, price_unit: float) -> Program:
    """The first columns are the prices that each unit faces, laid out as `model.supply_by_unit`.

    The others are the multipliers of the limits that bind. Prices are in `price_unit`s.
    """
    units, supply = model.uncoupled, model.supply_by_unit
    supplied = np.hstack([schedule.quantity, schedule.reserve]).ravel()
    held = model.with_commitment(units, schedule.committed).with_rows(supply, supplied, supplied)
    x = Solver(held).solve("pricing").solution
    at_lower, at_upper = binding(x, units.lower, units.upper)
    on_floor, on_ceiling = binding(units.matrix @ x, units.row_lower, units.row_upper)

    # Each row of `limits` has a step along it blocked. One with a single entry is a bound.
    limits = sparse.vstack([units.matrix[on_ceiling], -units.matrix[on_floor]], format="csr")
    limits = _on_columns(limits, ~units.is_integer)
    is_bound = np.diff(limits.indptr) == 1
    bounds = limits[is_bound]
    at_upper[bounds.indices[bounds.data > 0]] = at_lower[bounds.indices[bounds.data < 0]] = True
    can_move = ~units.is_integer & ~(at_lower & at_upper)
    limits = _on_columns(limits[~is_bound], can_move)
    limits = limits[np.diff(limits.indptr) > 0]

    # A step in a column earns its cost, or no more if it cannot fall, or no less if it cannot rise.
    cost = units.cost / price_unit
    conditions = Program.of_rows(
        np.where(at_lower, -np.inf, cost)[can_move], np.where(at_upper, np.inf, cost)[can_move]
    )
    faced = conditions.with_columns(Matrix(supply.T)[can_move], 0, -np.inf)
    return faced.with_columns(-Matrix(limits.T)[can_move], 0)


def _on_columns(matrix: Matrix, kept: Flags) -> Matrix:
    thinned = Matrix(matrix @ sparse.diags_array(kept.astype(np.float64)))
    thinned.eliminate_zeros()
    return thinned
