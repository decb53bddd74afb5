"""Prices as duals: with the commitment fixed, and with it relaxed."""

from typing import NamedTuple

import numpy as np

from market.clearing.general.footing import Footing
from market.clearing.general.model import Model
from market.errors import UnsolvedError
from market.schedule import Schedule
from market.solvers.duals import ValidDuals
from market.solvers.highs import Basis, Solver
from market.solvers.program import Program
from market.support.arrays import Floats, read_only

_RANGE_EFFORT = 20_000_000  # solves times the entries of the matrix


class Relaxed(NamedTuple):
    x: Floats
    value: float
    prices: Floats
    """By row: of energy, then of reserve."""


def marginal_prices(model: Model, schedule: Schedule, basis: Basis = None) -> tuple[Floats, Floats]:
    return model.split(read_only(_cheapest(_held_duals(model, schedule, basis), model, schedule)))


def dual_range(model: Model, schedule: Schedule, basis: Basis = None) -> Floats:
    """The lowest valid duals and the highest. NaN for those that a large network leaves no time."""
    solves = max(4 * model.periods, _RANGE_EFFORT // model.layout.matrix.nnz)
    ends = _held_duals(model, schedule, basis).ranges(np.arange(len(model.load)), solves)
    return read_only([model.by_bus(end) for end in ends])


def relaxation(
    model: Model, schedule: Schedule, program: Program | None = None, footing: Footing | None = None
) -> Relaxed:
    """The LP relaxation of the problem, or of a variant of it, with the duals that cost least."""
    solver = Solver((program or model.program).relaxed())
    if footing:
        solver.start_from(footing.basis(model.layout, solver.program))
    solved = solver.solve("solving the relaxation")
    x, duals = solved.solution, ValidDuals(solver, len(model.requirements))
    return Relaxed(x, solved.value, _cheapest(duals, model, schedule))


def _held_duals(model: Model, schedule: Schedule, basis: Basis) -> ValidDuals:
    solver = Solver(model.layout.with_commitment(model.program, model.available(schedule)))
    _ = solver.solve("pricing", start=basis).solution
    return ValidDuals(solver, len(model.requirements))


def _cheapest(duals: ValidDuals, model: Model, schedule: Schedule) -> Floats:
    """The duals that cost consumers least, and of those the ones with the least rent."""
    weights = model.price_weights(schedule)
    prices = duals.cheapest(weights)
    if prices is None:
        _give_total_a_floor(duals, model, schedule, weights)
        prices = duals.cheapest(weights)
    if prices is None:
        raise UnsolvedError("HiGHS found no lowest prices")
    return model.tidy(prices)


def _give_total_a_floor(
    duals: ValidDuals, model: Model, schedule: Schedule, weights: Floats
) -> None:
    """Fix duals that have no floor at the lowest slope that runs, in no more rows than need it.

    A dual that can fall only while another rises by more needs none.
    """
    own_slopes, slopes = _lowest_slopes(model, schedule)

    def fix(row: int) -> None:
        duals.fix(row, min(max(slopes[row], duals.lowest(row)), duals.highest(row)))

    rows = np.lexsort((own_slopes, model.layout.period_of_row[: len(slopes)])).tolist()
    # Where the demand is negative, it is a ceiling that consumers need.
    floorless = [row for row in rows if duals.is_unbounded(row, upwards=weights[row] < 0)]
    for row in floorless:
        fix(row)
    needed = []
    for row in reversed(floorless):
        duals.release(row)
        if duals.cheapest(weights) is None:
            needed.append(row)
            fix(row)
    # Once more, since a row that has been released may have held these down.
    for row in needed:
        duals.release(row)
    for row in reversed(needed):
        fix(row)


def _lowest_slopes(model: Model, schedule: Schedule) -> tuple[Floats, Floats]:
    """By balance row: of the blocks that run at its bus; and with the period's where none does."""
    own = np.full(len(model.load), np.inf)
    for place, injection in enumerate(schedule.quantity):
        slopes = model.blocks[place].slopes(model.marginal_bids[place], injection)
        rows = model.layout.rows_of_block[place, : model.periods]
        own[rows] = np.minimum(own[rows], np.where(injection > 0, slopes, np.inf))
    by_bus = own.reshape(-1, model.periods)
    anywhere = np.nan_to_num(by_bus.min(axis=0), posinf=0.0)
    return own, np.where(by_bus < np.inf, by_bus, anywhere).ravel()
