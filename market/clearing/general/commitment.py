"""Choosing a commitment, in the way that suits the size of the market.

A day goes from its tightened relaxation to a schedule near it, and to HiGHS's own search only if
the gap is still open. No step depends on what was solved before, other than through a `Footing`.
"""

import math
from collections.abc import Sequence

import numpy as np

from market.clearing.general.footing import Footing
from market.clearing.general.lazy_limits import Watch, has_many_limits
from market.clearing.general.model import Model
from market.clearing.general.relaxation import Branch, Relaxation, doubts
from market.solvers.branching import branch_and_bound
from market.solvers.cuts import WHOLE
from market.solvers.highs import ROUNDING, Solved, Solver
from market.solvers.options import Budget
from market.solvers.program import Program
from market.support.arrays import Floats

_FEW_SWITCHES = 10
_BRANCHING_EFFORT = 1_500_000  # nodes times the entries of the matrix
_FEWEST_NODES = 40
_FIRST_SPLITS, _MOST_SPLITS = 4, 16
_IN_REACH = 2  # times the gap that is allowed: only then are more splits worth their time
_ROUNDING_GAP = 0.25  # of the gap that is allowed
_WIDEST_ROUNDING_GAP = 0.0025  # a wide gap is for the hard cases: the rest need not use it up
_WITHIN = 0.999  # of that gap, so that rounding error cannot take a schedule beyond it
_SAME_VALUE = 1e-10  # relative


def commit(
    model: Model,
    program: Program,
    activity: str,
    budget: Budget,
    cutoff: float = math.inf,
    absent: Sequence[int] = (),
    footing: Footing | None = None,
) -> Solved:
    """Solves the model's programme, or a variant of it.

    An answer with a basis is exact. In any other, integers have some slack and flows may be unset.
    """
    layout = model.layout
    if len(layout.switches) == 0:
        return Solver(program.relaxed()).solve(activity, budget, cutoff)
    if _is_tiny(model, program):
        return branch_and_bound(Solver(program.relaxed()), layout.switches, cutoff)
    program = model.with_enough_committed(program, absent)
    if model.periods == 1 and not has_many_limits(model):
        return Solver(program).solve(activity, budget, cutoff)
    relaxation = Relaxation(model, program, activity, footing)
    search = _Search(model, program, relaxation.watch, activity, budget, cutoff)
    return search.of_day(relaxation) if model.periods > 1 else search.of_period(relaxation)


def footing_of(model: Model, start: Footing | None) -> Footing | None:
    """None where `commit` has no use for one."""
    if model.periods == 1 or not len(model.layout.switches) or _is_tiny(model, model.program):
        return None
    program = model.with_enough_committed(model.program)
    return Relaxation(model, program, "solving the relaxation", start).footing()


def _is_tiny(model: Model, program: Program) -> bool:
    return len(model.layout.switches) <= _FEW_SWITCHES and program.is_small


