"""A least-squares problem under linear constraints, too large for HiGHS's active-set method."""

from typing import Any

import clarabel
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from market.errors import UnsolvedError
from market.solvers.program import Matrix, Program
from market.support.arrays import Flags, Floats

_GAPS = (1e-13, 1e-8)  # the one to aim for, and Clarabel's own default
_REGULARISATION, _REFINEMENTS, _FEASIBLE = 1e-8, 8, 1e-10


def least_squares(weights: Floats, program: Program) -> tuple[Floats, bool]:
    """Minimise Σ weight·x² within the programme's bounds, and say whether that is proven.

    The numbers should be of about size 1.
    """
    matrix = sparse.vstack([program.matrix, sparse.eye_array(len(weights))], format="csr")
    lower = np.append(program.row_lower, program.lower)
    upper = np.append(program.row_upper, program.upper)
    is_exact = lower == upper
    has_lower, has_upper = (np.isfinite(end) & ~is_exact for end in (lower, upper))
    rows = sparse.vstack([matrix[is_exact], matrix[has_upper], -matrix[has_lower]], format="csr")
    limits = np.concatenate([upper[is_exact], upper[has_upper], -lower[has_lower]])
    equalities = int(is_exact.sum())
    for gap in _GAPS:
        solved = _solve(weights, rows, limits, equalities, gap)
        if is_proven := str(solved.status) == "Solved":
            break
    if not is_proven and str(solved.status) != "AlmostSolved":
        raise UnsolvedError(f"Clarabel stopped without an answer: {solved.status}")
    x, duals = np.array(solved.x), np.array(solved.z)
    binding = (np.arange(len(limits)) < equalities) | (duals > np.array(solved.s))
    return _polished(x, duals, binding, weights, rows, limits), is_proven


def _solve(weights: Floats, rows: Matrix, limits: Floats, equalities: int, gap: float) -> Any:
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    # tol_feas stays as it is: any tighter, and Clarabel mistakes rounding for divergence.
    settings.tol_gap_abs = settings.tol_gap_rel = gap
    cones = [clarabel.ZeroConeT(equalities), clarabel.NonnegativeConeT(len(limits) - equalities)]
    square = sparse.diags_array(weights, format="csc")
    solver = clarabel.DefaultSolver(square, 0 * weights, rows.tocsc(), limits, cones, settings)
    return solver.solve()


def _polished(
    x: Floats, duals: Floats, binding: Flags, weights: Floats, rows: Matrix, limits: Floats
) -> Floats:
    """An interior point has half its digits wrong at a degenerate optimum. This restores them.

    It solves for the binding constraints as equations, and keeps the result if it is as good.
    """
    active = rows[binding]
    system = sparse.block_array(
        [[sparse.diags_array(weights), active.T], [active, None]], format="csc"
    )
    signs = np.repeat([1.0, -1.0], [len(x), active.shape[0]])
    factors = splu((system + sparse.diags_array(_REGULARISATION * signs)).tocsc())
    point, target = np.append(x, duals[binding]), np.append(0 * x, limits[binding])
    for _ in range(_REFINEMENTS):
        point += factors.solve(target - system @ point)
    exact: Floats = point[: len(x)]
    excess = rows @ exact - limits
    is_feasible = max(excess.max(), -excess[binding].min()) <= _FEASIBLE
    return exact if is_feasible and weights @ exact**2 <= (1 + 1e-7) * (weights @ x**2) else x
