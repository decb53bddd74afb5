"""A least-squares problem under linear constraints, too large for HiGHS's active-set method."""

import clarabel
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from market.arrays import Flags, Floats
from market.day.program import Matrix
from market.errors import UnsolvedError

_GAP, _ACCEPTABLE_GAP = 1e-13, 1e-7
_REGULARISATION, _REFINEMENTS, _FEASIBLE = 1e-8, 8, 1e-10


def least_squares(weights: Floats, rows: Matrix, limits: Floats, equalities: int) -> Floats:
    """Minimise Σ weight·x² with rows·x ≤ limits, the first `equalities` of them exactly.

    The numbers should be of about size 1.
    """
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    # tol_feas stays as it is: any tighter, and Clarabel mistakes rounding for divergence.
    settings.tol_gap_abs = settings.tol_gap_rel = _GAP
    settings.reduced_tol_gap_abs = settings.reduced_tol_gap_rel = _ACCEPTABLE_GAP
    cones = [clarabel.ZeroConeT(equalities), clarabel.NonnegativeConeT(len(limits) - equalities)]
    square = sparse.diags_array(weights, format="csc")
    solved = clarabel.DefaultSolver(
        square, 0 * weights, rows.tocsc(), limits, cones, settings
    ).solve()
    if str(solved.status) not in ("Solved", "AlmostSolved"):
        raise UnsolvedError(f"Clarabel stopped without an answer: {solved.status}")
    x, duals = np.array(solved.x), np.array(solved.z)
    binding = (np.arange(len(limits)) < equalities) | (duals > np.array(solved.s))
    return _polished(x, duals, binding, weights, rows, limits)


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
