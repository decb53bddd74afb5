"""The LP in which each committed block runs a share, from 0 to 1, of its cleared commitment."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from market.clearing.general.model import Model
from market.errors import UnsolvedError
from market.schedule import Schedule
from market.solvers.duals import ValidDuals
from market.solvers.highs import Solver
from market.solvers.program import Matrix, Program
from market.support.arrays import Flags, Floats, Indices

_TIE_WEIGHT = 1e-5  # of what consumers pay, which only breaks ties


def share_prices(model: Model, schedule: Schedule) -> Floats:
    """By row: its duals, if an output may be that share of (cleared output + ε), as ε goes to 0.

    In the limit those are the valid duals at ε = 0 under which a further MW of these caps is
    worth least.
    """
    layout, periods, first_cap = model.layout, model.periods, len(model.requirements)
    directions = layout.directions
    is_shared = (directions > 0) | layout.has_commitment.reshape(-1, periods).any(axis=1)
    owners = np.flatnonzero(is_shared).repeat(periods)
    hours = np.tile(np.arange(periods), is_shared.sum())
    outputs = (
        sparse.diags_array(1.0 * directions[owners])
        @ layout.output_by_block[owners * periods + hours]
    )
    caps = _less_shares(outputs, np.abs(schedule.quantity[owners, hours]), owners, len(is_shared))

    held = layout.with_commitment(model.uncoupled, model.available(schedule))
    scaled = _scaled(model, held, is_shared)
    ties = replace(
        scaled, matrix=Matrix((0, len(scaled.cost))), row_lower=np.empty(0), row_upper=np.empty(0)
    )
    program = (
        ties.with_rows(layout.supply, model.requirements, model.program.row_upper[:first_cap])
        .with_rows(caps, upper=0)
        .with_rows(scaled.matrix, scaled.row_lower, scaled.row_upper)
    )
    solver = Solver(program)
    shares = solver.solve("aic").solution[-len(is_shared) :]
    is_free = schedule.costs(model.marginal_bids, model.startup_bids) == 0
    shares[is_free & ~schedule.quantity.any(axis=1)] = 1  # any would do, and ε makes 1 the best
    duals, weights = ValidDuals(solver, first_cap + len(owners)), model.price_weights(schedule)
    for weight in (_TIE_WEIGHT, 0):  # the second where what consumers pay has no floor
        amounts = np.append(weight * weights / (np.abs(weights).max() or 1), -shares[owners])
        if (prices := duals.cheapest(amounts)) is not None:
            return model.tidy(prices[:first_cap])
    raise UnsolvedError("HiGHS found no prices for aic")


def _scaled(model: Model, held: Program, is_shared: Flags) -> Program:
    """With a column for each block's share, by which all the limits of a shared one are scaled."""
    rows, lower, upper = held.with_bounds_as_rows()
    has_entries, count = np.diff(rows.indptr) > 0, len(is_shared)
    rows, lower, upper = rows[has_entries], lower[has_entries], upper[has_entries]
    owners = model.layout.block_of_column[rows.indices[rows.indptr[:-1]]]
    is_scaled, free = np.append(is_shared, False)[owners], np.full(len(held.cost), np.inf)
    program = (
        Program.of_columns(-free, free)
        .with_cost(held.cost)
        .with_columns(Matrix((0, count)), 0, 0, 1)
        .with_rows(rows[~is_scaled], lower[~is_scaled], upper[~is_scaled])
    )
    for ends, bounds in ((lower, (0, np.inf)), (upper, (-np.inf, 0))):
        part = is_scaled & np.isfinite(ends)
        program = program.with_rows(
            _less_shares(rows[part], ends[part], owners[part], count), *bounds
        )
    return program


def _less_shares(rows: Matrix, amounts: Floats, owners: Indices, count: int) -> Matrix:
    shares = Matrix((-amounts, (np.arange(len(owners)), owners)), (len(owners), count))
    shares.eliminate_zeros()
    return Matrix(sparse.hstack([rows, shares], format="csr"))
