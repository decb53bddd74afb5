"""A day's prices as duals: with the commitment fixed, and with it relaxed."""

from typing import NamedTuple

import numpy as np

from market.arrays import Floats, read_only
from market.day.duals import ValidDuals
from market.day.model import DayModel
from market.day.program import Program
from market.day.solver import Solver
from market.errors import UnsolvedError
from market.fleet import Unit
from market.marginal_prices import MarginalPrices
from market.schedule import Schedule

_AT_A_KINK = 1e-7  # MW


class Relaxation(NamedTuple):
    x: Floats
    value: float
    prices: Floats
    """Of energy in each period, then of reserve in each period."""


def marginal_prices(model: DayModel, schedule: Schedule) -> MarginalPrices:
    solver = Solver(model.with_commitment(model.program, model.available(schedule)))
    _ = solver.solve("pricing").solution
    duals, periods = ValidDuals(solver, 2 * model.periods), range(model.periods)
    lowest = read_only([duals.lowest(period) for period in periods])
    highest = read_only([duals.highest(period) for period in periods])
    energy, reserve = read_only(_cheapest(duals, model, schedule).reshape(2, -1))
    return MarginalPrices(energy, lowest, highest, reserve)


def relaxation(model: DayModel, schedule: Schedule, program: Program | None = None) -> Relaxation:
    """The LP relaxation of the day, or of a variant of it, with the duals that cost least."""
    solver = Solver((program or model.program).relaxed())
    solved = solver.solve("solving the relaxation")
    x, duals = solved.solution, ValidDuals(solver, 2 * model.periods)
    return Relaxation(x, solved.value, _cheapest(duals, model, schedule))


def _cheapest(duals: ValidDuals, model: DayModel, schedule: Schedule) -> Floats:
    """The duals that cost consumers least."""
    prices = duals.cheapest(model.requirements)
    if prices is None:
        _give_total_a_floor(duals, model, schedule)
        prices = duals.cheapest(model.requirements)
    if prices is None:
        raise UnsolvedError("HiGHS found no lowest prices")
    prices[model.reserve_rows] = np.maximum(prices[model.reserve_rows], 0) * (model.reserves > 0)
    return prices + 0.0


def _give_total_a_floor(duals: ValidDuals, model: DayModel, schedule: Schedule) -> None:
    """Fix duals that have no floor at the lowest slope that runs, in no more periods than need it.

    A dual that can fall only while another rises by more needs none.
    """

    def fix(period: int) -> None:
        slope = _lowest_slope(model, schedule, period)
        duals.fix(period, min(max(slope, duals.lowest(period)), duals.highest(period)))

    floorless = [period for period in range(model.periods) if duals.lowest(period) == -np.inf]
    for period in floorless:
        fix(period)
    needed = []
    for period in reversed(floorless):
        duals.release(period)
        if duals.cheapest(model.requirements) is None:
            needed.append(period)
            fix(period)
    # Once more, since a period that has been released may have held these down.
    for period in needed:
        duals.release(period)
    for period in reversed(needed):
        fix(period)


def _lowest_slope(model: DayModel, schedule: Schedule, period: int) -> float:
    output = schedule.quantity[:, period]
    running = (
        slopes(model.fleet.units[unit], model.marginal_bids[unit], output[[unit]])[1].item()
        for unit in np.flatnonzero(output)
    )
    return min(running, default=0.0)


def slopes(unit: Unit, marginal: float, output: Floats) -> tuple[Floats, Floats]:
    """The unit's cost per MWh just below these outputs and just above, or the nearest there is."""
    if len(unit.shape.bend) < 2:
        return np.full(len(output), marginal), np.full(len(output), marginal)
    points, bend = np.array(unit.shape.bend).T
    by_segment, kinks = marginal + np.diff(bend) / np.diff(points), points[1:-1]
    below, above = (kinks.searchsorted(output + step) for step in (-_AT_A_KINK, _AT_A_KINK))
    return by_segment[below], by_segment[above]
