"""What each unit saves the market over a day. Each costs a commitment solve of its own."""

from dataclasses import replace

import numpy as np

from market.arrays import Floats
from market.auction import Auction
from market.clearing.options import Budget
from market.day.model import DayModel
from market.day.prices import relaxation
from market.day.program import Program
from market.day.solver import Solved, Solver
from market.pricing.losses import duty_to_run
from market.pricing.pay_as_bid import settle_payments
from market.pricing.vcg import lost_load_note
from market.settlement import Settlement


def price_day(auction: Auction) -> Settlement:
    """The largest units come first. Those for which time runs out get a proven lower bound."""
    model, budget, schedule = auction.day_model(), auction.start_budget(), auction.schedule
    running = [u for u in np.argsort(-schedule.energy) if schedule.committed[u].any()]
    bounds, payments = _bounds_without_each(auction, model), auction.bid_costs()
    solved_count, needed = 0, []
    for place, unit in enumerate(running, start=1):
        activity = f"vcg, without unit {place} of {len(running)}"
        solved, is_needed = _solve_without(model, unit, activity, budget)
        cost = solved.value if solved.finished else max(solved.bound, bounds[unit])
        if not is_needed and not duty_to_run(auction.fleet.units[unit]):
            # Then it cannot cost less without the unit, except by the gaps of the two solves.
            cost = max(cost, auction.least_cost)
        payments[unit] += cost - auction.least_cost
        solved_count += solved.finished
        needed += [unit] * is_needed
    notes = [f"Each saving under vcg is known to {budget.gap:.0e} of the day's cost."] * (
        budget.gap > 0
    )
    if solved_count < len(running):
        notes.append(
            f"Time ran out after {solved_count} of {len(running)} units, "
            "and the others are paid a lower bound."
        )
    note = " ".join([lost_load_note(auction, needed), *notes]).strip()
    return replace(settle_payments(auction, payments), proven=not notes, note=note)


def _bounds_without_each(auction: Auction, model: DayModel) -> Floats:
    """The Lagrangian bound at the relaxation's prices: its value plus the unit's profit in it."""
    relaxed = relaxation(model, auction.schedule)
    if relaxed.prices.max() > auction.demand.value_of_lost_load:
        relaxed = relaxation(model, auction.schedule, _with_lost_load(model, model.program))
    net_costs = model.by_unit(model.net_costs(relaxed.prices))
    bounds: Floats = relaxed.value - net_costs @ relaxed.x[: net_costs.shape[1]]
    return bounds


def _solve_without(
    model: DayModel, unit: int, activity: str, budget: Budget
) -> tuple[Solved, bool]:
    """The least cost without the unit, and whether some demand or reserve then goes unmet."""
    if not budget.seconds_left:
        return Solved(None, np.inf, -np.inf, False), False
    program = model.program_without([unit])
    solved = Solver(model.for_commitment(program, [unit])).solve(activity, budget)
    if solved.x is None and solved.finished:
        program = model.for_commitment(_with_lost_load(model, program), [unit])
        return Solver(program).solve(activity, budget), True
    return solved, False


def _with_lost_load(model: DayModel, program: Program) -> Program:
    shortfalls = np.eye(len(model.requirements))
    return program.with_columns(shortfalls, model.demand.value_of_lost_load, 0, model.requirements)
