"""A participant as the general back end sees it."""

from abc import ABC, abstractmethod

from market.solvers.program import Matrix, Program
from market.support.arrays import Flags, Floats


class Block(ABC):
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

    @abstractmethod
    def usage(self, committed: Flags, injection: Floats) -> tuple[float, float]:
        """How many times it incurs f, and its other costs, worked out apart from `program`."""

    @abstractmethod
    def allows(self, committed: Flags, injection: Floats, reserve: Floats) -> bool: ...

    @abstractmethod
    def slopes(self, marginal: float, injection: Floats) -> Floats:
        """Its cost per MWh just above each injection, or the nearest that there is."""
