"""What each unit saves a general market. Each costs a commitment solve of its own."""

import math
import time
from functools import partial

import numpy as np
from scipy import sparse

from market.auction import Auction
from market.clearing.general.backend import footing, model_of, relaxed
from market.clearing.general.commitment import commit
from market.clearing.general.model import Model
from market.clearing.general.prices import relaxation
from market.pricing.losses import duty_to_run
from market.solvers.highs import Solved
from market.solvers.options import Budget
from market.solvers.program import Program
from market.support.arrays import Floats

_FIRST_SHARE = 0.07  # of the time limit


def savings(auction: Auction) -> tuple[Floats, list[int], list[str]]:
    """By unit; the units that the market cannot do without; and what is not proven.

    The largest units come first. Those for which time runs out get a proven lower bound.
    """
    model, budget, schedule = model_of(auction), auction.start_budget(), auction.schedule
    running = [u for u in np.argsort(-np.abs(schedule.energy)) if schedule.committed[u].any()]
    bounds, saved = _bounds_without_each(auction, model), np.zeros(len(model.blocks))
    solved_count, needed = 0, []
    for unit, (solved, is_needed) in _solve_without_each(auction, running, budget).items():
        cost = solved.value if solved.finished else max(solved.bound, bounds[unit])
        if not is_needed and not duty_to_run(auction.fleet.units[unit]):
            # Then it cannot cost less without the unit, except by the gaps of the two solves.
            cost = max(cost, auction.least_cost)
        saved[unit] = cost - auction.least_cost
        solved_count += solved.finished
        needed += [unit] * is_needed
    notes = [f"Each saving under vcg is known to {budget.gap:.0e} of the total cost."] * (
        budget.gap > 0
    )
    if solved_count < len(running):
        notes.append(
            f"Time ran out after {solved_count} of {len(running)} units, "
            "and the others are paid a lower bound."
        )
    return saved, needed, notes


def _solve_without_each(
    auction: Auction, units: list[int], budget: Budget
) -> dict[int, tuple[Solved, bool]]:
    """At first each gets only a share of the time, so that one hard case cannot starve the rest."""
    model, found = model_of(auction), dict[object, tuple[Solved, bool]]()
    # The market is the same without either twin.
    kinds = {u: (model.blocks[u], model.layout.buses[u], auction.bids[u]) for u in units}
    distinct = {kind: unit for unit, kind in kinds.items()}
    for seconds in (_FIRST_SHARE * budget.seconds_left, math.inf):
        for place, (kind, unit) in enumerate(distinct.items(), start=1):
            if not (earlier := found.get(kind)) or not earlier[0].finished:
                share = budget._replace(deadline=min(budget.deadline, time.monotonic() + seconds))
                activity = f"vcg, without unit {place} of {len(distinct)}"
                again = _solve_without(auction, model, unit, activity, share)
                is_better = not earlier or again[0].finished or again[0].bound > earlier[0].bound
                found[kind] = again if is_better else found[kind]
    return {unit: found[kind] for unit, kind in kinds.items()}


def _bounds_without_each(auction: Auction, model: Model) -> Floats:
    """The Lagrangian bound at the relaxation's prices: its value plus the unit's profit in it."""
    x, value, prices = relaxed(auction)
    if prices.max() > auction.demand.value_of_lost_load:
        program = _with_lost_load(auction, model, model.program)
        x, value, prices = relaxation(model, auction.schedule, program)
    net_costs = model.layout.by_block(model.net_costs(prices))
    bounds: Floats = value - net_costs @ x[: net_costs.shape[1]]
    return bounds


def _solve_without(
    auction: Auction, model: Model, unit: int, activity: str, budget: Budget
) -> tuple[Solved, bool]:
    """The least cost without the unit, and whether some demand or reserve then goes unmet."""
    if not budget.seconds_left:
        return Solved(None, np.inf, -np.inf, False), False
    program = model.program_without([unit])
    solve = partial(
        commit, activity=activity, budget=budget, absent=[unit], footing=footing(auction)
    )
    solved = solve(model, program)
    if solved.found or not solved.finished:
        return solved, False
    program = _with_lost_load(auction, model, program)
    solved = solve(model, program)
    if solved.finished and not solved.found:  # it relieved a line of power that cannot be stopped
        spills = -sparse.eye_array(len(model.load))
        program = program.with_columns(spills, auction.demand.value_of_lost_load)
        solved = solve(model, program)
    return solved, True


def _with_lost_load(auction: Auction, model: Model, program: Program) -> Program:
    shortfalls, most = sparse.eye_array(len(model.requirements)), model.requirements.clip(min=0)
    return program.with_columns(shortfalls, auction.demand.value_of_lost_load, 0, most)
