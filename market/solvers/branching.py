"""Branch and bound on a loaded LP, where HiGHS would take longer to set up than to solve."""

import math

import numpy as np

from market.solvers.highs import Solved, Solver
from market.support.arrays import Indices

_SAME_VALUE = 1e-12  # relative


def branch_and_bound(
    solver: Solver,
    switches: Indices,
    cutoff: float,
    gap: float = 0.0,
    whole: float = 0.0,
    most_nodes: float = math.inf,
) -> Solved:
    """The optimum below `cutoff`. Once the `switches` are whole, all other integers must be.

    A value within `whole` of 0 or 1 counts as that.
    """
    program, best, bound = solver.program, Solved(None, math.inf, math.inf, True), math.inf
    nodes = [(-math.inf, np.array([program.lower[switches], program.upper[switches]]))]
    while nodes and (most_nodes := most_nodes - 1) >= 0:
        floor, bounds = nodes.pop()
        if floor >= cutoff:
            bound = min(bound, floor)
            continue
        solver.highs.changeColsBounds(len(switches), switches, bounds[0], bounds[1])
        node = solver.solve_quickly()
        if node.x is None or node.value >= cutoff:
            bound = min(bound, node.value)
            continue
        shares = node.x[switches].clip(bounds[0], bounds[1])
        doubts = np.minimum(shares, 1 - shares)
        # With a gap, the listed order decides, so that shuffling shows what the gap leaves open.
        chosen = (doubts > whole).argmax() if gap else doubts.argmax()
        if doubts[chosen] <= whole:
            best = node._replace(basis=solver.highs.getBasis())
            cutoff = node.value - max(gap, _SAME_VALUE) * abs(node.value)
            continue
        for side in (0, 1):
            nodes.append((node.value, bounds.copy()))
            nodes[-1][1][:, chosen] = side
    bound = min(bound, best.value, *(floor for floor, _ in nodes))
    return best._replace(bound=bound, finished=not nodes)
