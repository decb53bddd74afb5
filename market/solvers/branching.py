"""Branch and bound over a few binaries, for which HiGHS takes longer to set up than to solve."""

import math

import numpy as np

from market.solvers.highs import Solved, Solver
from market.solvers.program import Program
from market.support.arrays import Indices

_SAME_VALUE = 1e-12  # relative


def branch_and_bound(program: Program, switches: Indices, cutoff: float) -> Solved:
    """The optimum below `cutoff`. Once the `switches` are whole, all other integers must be."""
    solver, best = Solver(program.relaxed()), Solved(None, math.inf, math.inf, True)
    nodes = [np.array([program.lower[switches], program.upper[switches]])]
    while nodes:
        bounds = nodes.pop()
        solver.highs.changeColsBounds(len(switches), switches, bounds[0], bounds[1])
        node = solver.solve_quickly()
        if node.x is None or node.value >= cutoff:
            continue
        shares = node.x[switches].clip(bounds[0], bounds[1])
        doubts = np.minimum(shares, 1 - shares)
        if doubts[chosen := doubts.argmax()] == 0:
            best = node._replace(basis=solver.highs.getBasis())
            cutoff = node.value - _SAME_VALUE * abs(node.value)
            continue
        for side in (0, 1):
            nodes.append(bounds.copy())
            nodes[-1][:, chosen] = side
    return best
