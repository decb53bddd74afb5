"""Clears the paper's market with compiled code, and with HiGHS where that gives up."""

from collections.abc import Sequence

import numpy as np

from market.clearing.backend import Backend, Book, Form, MarginalPrices
from market.clearing.compiled.duals import demand_duals
from market.clearing.compiled.engines import solve, with_unserved_demand, without_units
from market.clearing.compiled.problem import SAME_QUANTITY, Problem, dispatch_cost
from market.errors import InfeasibleDemandError, UnsolvedError
from market.schedule import Schedule
from market.solvers.options import Budget
from market.support.arrays import Floats

_TIME_LIMIT = 60.0


class Compiled(Backend):
    """Prices are also found for many auctions at once, along a leading axis of each array."""

    clears_in_bulk = clears_quickly = True

    def pick(self, *, compiled: Form, general: Form) -> Form:
        return compiled

    def start_budget(self, book: Book) -> Budget:
        return book.options.start(_TIME_LIMIT)

    def clear(self, book: Book) -> Schedule:
        problem, budget = problem_of(book), self.start_budget(book)
        if problem.demand == 0:
            engine = "milp" if budget.engine == "milp" else "search"
            return Schedule.of_one_period(np.zeros(len(problem.capacity)), engine, proven=True)
        quantity, engine, proven, bound, tie_rule_applied = solve(problem, budget)
        if quantity is None:
            if proven:
                raise InfeasibleDemandError(_why_infeasible(problem, budget))
            raise UnsolvedError(
                f"no schedule for demand {problem.demand:.12g} was found within the time limit, "
                "and none was ruled out"
            )
        gap = 0.0
        if not proven:
            cost, _ = dispatch_cost(problem, quantity)
            gap = max(0.0, cost - bound) / (abs(cost) or 1.0)
        return Schedule.of_one_period(quantity, engine, proven, gap, tie_rule_applied)

    def least_cost(self, book: Book) -> float:
        problem = problem_of(book)
        quantity = solve(problem, self.start_budget(book), break_ties=False).quantity
        return np.nan if quantity is None else dispatch_cost(problem, quantity)[0]

    def marginal_prices(self, book: Book) -> MarginalPrices:
        fleet, bids, rows = book.fleet, book.marginal_bids, (-1, len(book.fleet))
        duals = demand_duals(
            fleet.capacity, fleet.min_output, bids.reshape(rows), book.schedule.energy.reshape(rows)
        ).reshape(3, *bids.shape[:-1], 1)
        duals.flags.writeable = False
        return MarginalPrices(duals[0], None, duals[1:])

    def relaxed_prices(self, book: Book) -> tuple[Floats, None]:
        """The average bid b + f/k at which full outputs first cover the demand."""
        capacity = book.fleet.capacity
        averages = book.marginal_bids + book.startup_bids / np.where(capacity > 0, capacity, 1)
        order = averages.argsort(axis=-1)
        covered = capacity[order].cumsum(axis=-1) >= book.demand.total * (1 - SAME_QUANTITY)
        last_needed = np.take_along_axis(order, covered.argmax(axis=-1, keepdims=True), axis=-1)
        return np.take_along_axis(averages, last_needed, axis=-1), None

    def can_do_without(self, book: Book, units: Sequence[int]) -> bool:
        if book.demand.total == 0:
            return True
        problem = without_units(problem_of(book), units)
        solution = solve(problem, self.start_budget(book), break_ties=False)
        return solution.quantity is not None or not solution.proven


def problem_of(book: Book) -> Problem:
    """With arrays of its own, since numba would compile anew for those that are read-only."""
    return Problem(
        book.fleet.capacity.copy(),
        book.fleet.min_output.copy(),
        book.marginal_bids.copy(),
        book.startup_bids.copy(),
        float(book.demand.load[0]),
        np.array(book.listing, dtype=np.int64),
    )


def _why_infeasible(problem: Problem, budget: Budget) -> str:
    refusal, capacity = f"demand {problem.demand:.12g} cannot be met", float(problem.capacity.sum())
    if problem.demand > capacity:
        return (
            f"{refusal}: it is above the fleet's capacity. "
            f"The nearest demand that can be met is {capacity:.12g}."
        )
    nothing = np.zeros(len(problem.capacity))
    free = problem._replace(marginal=nothing, startup=nothing)
    least_unserved = with_unserved_demand(free, 1.0)
    most_unserved = with_unserved_demand(
        free._replace(demand=capacity), -1.0, most=capacity - problem.demand
    )
    nearest = [solve(side, budget, break_ties=False) for side in (least_unserved, most_unserved)]
    served = [f"{side.quantity[:-1].sum():.12g}" for side in nearest if side.quantity is not None]
    which = "The nearest demands" if all(side.proven for side in nearest) else "Demands"
    return (
        f"{refusal}: it lies in a gap left by minimum outputs. "
        f"{which} that can be met are {' and '.join(served)}."
    )
