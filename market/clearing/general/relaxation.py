"""The commitment problem if units could start in part, kept loaded while it is tightened."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from market.clearing.general.footing import Footing
from market.clearing.general.lazy_limits import Watch
from market.clearing.general.model import Model
from market.solvers.cuts import WHOLE, with_cuts
from market.solvers.highs import Solved, Solver
from market.solvers.options import Budget
from market.solvers.program import Program
from market.support.arrays import Floats

_MOST_CUT_ROUNDS = 12
_WORTH_A_ROUND = 0.02  # of the gap that is allowed
_BUSY = 0.1  # of a limit: a line so near to it may well be full under other bids
_AS_DOUBTFUL = 0.997  # of the largest doubt
_REDUCED_COST_ERROR = 1e-6  # in the solver's unit of money


class Branch(NamedTuple):
    """The relaxed optimum with some switches held."""

    value: float
    x: Floats
    held: dict[int, float]
    """By place among the switches."""


class Relaxation:
    """Of a programme that ends with the rows of `with_enough_committed`."""

    def __init__(
        self, model: Model, program: Program, activity: str, footing: Footing | None = None
    ) -> None:
        self._layout, self._activity = model.layout, activity
        self._capacity_rows = range(len(program.row_lower))[-model.periods :]
        self.watch, self._held = Watch(model, program), dict[int, float]()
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
            if solved.x is None:
                return solved
            if not self.watch.add_limits_broken_by(solved.x):
                # HiGHS keeps bounds to a tolerance, and a held switch must not look doubtful again.
                solved.x[self._layout.switches[list(self._held)]] = list(self._held.values())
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

    def penalties(self) -> Floats:
        """By column: the least that it costs to move it by one from the latest optimum."""
        return np.abs(self.solver.reduced_costs()) - _REDUCED_COST_ERROR * self.solver.money_unit

    def dive(self, cutoff: float, budget: Budget) -> Solved:
        """A schedule, by switching on what is most nearly on."""
        switches, solved = self._layout.switches, self.solve(cutoff)
        while solved.x is not None:
            shares = solved.x[switches]
            if not (doubtful := shares * (doubts(shares) > 0)).any():
                break
            if not budget.seconds_left:
                return solved._replace(x=None, finished=False)
            chosen = np.flatnonzero((doubtful > 0) & (doubtful >= doubtful.max() - WHOLE)).tolist()
            for state in (1.0, 0.0):
                self._hold(self._held | dict.fromkeys(chosen, state))
                if (solved := self.solve(cutoff)).found:
                    break
        return solved

    def split(self, branch: Branch, gap: float, cutoff: float) -> Iterator[Branch]:
        """Those of its two halves that may hold a schedule below the cutoff, each tightened."""
        chosen = self._most_doubtful(branch.x)
        for state in (0.0, 1.0):
            self._hold(held := branch.held | {chosen: state})
            if (half := self.tightened(gap, cutoff)).x is not None:
                yield Branch(half.value, half.x, held)

    def _most_doubtful(self, x: Floats) -> int:
        """Of the unit with most capacity in doubt, a middle hour, which decides many more."""
        layout = self._layout
        owners, doubt = layout.block_of_column[layout.switches], doubts(x[layout.switches])
        sizes = 1 + abs(layout.most_committed).sum(axis=0)[layout.switches]
        doubt *= owners == owners[np.bincount(owners, doubt * sizes)[owners].argmax()]
        hours = np.flatnonzero(doubt >= _AS_DOUBTFUL * doubt.max())
        return int(hours[len(hours) // 2])

    def _hold(self, held: dict[int, float]) -> None:
        """And release all other switches."""
        self._held, switches, program = held, self._layout.switches, self.watch.program
        bounds = np.array([program.lower[switches], program.upper[switches]])
        bounds[:, list(held)] = list(held.values())
        self.solver.highs.changeColsBounds(len(switches), switches, *bounds)

    def footing(self) -> Footing | None:
        """None if there is no solution."""
        if (solved := self.solve()).x is None:
            return None
        self.watch.add(self.watch.limits_near(solved.x, _BUSY))
        return Footing.of(self._layout, self.solve().basis, np.array(self.watch.limits, np.int64))


def doubts(shares: Floats) -> Floats:
    """How far each is from off or on."""
    distances = np.minimum(shares, 1 - shares)
    return np.where(distances > WHOLE, distances, 0.0)
