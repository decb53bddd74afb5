"""Clearing: a schedule, or the reason why there is none."""

import itertools
from dataclasses import replace

import numpy as np

from market.clearing.general.commitment import commit
from market.clearing.general.footing import Footing
from market.clearing.general.infeasibility import why_infeasible
from market.clearing.general.model import Model
from market.errors import InfeasibleDemandError, UnsolvedError
from market.schedule import Schedule
from market.solvers.highs import Basis, Solved, Solver
from market.solvers.options import Budget
from market.solvers.program import Program
from market.support.arrays import Flags, Floats

CLOSED_GAP = 1e-9
_PRIMAL = 4  # among HiGHS's simplex strategies
_SAME_COST = 1e-7  # relative, between the model's objective and the cost worked out apart from it


def clear(model: Model, budget: Budget, footing: Footing | None) -> tuple[Schedule, Basis]:
    """With the basis of its dispatch."""
    solved = commit(model, model.program, "committing", budget, footing=footing)
    if solved.x is None:
        if solved.finished:
            raise InfeasibleDemandError(why_infeasible(model, budget))
        raise UnsolvedError("no schedule was found within the time limit, and none was ruled out")
    if solved.basis is None or model.reserves.any() or model.layout.charging is not None:
        schedule, basis = clear_as(model, _without_traces(model, solved.x), solved.basis)
    else:
        schedule, basis = _finished(model, solved)
    cost = model.cost(schedule)
    gap = max(0.0, cost - solved.bound) / (abs(cost) or 1.0)
    proven = gap <= CLOSED_GAP or (solved.finished and budget.gap == 0)
    return replace(schedule, proven=proven, gap=0.0 if proven else gap), basis


def _without_traces(model: Model, x: Floats) -> Schedule:
    """Within HiGHS's tolerances, a unit that is off may supply a trace. It stays off if it can."""
    schedule, committed = model.schedule(x), model.commitment(x)
    traces = (schedule.committed & ~committed).ravel() & model.layout.has_commitment
    return (dispatch(model, committed) if traces.any() else None) or schedule


def clear_as(model: Model, known: Schedule, start: Basis = None) -> tuple[Schedule, Basis]:
    """The same with the commitment of a known schedule."""
    solver = Solver(model.dispatch_program(model.available(known)))
    dispatched = solver.solve("dispatching", start=start)
    if model.layout.charging is not None and dispatched.found:
        dispatched = dispatched._replace(x=_with_least_storing(model, solver, dispatched))
    schedule, basis = _finished(model, dispatched)
    return replace(schedule, proven=known.proven, gap=known.gap), basis


def _finished(model: Model, dispatched: Solved) -> tuple[Schedule, Basis]:
    if (schedule := _checked(model, dispatched)) is None:
        raise UnsolvedError("HiGHS gave a commitment that meets the demand only approximately")
    return model.with_least_on_links(schedule), dispatched.basis


def _with_least_storing(model: Model, solver: Solver, solved: Solved) -> Floats:
    """Hours at one price leave a store many equal schedules, and several schemes depend on which.

    So that the choice is not an accident of the input's form, it charges and discharges as little
    and as early as it can, the first store first.
    """
    layout, count = model.layout, len(model.blocks)
    is_store = layout.directions == 0
    later = np.outer(
        is_store * np.linspace(1, 1.1, count), np.linspace(1, 1.1, model.periods)
    ).ravel()
    throughput = later @ (layout.output_by_block + layout.charging + layout.charging)
    optima = solver.optimal_face(solved.solution).with_cost(throughput)
    # From a basis that is feasible already, the dual simplex method takes a hundred times as long.
    solver = Solver(optima) if optima.is_small else Solver(optima, simplex_strategy=_PRIMAL)
    least = solver.solve("dispatching the stores", start=solved.basis)
    return solved.solution if least.x is None else least.x


def dispatch(model: Model, committed: Flags, program: Program | None = None) -> Schedule | None:
    """The least-cost schedule of one commitment, if it has any."""
    solved = Solver(model.dispatch_program(committed, program)).solve("dispatching")
    return _checked(model, solved)


def _checked(model: Model, solved: Solved) -> Schedule | None:
    if solved.x is None:
        return None
    schedule = model.schedule(solved.x)
    cost, gross = model.cost(schedule), schedule.gross_cost(model.marginal_bids, model.startup_bids)
    if abs(cost - solved.value) > _SAME_COST * gross:
        raise UnsolvedError(f"the schedule costs {cost}, and HiGHS says {solved.value}")
    return without_idling(model, schedule)


def without_idling(model: Model, schedule: Schedule) -> Schedule:
    """Switch off a block that supplies nothing, wherever that is allowed and costs no more."""
    committed, quantity, reserve = schedule.committed.copy(), schedule.quantity, schedule.reserve
    idle = committed & (quantity == 0) & (reserve == 0)
    if not idle.any():
        return schedule
    for place in np.flatnonzero(idle.any(axis=1)).tolist():
        for is_idle, stretch in itertools.groupby(range(model.periods), idle[place].__getitem__):
            if is_idle:
                off = committed[place].copy()
                off[list(stretch)] = False
                committed[place] = model.no_dearer(schedule, place, committed[place], off)
    return model.with_other_commitment(schedule, committed)
