"""What an auction asks of the back end that clears it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import ClassVar, Protocol, TypeVar

import numpy as np

from market.schedule import Schedule
from market.solvers.options import Budget, SolverOptions
from market.support.arrays import Floats
from market.system.demand import Demand
from market.system.fleet import Fleet

Form = TypeVar("Form")


class Book(Protocol):
    """An auction, as far as a back end reads it."""

    fleet: Fleet
    demand: Demand
    marginal_bids: Floats
    startup_bids: Floats
    listing: tuple[int, ...]
    options: SolverOptions
    backend: "Backend"

    def __hash__(self) -> int: ...

    @property
    def tie_order(self) -> tuple[int, ...]: ...

    @property
    def least_cost(self) -> float: ...

    @property
    def schedule(self) -> Schedule: ...


def is_papers_market(fleet: Fleet, demand: Demand) -> bool:
    """Apart from any network."""
    return (
        demand.periods == 1 and fleet.is_plain and not (any(demand.reserves) or demand.may_be_shed)
    )


class MarginalPrices:
    """λ* by period, and on a network by bus and period. `reserve` is None where none is traded."""

    __slots__ = "_range", "energy", "reserve"

    def __init__(
        self, energy: Floats, reserve: Floats | None, dual_range: Floats | Callable[[], Floats]
    ) -> None:
        self.energy, self.reserve, self._range = energy, reserve, dual_range

    @property
    def dual_range(self) -> Floats:
        """The lowest valid duals and the highest, which may be infinite. Found when first asked."""
        if callable(self._range):
            self._range = self._range()
        return self._range

    @property
    def lowest(self) -> Floats:
        return np.asarray(self.dual_range[0])

    @property
    def highest(self) -> Floats:
        return np.asarray(self.dual_range[1])


class Backend(ABC):
    clears_in_bulk: ClassVar[bool]
    """Whether it clears many variants of an auction at once."""
    clears_quickly: bool
    """Whether a search may clear hundreds of other bids."""
    precedent: Book | None = None
    """An auction of the same demand, from whose solution the search may start."""
    commitment: Schedule | None = None
    """A schedule whose commitment is to be taken with no search."""

    @abstractmethod
    def pick(self, *, compiled: Form, general: Form) -> Form:
        """Of the two forms of a scheme, the one that is written for this back end."""

    @abstractmethod
    def start_budget(self, book: Book) -> Budget: ...

    @abstractmethod
    def clear(self, book: Book) -> Schedule:
        """Raises InfeasibleDemandError or UnsolvedError if it finds none."""

    def least_cost(self, book: Book) -> float:
        """For those who need no schedule."""
        return book.least_cost

    @abstractmethod
    def marginal_prices(self, book: Book) -> MarginalPrices: ...

    @abstractmethod
    def relaxed_prices(self, book: Book) -> tuple[Floats, Floats | None]:
        """Of energy and of reserve: the lowest duals if units could start in part."""

    @abstractmethod
    def can_do_without(self, book: Book, units: Sequence[int]) -> bool: ...
