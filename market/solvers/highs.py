"""Runs HiGHS on a Program, in a way that shows progress and can be stopped."""

import math
import threading
import time
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple, TypeAlias

import highspy
import numpy as np

from market.errors import UnsolvedError
from market.solvers.options import Budget
from market.solvers.program import Program
from market.support.activity import report_activity
from market.support.arrays import Floats

_Status = highspy.HighsModelStatus
_NO_SOLUTION = (
    *(_Status.kInfeasible, _Status.kUnbounded),
    *(_Status.kUnboundedOrInfeasible, _Status.kObjectiveBound),
)
_AT_A_LIMIT = _Status.kTimeLimit, _Status.kSolutionLimit
_FEASIBLE = int(highspy.SolutionStatus.kSolutionStatusFeasible)
_OPTIONS: dict[str, float] = {
    "output_flag": False,
    "mip_abs_gap": 0.0,
    # These two cost more than they save on the benchmarks' days.
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
ONE_PERIOD: dict[str, float] = {
    # Not tighter: at 1e-9 HiGHS declares wrong commitments optimal on large fleets.
    "mip_feasibility_tolerance": 1e-7,
    # Nor do these pay on one period.
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
}
ROUNDING: dict[str, float] = {
    # For a few open commitments, where a good schedule is wanted soon, and no proof.
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
    "mip_max_nodes": 30,
}
_DEVEX = 1  # the default edge weights take long to work out for a given basis
_THREADS = ContextVar("threads", default=0)  # 0 leaves it to HiGHS
_TYPICAL_COST = 64.0  # HiGHS's tolerances are absolute, and suit costs of about this size
_NO_DUAL = 1e-7
_SECONDS_BETWEEN_REPORTS = 0.1
_BRIEF_LP = 30_000  # entries: it ends in a moment, and watching it would add half to its time
_SPARE = deque[Any](maxlen=8)  # instances for small LPs, which take longer to make than to use

Basis: TypeAlias = Any


@contextmanager
def one_thread() -> Iterator[None]:
    """For work that has one processor among many. HiGHS would take half of them all."""
    token = _THREADS.set(1)
    highspy.Highs.resetGlobalScheduler(False)  # which refuses another number once it has started
    try:
        yield
    finally:
        _THREADS.reset(token)
        highspy.Highs.resetGlobalScheduler(False)


class Solved(NamedTuple):
    x: Floats | None
    """None if no solution was found. If also `finished`, there is none."""
    value: float
    bound: float
    finished: bool
    """Whether the gap was reached, or the lack of a solution proven."""
    basis: Basis = None
    """Of an LP, for a like one to start from."""

    @property
    def found(self) -> bool:
        return self.x is not None

    @property
    def solution(self) -> Floats:
        """For a programme that is known to have one."""
        if self.x is None:
            raise UnsolvedError("HiGHS failed on a problem that has a solution")
        return self.x


class Solver:
    """A programme loaded into HiGHS. After a change, it solves from its last basis."""

    def __init__(self, program: Program, money_unit: float = 0.0, **options: float) -> None:
        self.program, self._is_mip = program, bool(program.is_integer.any())
        self._is_light = program.is_small and not (self._is_mip or options)
        self.highs = _spare() if self._is_light else _new(options)
        self.highs.setOptionValue("threads", _THREADS.get())
        self.money_unit = money_unit or _money_unit(program.cost)
        matrix = program.matrix
        status = self.highs.passModel(
            *(matrix.shape[1], matrix.shape[0], matrix.nnz),
            *(highspy.MatrixFormat.kRowwise, highspy.ObjSense.kMinimize, 0.0),
            *(program.cost / self.money_unit, program.lower, program.upper),
            *(program.row_lower, program.row_upper, matrix.indptr, matrix.indices, matrix.data),
            program.is_integer.astype(np.int32),
        )
        if status == highspy.HighsStatus.kError:
            raise UnsolvedError("HiGHS refused the model: a number in it is too large, or not one")

    def __del__(self) -> None:
        if self._is_light:
            _SPARE.append(self.highs)

    def add_rows_of(self, program: Program, first: int) -> None:
        """`program` is this one with more rows, from `first` on."""
        self.program, rows = program, program.matrix[first:]
        bounds = program.row_lower[first:], program.row_upper[first:]
        self.highs.addRows(rows.shape[0], *bounds, rows.nnz, rows.indptr, rows.indices, rows.data)

    def reduced_costs(self) -> Floats:
        return np.array(self.highs.getSolution().col_dual, np.float64) * self.money_unit

    def set_costs(self, cost: Floats) -> None:
        self.highs.changeColsCost(len(cost), np.arange(len(cost)), cost / self.money_unit)

    def duals(self, rows: int) -> Floats:
        """Of the first rows."""
        return np.array(self.highs.getSolution().row_dual[:rows], np.float64) * self.money_unit

    def optimal_face(self, x: Floats) -> Program:
        """All the optima of an LP, of which `x` is one: whatever has a dual stays where it is."""
        solution, program = self.highs.getSolution(), self.program.admitting(x)
        columns, rows = (
            np.flatnonzero(np.abs(d) > _NO_DUAL) for d in (solution.col_dual, solution.row_dual)
        )
        levels = (program.matrix @ x)[rows]
        return program.with_fixed(columns, x[columns]).with_row_bounds(rows, levels, levels)

    def solve_quickly(self) -> Solved:
        """For what takes a moment, and so needs neither limit nor progress."""
        if self._is_mip:
            self.highs.setOptionValue("mip_rel_gap", 0.0)
        self.highs.run()
        return self._result()

    def has_optimum(self) -> bool:
        """Solve a small change to an LP, of which only the duals are wanted."""
        self.highs.run()
        return bool(self._status() == _Status.kOptimal)

    def solve(
        self,
        activity: str,
        budget: Budget | None = None,
        cutoff: float = math.inf,
        start: Basis | Floats = None,
    ) -> Solved:
        """Only a solution that costs less than `cutoff` counts. With no budget, to the optimum.

        `start` is a basis for an LP, and otherwise a solution.
        """
        highs = self.highs
        if start is not None and self._is_mip:
            highs.setSolution(len(start), np.arange(len(start)), start)
        elif start is not None:
            highs.setBasis(start)
        if self._is_light:
            self._run_lightly()
        else:
            highs.setOptionValue("mip_rel_gap", budget.gap if budget else 0.0)
            highs.setOptionValue("time_limit", budget.seconds_left if budget else math.inf)
            highs.setOptionValue("objective_bound", cutoff / self.money_unit)
            if self._is_mip or self.program.matrix.nnz > _BRIEF_LP:
                self._run_watched(activity)
            else:
                report_activity(activity)
                highs.run()
        result = self._result()
        if result.found and not self._is_mip:
            result = result._replace(basis=highs.getBasis())
        return result if result.value < cutoff else result._replace(x=None)

    def start_from(self, basis: Basis) -> None:
        """For an LP whose optimum may be some way off."""
        if not self._is_light:
            self.highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
        self.highs.setBasis(basis)

    def _run_lightly(self) -> None:
        """Without presolve, which is slow, unless the simplex method alone loses its way."""
        self.highs.run()
        if self.highs.getModelStatus() not in (_Status.kOptimal, _Status.kInfeasible):
            self.highs.clearSolver()
            self.highs.setOptionValue("presolve", "on")
            self.highs.run()
            self.highs.setOptionValue("presolve", "off")

    def _run_watched(self, activity: str) -> None:
        """HiGHS runs in a thread, so that this one can still see Ctrl-C and report.

        highspy's own `startSolve` allows one solve in a process, and the app runs several.
        """
        highs, started, gaps = self.highs, time.monotonic(), deque([math.inf], maxlen=1)
        highs.HandleUserInterrupt = True
        highs.cbMipInterrupt += lambda event: gaps.append(event.data_out.mip_gap)
        worker = threading.Thread(target=self._run_in_thread, name="HiGHS", daemon=True)
        try:
            worker.start()
            while worker.is_alive():
                gap = f", gap {gaps[0]:.3%}" if math.isfinite(gaps[0]) else ""
                report_activity(f"{activity}, {time.monotonic() - started:.0f} s{gap}")
                worker.join(_SECONDS_BETWEEN_REPORTS)
        except BaseException:
            highs.cancelSolve()
            raise
        highs.HandleUserInterrupt = False
        highs.cbMipInterrupt.clear()

    def _run_in_thread(self) -> None:
        self.highs.run()
        highspy.Highs.resetGlobalScheduler(False)  # or ending the thread can hang on Windows

    def _status(self) -> Any:
        status = self.highs.getModelStatus()
        if status not in (_Status.kOptimal, *_AT_A_LIMIT, *_NO_SOLUTION):
            raise UnsolvedError(f"HiGHS stopped: {self.highs.modelStatusToString(status)}")
        return status

    def _result(self) -> Solved:
        if (status := self._status()) in _NO_SOLUTION:
            return Solved(None, math.inf, math.inf, True)
        finished, value = status == _Status.kOptimal, self.highs.getObjectiveValue()
        bound, is_found = value if finished else -math.inf, finished
        if self._is_mip:
            info = self.highs.getInfo()
            bound, is_found = info.mip_dual_bound, info.primal_solution_status == _FEASIBLE
        if not (finished or is_found):
            return Solved(None, math.inf, bound * self.money_unit, False)
        x = np.array(self.highs.getSolution().col_value)
        return Solved(x, value * self.money_unit, bound * self.money_unit, finished)


def _new(options: Mapping[str, float | str]) -> Any:
    highs = highspy.Highs()
    for name, value in {**_OPTIONS, **options}.items():
        highs.setOptionValue(name, value)
    return highs


def _spare() -> Any:
    try:
        return _SPARE.pop()
    except IndexError:
        return _new({"presolve": "off"})


def _money_unit(cost: Floats) -> float:
    """A power of two, so that scaling by it rounds nothing."""
    sizes = np.sort(np.abs(cost[cost != 0]))
    middle = len(sizes) // 2
    typical = (sizes[middle] + sizes[~middle]) / 2 if len(sizes) else _TYPICAL_COST
    return float(2.0 ** round(math.log2(typical / _TYPICAL_COST)))
