"""Prices as duals: with the commitment fixed, and with it relaxed."""

from typing import NamedTuple

import numpy as np

from market.clearing.backend import MarginalPrices
from market.clearing.general.model import Model
from market.errors import UnsolvedError
from market.schedule import Schedule
from market.solvers.duals import ValidDuals
from market.solvers.highs import Solver
from market.solvers.program import Program
from market.support.arrays import Floats, read_only


class Relaxation(NamedTuple):
    x: Floats
    value: float
    prices: Floats
    """By row: of energy, then of reserve."""


def marginal_prices(model: Model, schedule: Schedule) -> MarginalPrices:
    solver = Solver(model.with_commitment(model.program, model.available(schedule)))
    _ = solver.solve("pricing").solution
    duals, rows = ValidDuals(solver, len(model.requirements)), range(len(model.load))
    lowest, highest = (read_only(list(map(end, rows))) for end in (duals.lowest, duals.highest))
    energy, reserve = model.split(read_only(_cheapest(duals, model, schedule)))
    return MarginalPrices(energy, lowest, highest, reserve)


def relaxation(model: Model, schedule: Schedule, program: Program | None = None) -> Relaxation:
    """The LP relaxation of the problem, or of a variant of it, with the duals that cost least."""
    solver = Solver((program or model.program).relaxed())
    solved = solver.solve("solving the relaxation")
    x, duals = solved.solution, ValidDuals(solver, len(model.requirements))
    return Relaxation(x, solved.value, _cheapest(duals, model, schedule))


def _cheapest(duals: ValidDuals, model: Model, schedule: Schedule) -> Floats:
    """The duals that cost consumers least."""
    prices = duals.cheapest(model.requirements)
    if prices is None:
        _give_total_a_floor(duals, model, schedule)
        prices = duals.cheapest(model.requirements)
    if prices is None:
        raise UnsolvedError("HiGHS found no lowest prices")
    return model.tidy(prices)


def _give_total_a_floor(duals: ValidDuals, model: Model, schedule: Schedule) -> None:
    """Fix duals that have no floor at the lowest slope that runs, in no more rows than need it.

    A dual that can fall only while another rises by more needs none.
    """

    def fix(row: int) -> None:
        slope = _lowest_slope(model, schedule, row)
        duals.fix(row, min(max(slope, duals.lowest(row)), duals.highest(row)))

    floorless = [row for row in range(len(model.load)) if duals.lowest(row) == -np.inf]
    for row in floorless:
        fix(row)
    needed = []
    for row in reversed(floorless):
        duals.release(row)
        if duals.cheapest(model.requirements) is None:
            needed.append(row)
            fix(row)
    # Once more, since a row that has been released may have held these down.
    for row in needed:
        duals.release(row)
    for row in reversed(needed):
        fix(row)


def _lowest_slope(model: Model, schedule: Schedule, row: int) -> float:
    injection = schedule.quantity[:, model.period_of_row[row]]
    running = (
        model.blocks[place].slopes(model.marginal_bids[place], injection[[place]]).item()
        for place in np.flatnonzero(injection).tolist()
    )
    return min(running, default=0.0)
