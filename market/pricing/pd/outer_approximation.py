"""The primal-dual optimum by outer approximation on HiGHS.

For a unit that runs, (27) says λ ≥ b + f/q, which is convex in q. A MILP that holds only some
of its tangents proposes commitments; each is optimised exactly, adds its tangents, and is cut off.
"""

import pyomo.environ as pyo

from market.clearing.compiled.commitment_model import CommitmentModel
from market.pricing.pd.candidates import Candidate, Candidates
from market.pricing.pd.kernel import dual_value
from market.solvers.options import Budget

# In the model's scaled units, and well above HiGHS's own tolerances.
_GAP_SLACK = 1e-4
_PRICE_STEP = 1e-6


def approximate_outside(candidates: Candidates, budget: Budget) -> bool:
    """Improve `candidates` over all their prices. True if the best is then proven."""
    master = _Master(candidates)
    master.add_tangents(candidates.best)
    while True:
        master.require_gap_of(candidates.best)
        outcome = master.milp.solve(budget)
        if outcome.found:
            committed = master.milp.commitment()
            master.milp.exclude(committed)
            master.add_tangents_at_solution()
            if candidate := candidates.consider(committed):
                master.add_tangents(candidate)
        if not (outcome.found and outcome.finished):
            return outcome.finished
        best = candidates.best
        if outcome.bound * master.milp.money_unit >= best.gap - best.tolerance:
            # No smaller gap is left. Only a lower price could still win.
            master.require_price_below(best.price)


class _Master:
    def __init__(self, candidates: Candidates) -> None:
        problem = candidates.problem
        self.milp = milp = CommitmentModel(problem)
        self.model = model = milp.model
        lowest, top = candidates.prices
        self.lowest = lowest / milp.price_unit
        model.price = pyo.Var(bounds=(self.lowest, max(top, lowest) / milp.price_unit))

        # D is concave, so it is the least of its pieces.
        model.dual = pyo.Var()
        sized = problem.capacity > 0
        averages = problem.marginal[sized] + problem.startup[sized] / problem.capacity[sized]
        for kink in {lowest, *averages[(lowest < averages) & (averages < top)].tolist()}:
            slope = problem.demand - problem.capacity[sized][averages <= kink].sum()
            rise = float(slope) / milp.power_unit * (model.price - kink / milp.price_unit)
            model.rules.add(model.dual <= dual_value(problem, kink) / milp.money_unit + rise)

        model.gap = pyo.Var()
        model.rules.add(model.gap == milp.cost - model.dual)
        model.objective = pyo.Objective(expr=model.gap)
        for unit in milp.units:
            self._add_tangent(unit, milp.capacity[unit])

    def require_gap_of(self, best: Candidate) -> None:
        self.model.gap.setub((best.gap + best.tolerance) / self.milp.money_unit + _GAP_SLACK)

    def require_price_below(self, price: float) -> None:
        self.model.rules.add(self.model.price <= price / self.milp.price_unit - _PRICE_STEP)

    def add_tangents(self, candidate: Candidate) -> None:
        for unit in self.milp.switchable:
            if (output := candidate.quantity[unit] / self.milp.power_unit) > 0:
                self._add_tangent_if_new(unit, float(output))

    def add_tangents_at_solution(self) -> None:
        """Cut off each loss in the solution, at the output where that unit breaks even."""
        price = self.model.price.value
        for unit in self.milp.switchable:
            margin, startup = price - self.milp.marginal[unit], self.milp.startup[unit]
            if self.model.on[unit].value > 0.5 and 0 < margin < startup / max(
                self.model.output[unit].value, 1e-9
            ):
                self._add_tangent_if_new(unit, startup / margin)

    def _add_tangent_if_new(self, unit: int, output: float) -> None:
        if self.milp.startup[unit] > 0 and output < self.milp.capacity[unit]:
            self._add_tangent(unit, output)

    def _add_tangent(self, unit: int, output: float) -> None:
        """The tangent at `output` if the unit is on, and the lowest price if it is off."""
        model, spread = self.model, self.milp.startup[unit] / output
        intercept = self.milp.marginal[unit] + 2 * spread - self.lowest
        model.rules.add(
            model.price
            >= self.lowest + intercept * model.on[unit] - spread / output * model.output[unit]
        )
