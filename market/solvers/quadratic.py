"""A least-squares problem under linear constraints, too large for HiGHS's active-set method."""

from functools import lru_cache
from typing import Any

import clarabel
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from market.errors import UnsolvedError
from market.solvers.program import Program
from market.support.arrays import Flags, Floats

_GAPS = (1e-13, 1e-8)  # the one to aim for, and Clarabel's own default
_NEARLY_FEASIBLE = 1e-6
_REGULARISATION, _REFINEMENTS, _FEASIBLE = 1e-8, 8, 1e-10


class LeastSquares:
    """Minimises Σ weight·x² within a programme's bounds. The numbers should be of about size 1."""

    def __init__(self, weights: Floats, program: Program) -> None:
        self.weights, self.program = weights, program
        matrix, lower, upper = program.with_bounds_as_rows()
        is_exact = lower == upper
        has_lower, has_upper = (np.isfinite(end) & ~is_exact for end in (lower, upper))
        parts = [np.flatnonzero(each) for each in (is_exact, has_upper, has_lower)]
        self._sources, self._equalities = np.concatenate(parts), len(parts[0])
        self._signs = np.repeat([1.0, 1.0, -1.0], list(map(len, parts)))
        self._ends = np.concatenate([upper[is_exact], upper[has_upper], lower[has_lower]])
        self._rows = (sparse.diags_array(self._signs) @ matrix[self._sources]).tocsc()
        self._square = sparse.diags_array(weights, format="csc")
        self._system_of = lru_cache(maxsize=8)(self._system)

    def solve(self, shifts: Floats) -> tuple[Floats, bool]:
        """With both bounds of each row moved by its shift. Says whether the answer is proven."""
        limits = self._signs * (self._ends + np.append(shifts, 0 * self.weights)[self._sources])
        for gap in _GAPS:
            solved = self._interior_point(limits, gap)
            if is_proven := str(solved.status) == "Solved":
                break
        if not is_proven and str(solved.status) != "AlmostSolved":
            raise UnsolvedError(f"Clarabel stopped without an answer: {solved.status}")
        x, duals = np.array(solved.x), np.array(solved.z)
        binding = (np.arange(len(limits)) < self._equalities) | (duals > np.array(solved.s))
        x = self._polished(x, duals, binding, limits)
        excess = self._rows @ x - limits  # which Clarabel judges only relative to the size of x
        worst = max(excess.max(), -excess[: self._equalities].min(initial=0))
        return x, is_proven and worst <= _NEARLY_FEASIBLE * max(1, np.abs(limits).max())

    def _interior_point(self, limits: Floats, gap: float) -> Any:
        settings = clarabel.DefaultSettings()
        settings.verbose = False
        # tol_feas stays as it is: any tighter, and Clarabel mistakes rounding for divergence.
        settings.tol_gap_abs = settings.tol_gap_rel = gap
        others = len(limits) - self._equalities
        cones = [clarabel.ZeroConeT(self._equalities), clarabel.NonnegativeConeT(others)]
        problem = self._square, 0 * self.weights, self._rows, limits, cones
        return clarabel.DefaultSolver(*problem, settings).solve()

    def _polished(self, x: Floats, duals: Floats, binding: Flags, limits: Floats) -> Floats:
        """An interior point has half its digits wrong at a degenerate optimum. This restores them.

        It solves for the binding constraints as equations, and keeps the result if it is as good.
        """
        system, factors = self._system_of(binding.tobytes())
        point, target = np.append(x, duals[binding]), np.append(0 * x, limits[binding])
        for _ in range(_REFINEMENTS):
            point += factors.solve(target - system @ point)
        exact: Floats = point[: len(x)]
        excess = self._rows @ exact - limits
        is_feasible = max(excess.max(), -excess[binding].min(initial=0)) <= _FEASIBLE
        is_as_good = self.weights @ exact**2 <= (1 + 1e-7) * (self.weights @ x**2)
        return exact if is_feasible and is_as_good else x

    def _system(self, binding: bytes) -> tuple[Any, Any]:
        active = self._rows[np.frombuffer(binding, np.bool_)]
        system = sparse.block_array([[self._square, active.T], [active, None]], format="csc")
        signs = np.repeat([1.0, -1.0], [len(self.weights), active.shape[0]])
        return system, splu((system + sparse.diags_array(_REGULARISATION * signs)).tocsc())
