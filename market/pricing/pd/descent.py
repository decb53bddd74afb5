"""A local optimum of the duality gap for one commitment, by successive linear programmes.

Revenue is price times output, which is what makes the problem hard. Each step moves both at once,
with that product linearised and the outputs held near the last ones. The new outputs are then
priced exactly, so that every candidate is free of losses.
"""

import numpy as np
from scipy import sparse

from market.clearing.general.clearing import without_idling
from market.pricing.pd.gaps import PENALTY, Candidate, Gaps
from market.solvers.highs import Solved, Solver
from market.solvers.options import Budget
from market.solvers.program import Matrix, Program, summing

_MOST_STEPS = 25
_FIRST_REACH, _SHRINKING = 0.5, 0.25  # of the largest output, and after a step that failed
_WORTH_A_STEP = 1e-5  # of the gap


class Descent:
    def __init__(self, gaps: Gaps, budget: Budget) -> None:
        self._gaps, self._budget, model = gaps, budget, gaps.model
        self._largest = max(block.most.max() for block in model.blocks)
        # The columns are those of the schedule, then the prices and the rest of the dual.
        dual = gaps.relaxed.with_cost(gaps.relaxed.cost / gaps.money_unit).dual()
        primal = model.with_exact_reserve(model.program).relaxed()
        outputs = model.layout.output_by_block
        self._outputs = slice(len(primal.row_lower), len(primal.row_lower) + outputs.shape[0])
        primal = primal.with_rows(outputs)
        self._both = primal.with_cost(primal.cost / gaps.money_unit).joined(dual, shared=0)

    def from_(self, best: Candidate) -> Candidate:
        gaps, reach = (
            self._gaps,
            _FIRST_REACH * (np.abs(best.schedule.quantity).max() or self._largest),
        )
        committed = gaps.model.available(best.schedule)
        held = gaps.model.layout.with_commitment(self._both, committed)
        for _ in range(_MOST_STEPS):
            step = self._step(held, best, reach)
            hoped = best.gap - step.value + gaps.reserve_value
            if hoped <= max(gaps.noise, _WORTH_A_STEP * best.gap) or not self._budget.seconds_left:
                break
            candidate = gaps.priced(without_idling(gaps.model, gaps.model.schedule(step.solution)))
            if best.gap - candidate.gap < hoped / 2:
                reach *= _SHRINKING
            best = min(best, candidate, key=lambda each: each.gap)
        return best

    def _step(self, held: Program, start: Candidate, reach: float) -> Solved:
        gaps, outputs = self._gaps, start.schedule.quantity
        (by_output, most), by_price = gaps.losses(start.prices), -gaps.sales(start.schedule)
        most = most + by_price @ start.prices / gaps.money_unit
        near = held.with_row_bounds(self._outputs, outputs.ravel() - reach, outputs.ravel() + reach)
        program = near.with_rows(Matrix(sparse.hstack([by_output, by_price])), upper=most)
        if gaps.may_lose.any():
            rows = len(near.row_lower) + np.flatnonzero(gaps.may_lose)
            program = program.with_columns(-summing(rows, len(program.row_lower)), PENALTY)
        solved = Solver(program, money_unit=1.0).solve("pd, prices and outputs")
        return solved._replace(value=solved.value * gaps.money_unit)
