"""The `milp` engine: Pyomo on HiGHS, with follow-up solves for the tie rule."""

import math

import pyomo.environ as pyo

from market.clearing.compiled.commitment import economic_dispatch
from market.clearing.compiled.commitment_model import CommitmentModel, usable_units
from market.clearing.compiled.problem import Problem, Solution, dispatch_cost, merit_order, wins_tie
from market.solvers.highs import Solved
from market.solvers.options import Budget
from market.support.arrays import Floats

LARGEST_FLEET_FOR_TIES = 100

# In the model's scaled units, and well above HiGHS's own tolerances.
_COST_SLACK = 1e-4
_OUTPUT_STEP = 1e-4


def solve_by_milp(problem: Problem, budget: Budget, cutoff: float, break_ties: bool) -> Solution:
    if not usable_units(problem).any():
        return Solution(None, "milp", True, math.inf, True)
    run = _Run(problem, budget)
    outcome = run.least_cost()
    bound = outcome.bound * run.milp.money_unit
    if run.best is None:
        return Solution(None, "milp", outcome.finished, bound, False)
    closed = budget.gap == 0 or run.cost - bound <= run.tolerance
    proven = outcome.finished and closed
    tie_rule_applied = proven and break_ties and run.break_ties()
    return Solution(
        run.best if run.cost < cutoff else None, "milp", proven, bound, tie_rule_applied
    )


class _Run:
    """Has HiGHS propose commitments, each only once, and keeps the best by exact arithmetic."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        self.milp = CommitmentModel(problem)
        self.order = merit_order(problem)
        self.best: Floats | None = None
        self.cost, self.tolerance = math.inf, 0.0

    def least_cost(self) -> Solved:
        self.milp.model.objective = pyo.Objective(expr=self.milp.cost)
        while True:
            outcome = self._propose()
            # A commitment that meets the demand only within HiGHS's tolerance is passed over.
            if self.best is not None or not outcome.found:
                return outcome

    def break_ties(self) -> bool:
        """Move to the least-cost dispatch that wins all ties. False if that was not done."""
        model = self.milp.model
        model.rules.add(self.milp.cost <= self.cost / self.milp.money_unit + _COST_SLACK)
        rival = self._propose()
        if not rival.found:
            return rival.finished
        if len(self.problem.capacity) > LARGEST_FLEET_FOR_TIES:
            return False
        return all(self._give_most_to(unit) for unit in self.milp.units)

    def _give_most_to(self, unit: int) -> bool:
        output = self.milp.model.output[unit]
        while (more := self._scaled_output(unit) + _OUTPUT_STEP) < output.ub:
            output.setlb(more)
            self.milp.model.objective.set_value(-output)
            outcome = self._propose()
            if not outcome.finished:
                return False
            if not outcome.found:
                break
        output.setlb(max(0.0, self._scaled_output(unit) - _OUTPUT_STEP))
        return True

    def _scaled_output(self, unit: int) -> float:
        assert self.best is not None
        return float(self.best[unit]) / self.milp.power_unit

    def _propose(self) -> Solved:
        outcome = self.milp.solve(self.budget)
        if outcome.found:
            committed = self.milp.commitment()
            self.milp.exclude(committed)
            feasible, quantity = economic_dispatch(self.problem, committed)
            if feasible:
                self._consider(quantity)
        return outcome

    def _consider(self, quantity: Floats) -> None:
        cost, tolerance = dispatch_cost(self.problem, quantity)
        if (
            self.best is None
            or cost < self.cost - self.tolerance
            or (
                cost <= self.cost + self.tolerance
                and wins_tie(quantity, self.best, self.order, self.problem.demand)
            )
        ):
            self.best, self.cost, self.tolerance = quantity, min(cost, self.cost), tolerance
