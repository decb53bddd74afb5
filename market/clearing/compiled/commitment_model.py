"""Problem (1)-(6) as a Pyomo model."""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo

from market.clearing.compiled.problem import SAME_QUANTITY, Problem, merit_order
from market.solvers.highs import ONE_PERIOD, Solved, Solver
from market.solvers.options import Budget
from market.solvers.standard_form import standard_form
from market.support.arrays import Flags, Floats

_SCALED_MEDIAN_CAPACITY = 100.0


def usable_units(problem: Problem) -> Flags:
    return (problem.capacity > 0) & (problem.min_output <= problem.demand * (1 + SAME_QUANTITY))


class CommitmentModel:
    """The constraints (2)-(6) and the cost (1), for callers to put an objective on.

    HiGHS's tolerances are absolute, so power and money are rescaled to a common size. Callers
    take only the commitment from a solution, and work out its dispatch exactly.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        usable = usable_units(problem)
        self.units = [int(unit) for unit in merit_order(problem) if usable[unit]]
        self._always_on = usable & (problem.startup == 0) & (problem.min_output == 0)
        self.switchable = [unit for unit in self.units if not self._always_on[unit]]
        capacity = np.maximum(np.minimum(problem.capacity, problem.demand), problem.min_output)

        self.power_unit = float(np.median(capacity[usable])) / _SCALED_MEDIAN_CAPACITY
        self.price_unit = _typical_price(problem, capacity, self.units)
        self.money_unit = self.power_unit * self.price_unit
        self.capacity = (capacity / self.power_unit).tolist()
        self.marginal = (problem.marginal / self.price_unit).tolist()
        self.startup = (problem.startup / self.money_unit).tolist()
        min_output = (problem.min_output / self.power_unit).tolist()

        self.model = model = pyo.ConcreteModel()
        model.on = pyo.Var(self.units, domain=pyo.Binary)
        model.output = pyo.Var(self.units, bounds=lambda _, unit: (0, self.capacity[unit]))
        model.rules = pyo.ConstraintList()
        model.rules.add(pyo.quicksum(model.output.values()) == problem.demand / self.power_unit)
        for unit in self.units:
            model.rules.add(model.output[unit] <= self.capacity[unit] * model.on[unit])
            model.rules.add(model.output[unit] >= min_output[unit] * model.on[unit])
        self.cost = pyo.quicksum(
            self.marginal[unit] * model.output[unit] + self.startup[unit] * model.on[unit]
            for unit in self.units
        )
        self._start_twins_in_order()

    def solve(self, budget: Budget) -> Solved:
        """The model's variables take the solution, if there is one."""
        program, objective, variables = standard_form(self.model)
        solver = Solver(replace(program, cost=objective.toarray()[0]), **ONE_PERIOD)
        solved = solver.solve("committing", budget)
        for variable, value in zip(variables, [] if solved.x is None else solved.x, strict=False):
            variable.set_value(float(value), skip_validation=True)
        return solved

    def _start_twins_in_order(self) -> None:
        problem, last_of_kind = self.problem, dict[tuple[float, ...], int]()
        for unit in self.switchable:
            kind = tuple(values[unit] for values in problem[:4])  # k, m, b and f
            if kind in last_of_kind:
                self.model.rules.add(self.model.on[unit] <= self.model.on[last_of_kind[kind]])
            last_of_kind[kind] = unit

    def commitment(self) -> Flags:
        """That of the latest solution. A unit that is free to start counts as on."""
        committed: Flags = self._always_on.copy()
        for unit in self.switchable:
            committed[unit] = self.model.on[unit].value > 0.5
        return committed

    def exclude(self, committed: Flags) -> None:
        """Cut off one commitment."""
        on = self.model.on
        changes = [1 - on[unit] if committed[unit] else on[unit] for unit in self.switchable]
        # With nothing to switch that was the only commitment, and the model becomes infeasible.
        self.model.rules.add(pyo.quicksum(changes) >= 1 if changes else on[self.units[0]] >= 2)


def _typical_price(problem: Problem, capacity: Floats, units: list[int]) -> float:
    """The gross cost per MWh of filling the demand in merit order."""
    gross, left = 0.0, problem.demand
    for unit in units:
        if left > 0:
            output = min(left, capacity[unit])
            gross += abs(problem.marginal[unit]) * output + problem.startup[unit]
            left -= output
    fallback = np.abs(problem.marginal).max() + problem.startup.max() / problem.demand
    return float(gross / problem.demand or fallback or 1.0)
