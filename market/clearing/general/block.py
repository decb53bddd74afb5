"""A participant as the general back end sees it."""

import numpy as np

from market.solvers.program import Matrix, Program
from market.support.arrays import Flags, Floats


class Block:
    """Variables and constraints of its own, and the maps from them to what the market needs."""

    program: Program
    supply: Matrix
    """Its injection in each period, negative where it consumes; then its reserve in each."""
    on: Matrix
    """Its commitment in each period. The rows are empty if it has none."""
    most_committed: Matrix
    """What that commitment allows for injection and reserve together."""
    most_uncommitted: Floats
    """The same by period, as far as it takes no commitment."""
    most: Floats
    """The same by period, at best."""
    cost_terms: Floats
    """Three rows: what b multiplies, what f multiplies, and the other costs."""
    is_all_or_nothing = False
    """Whether it has one output, and is free to choose in each hour between that and 0."""
    direction = 1
    """1 if it only injects, -1 if it only consumes, and 0 if it does both."""
    charging: Matrix | None = None
    """If it does both, what it consumes in each period."""

    def usage(self, committed: Flags, injection: Floats) -> tuple[float, float]:
        """How many times it incurs f, and its other costs, worked out apart from `program`."""
        return 0.0, 0.0

    def allows(self, committed: Flags, injection: Floats, reserve: Floats) -> bool:
        """Whether this commitment goes with that operation."""
        return True

    def slopes(self, marginal: float, injection: Floats) -> Floats:
        """Its cost per MWh just above each injection, or the nearest that there is."""
        return np.full(len(injection), marginal)

    def needed_charging(self, marginal: float, injection: Floats, charging: Floats) -> Floats:
        """`charging`, less any that serves no purpose."""
        return charging