class _Search:
    """Keeps the best schedule, and the bound that has been proven."""

    def __init__(
        self,
        model: Model,
        program: Program,
        watch: Watch,
        activity: str,
        budget: Budget,
        cutoff: float,
    ) -> None:
        self._model, self._program, self._watch = model, program, watch
        self._activity, self._budget, self._cutoff = activity, budget, cutoff
        self._best = Solved(None, math.inf, -math.inf, False)

    def of_period(self, relaxation: Relaxation) -> Solved:
        if not (relaxed := relaxation.solve(self._cutoff)).found:
            return relaxed
        self._prove(relaxed.value)
        while not self._best.finished:
            solver = Solver(self._watch.program)
            solved = solver.solve(self._activity, self._budget, self._cutoff, self._best.x)
            if solved.x is None and (solved.finished or not self._best.found):
                return solved
            if self._take(solved):
                return solved._replace(bound=max(self._best.bound, solved.bound))
            self._prove(solved.bound)
            if not solved.finished:
                break
        return self._best

    def of_day(self, relaxation: Relaxation) -> Solved:
        if (relaxed := relaxation.tightened(self._budget.gap, self._cutoff)).x is None:
            return relaxed
        self._prove(relaxed.value)
        penalties = relaxation.penalties()
        if self._budget.seconds_left:
            self._round(relaxation, Branch(relaxed.value, relaxed.x, {}))
        while not self._best.finished:
            # Whatever would cost too much to move stays where the relaxation has it.
            target, program, known = self._target, self._watch.program, self._best.x
            is_held = program.is_integer & (relaxed.value + penalties > target)
            if known is not None:
                is_held &= known.round() == relaxed.x.round()
            narrowed = program.with_fixed(np.flatnonzero(is_held), relaxed.x[is_held].round())
            solved = Solver(narrowed).solve(self._activity, self._budget, self._cutoff, known)
            is_within_limits = self._take(solved)
            is_ruled_out = solved.finished and not solved.found
            self._prove(target if is_ruled_out else min(target, solved.bound))
            if is_within_limits or not solved.found or not solved.finished:
                return self._best._replace(finished=solved.finished or self._best.finished)
        return self._best

    def _round(self, relaxation: Relaxation, root: Branch) -> None:
        """Looks for a schedule near the relaxed one."""
        switches = self._model.layout.switches
        nodes = _BRANCHING_EFFORT // self._watch.program.matrix.nnz
        if nodes >= _FEWEST_NODES and doubts(root.x[switches]).any():
            gap, solver = self._rounding_gap, relaxation.solver
            solved = branch_and_bound(solver, switches, self._cutoff, gap, WHOLE, nodes)
            self._take(solved)
            self._prove(solved.bound)
            return
        self._search_near(root.x)
        if not self._best.finished:
            self._take(relaxation.dive(self._to_beat, self._budget))
        self._branch_and_cut(relaxation, root)

    def _branch_and_cut(self, relaxation: Relaxation, lowest: Branch) -> None:
        """A few large units cause most of the gap, and HiGHS takes long to start on them."""
        branches, gap = list[Branch](), self._budget.gap
        for splits in range(_MOST_SPLITS):
            is_in_reach = self._to_beat - lowest.value <= _IN_REACH * gap * abs(lowest.value)
            is_worth_it = splits < _FIRST_SPLITS or is_in_reach
            if self._best.finished or not (is_worth_it and self._budget.seconds_left):
                return
            branches += relaxation.split(lowest, gap, self._to_beat)
            branches.sort(key=lambda branch: branch.value)
            self._prove(min([self._to_beat, *(branch.value for branch in branches)]))
            if not self._best.finished:
                self._search_near((lowest := branches.pop(0)).x)

    def _search_near(self, x: Floats) -> None:
        """With the switches held that are whole in it."""
        switches, program = self._model.layout.switches, self._watch.program
        if len(held := switches[doubts(x[switches]) == 0]) == len(switches):
            self._take(Solved(x, float(program.cost @ x), -math.inf, True))
        else:
            near = Solver(program.with_fixed(held, x[held].round()), **ROUNDING)
            budget = self._budget._replace(gap=self._rounding_gap)
            self._take(near.solve(self._activity, budget, self._to_beat))

    def _take(self, solved: Solved) -> bool:
        """False if it has no schedule, or one that breaks a limit: that is dispatched anew."""
        if solved.x is None:
            return False
        if breaks_a_limit := self._watch.add_limits_broken_by(solved.x):
            committed = self._model.commitment(solved.x)
            held = self._model.layout.with_commitment(self._program, committed)
            solved = Solver(held).solve(self._activity, cutoff=self._to_beat)
        if solved.x is not None and solved.value < self._best.value:
            x = self._watch.without_flows(solved.x)
            self._best = self._best._replace(x=x, value=solved.value)
            self._prove(self._best.bound)
        return not breaks_a_limit

    def _prove(self, bound: float) -> None:
        bound = max(bound, self._best.bound)
        self._best = self._best._replace(bound=bound, finished=bound >= self._target)

    @property
    def _rounding_gap(self) -> float:
        return min(self._budget.gap * _ROUNDING_GAP, _WIDEST_ROUNDING_GAP)

    @property
    def _to_beat(self) -> float:
        return min(self._cutoff, self._best.value)

    @property
    def _target(self) -> float:
        """A schedule must cost less than this for the search to go on."""
        if not self._best.found:
            return self._cutoff
        gap = max(_SAME_VALUE, self._budget.gap * (_WITHIN if self._model.periods > 1 else 1))
        return self._best.value - gap * abs(self._best.value)
