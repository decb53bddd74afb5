"""The one place where Pyomo models are handed to HiGHS."""

import math
import threading
from typing import Any, NamedTuple

from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs

from market.errors import UnsolvedError

# Pyomo redirects the process's output during a solve, so two at once hang.
_ONE_SOLVE_AT_A_TIME = threading.Lock()

_CONCLUSIVE = (
    TerminationCondition.convergenceCriteriaSatisfied,
    TerminationCondition.provenInfeasible,
    TerminationCondition.infeasibleOrUnbounded,
)


class Outcome(NamedTuple):
    found: bool
    """Whether the model's variables now hold a solution."""
    finished: bool
    """Whether HiGHS reached the gap, or proved that there is no solution."""
    bound: float


class Solver:
    """A model and the HiGHS instance that follows its changes."""

    def __init__(self, model: Any, **options: float | str) -> None:
        self.model = model
        self._options = {"output_flag": False, **options}
        self._highs = Highs()

    def solve(self, seconds: float, gap: float = 0.0) -> Outcome:
        with _ONE_SOLVE_AT_A_TIME:
            results = self._highs.solve(
                self.model,
                time_limit=seconds,
                rel_gap=gap,
                abs_gap=0,
                solver_options=self._options,
                load_solutions=False,
                raise_exception_on_nonoptimal_result=False,
            )
        condition = results.termination_condition
        if condition not in (*_CONCLUSIVE, TerminationCondition.maxTimeLimit):
            raise UnsolvedError(f"HiGHS stopped without an answer ({condition.name})")
        found = results.incumbent_objective is not None
        if found:
            results.solution_loader.load_vars()
        bound = -math.inf if results.objective_bound is None else results.objective_bound
        return Outcome(found, condition in _CONCLUSIVE, bound)
