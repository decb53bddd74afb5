"""The prices at which a schedule is each block's own best, with its commitment held.

These are the optimality conditions of each block's linear programme, so they cover whatever limits
it has, those that tie periods together included.
"""

import numpy as np
from scipy import sparse

from market.clearing.general.layout import Layout
from market.schedule import Schedule
from market.solvers.duals import binding
from market.solvers.highs import Solver
from market.solvers.program import Matrix, Program
from market.support.arrays import Flags, Floats


def supporting_prices(layout: Layout, schedule: Schedule) -> tuple[Program, Flags]:
    """A row for each of the layout's columns that is flagged, to whose bounds its cost is due.

    The first columns are the prices that each block faces, laid out as `supply_by_block`. The
    others are the multipliers of the limits that bind.
    """
    alone, supply = layout.uncoupled, layout.supply_by_block
    x = _columns_of(layout, schedule, schedule.committed)
    at_lower, at_upper = binding(x, alone.lower, alone.upper)
    on_floor, on_ceiling = binding(alone.matrix @ x, alone.row_lower, alone.row_upper)

    # Each row of `limits` has a step along it blocked. One with a single entry is a bound.
    limits = sparse.vstack([alone.matrix[on_ceiling], -alone.matrix[on_floor]], format="csr")
    limits = _on_columns(limits, ~alone.is_integer)
    is_bound = np.diff(limits.indptr) == 1
    bounds = limits[is_bound]
    at_upper[bounds.indices[bounds.data > 0]] = at_lower[bounds.indices[bounds.data < 0]] = True
    can_move = ~alone.is_integer & ~(at_lower & at_upper)
    can_move[layout.first_flow :] = False
    limits = _on_columns(limits[~is_bound], can_move)
    limits = limits[np.diff(limits.indptr) > 0]

    # A step in a column earns its cost, or no more if it cannot fall, or no less if it cannot rise.
    conditions = Program.of_rows(
        np.where(at_lower, -np.inf, 0)[can_move], np.where(at_upper, np.inf, 0)[can_move]
    )
    faced = conditions.with_columns(Matrix(supply.T)[can_move], 0, -np.inf)
    return faced.with_columns(-Matrix(limits.T)[can_move], 0), can_move


def moves_from(layout: Layout, schedule: Schedule, committed: Flags) -> tuple[Program, Flags]:
    """The steps that blocks can take from a schedule, in those of the columns that are flagged."""
    alone, x = layout.uncoupled, _columns_of(layout, schedule, committed)
    can_move = ~alone.is_integer & (alone.lower < alone.upper)
    can_move[layout.first_flow :] = False
    rows, near = Matrix(alone.matrix[:, can_move]), alone.admitting(x).around(x)
    rows.eliminate_zeros()
    matters = np.diff(rows.indptr) > 0
    steps = Program.of_columns(near.lower[can_move], near.upper[can_move])
    return steps.with_rows(
        rows[matters], near.row_lower[matters], near.row_upper[matters]
    ), can_move


def _columns_of(layout: Layout, schedule: Schedule, committed: Flags) -> Floats:
    supplied = np.hstack([schedule.quantity, schedule.reserve]).ravel()
    held = layout.with_commitment(layout.uncoupled.with_cost(held_costs(layout, 0.0)), committed)
    held = held.with_rows(layout.supply_by_block, supplied, supplied)
    if layout.charging is not None and schedule.charging is not None:
        held = held.with_rows(layout.charging, schedule.charging.ravel(), schedule.charging.ravel())
    return Solver(held).solve("pricing").solution


def held_costs(layout: Layout, marginal: Floats | float) -> Floats:
    """By column. With the commitment held, f has no say in what is best."""
    ones = np.ones(len(layout.blocks))
    return layout.costs(marginal * ones, ones)


def _on_columns(matrix: Matrix, kept: Flags) -> Matrix:
    thinned = Matrix(matrix @ sparse.diags_array(kept.astype(np.float64)))
    thinned.eliminate_zeros()
    return thinned
