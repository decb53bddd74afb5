"""The commitment problem if units could start in part, kept loaded while it is tightened."""

import math

import numpy as np

from market.clearing.general.footing import Footing
from market.clearing.general.lazy_limits import Watch
from market.clearing.general.model import Model
from market.solvers.cuts import WHOLE, with_cuts
from market.solvers.highs import Solved, Solver
from market.solvers.program import Program

_MOST_CUT_ROUNDS = 12
_WORTH_A_ROUND = 0.02  # of the gap that is allowed
_BUSY = 0.1  # of a limit: a line so near to it may well be full under other bids


class Relaxation:
    """Of a programme that ends with the rows of `with_enough_committed`."""

    def __init__(
        self, model: Model, program: Program, activity: str, footing: Footing | None = None
    ) -> None:
        self._layout, self._activity = model.layout, activity
        self._capacity_rows = range(len(program.row_lower))[-model.periods :]
        self.watch = Watch(model, program)
        if footing:
            self.watch.add(footing.limits)
        self.solver = Solver(self.watch.program.relaxed())
        if footing:
            self.solver.start_from(footing.basis(model.layout, program))

    def solve(self, cutoff: float = math.inf) -> Solved:
        """Within all line limits."""
        while True:
            if (known := len(self.solver.program.row_lower)) < len(self.watch.program.row_lower):
                self.solver.add_rows_of(self.watch.program, known)
            solved = self.solver.solve(self._activity, cutoff=cutoff)
            if solved.x is None or not self.watch.add_limits_broken_by(solved.x):
                return solved

    def tightened(self, gap: float, cutoff: float) -> Solved:
        """With cuts from each period's need for capacity, which close most of the gap."""
        solved, slow_rounds = self.solve(cutoff), 0
        for _ in range(_MOST_CUT_ROUNDS):
            if solved.x is None or slow_rounds == 2:
                break
            loose, before = self.watch.program, solved.value
            self.watch.program = with_cuts(loose, self._capacity_rows, solved.x)
            if self.watch.program is loose:
                break
            solved = self.solve(cutoff)
            slow_rounds += solved.value - before <= _WORTH_A_ROUND * gap * abs(before)
        return solved

    def dive(self, cutoff: float) -> Solved:
        """A schedule, by switching on what is most nearly on. That uses the relaxation up."""
        switches, solved = self._layout.switches, self.solve(cutoff)
        while solved.x is not None:
            shares = solved.x[switches]
            if not (doubtful := shares * (np.minimum(shares, 1 - shares) > WHOLE)).any():
                break
            chosen = switches[(doubtful > 0) & (doubtful >= doubtful.max() - WHOLE)]
            for state in (np.ones(len(chosen)), np.zeros(len(chosen))):
                self.solver.highs.changeColsBounds(len(chosen), chosen, state, state)
                if (solved := self.solve(cutoff)).found:
                    break
        return solved

    def footing(self) -> Footing | None:
        """None if there is no solution."""
        if (solved := self.solve()).x is None:
            return None
        self.watch.add(self.watch.limits_near(solved.x, _BUSY))
        return Footing.of(self._layout, self.solve().basis, np.array(self.watch.limits, np.int64))
