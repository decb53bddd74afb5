"""What an auction asks of the back end that clears it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple, Protocol, TypeVar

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

    @property
    def least_cost(self) -> float: ...

    @property
    def schedule(self) -> Schedule: ...


class MarginalPrices(NamedTuple):
    """By period: the marginal price λ*, and the range of valid duals, which may be unbounded."""

    energy: Floats
    lowest: Floats
    highest: Floats
    reserve: Floats | None = None
    """None where reserve is not traded."""


class Backend(ABC):
    clears_quickly: ClassVar[bool]
    """Whether a search may clear thousands of other bids."""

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
