"""What an auction has to buy."""

import math
from dataclasses import dataclass

from market.errors import InputError

DEFAULT_VALUE_OF_LOST_LOAD = 10_000.0


@dataclass(frozen=True, slots=True)
class Demand:
    """Firm load in MW, one value for each hourly period."""

    load: tuple[float, ...]
    reserves: tuple[float, ...] = ()
    """The spinning reserve required in each period, in MW. Empty for none."""
    value_of_lost_load: float = DEFAULT_VALUE_OF_LOST_LOAD
    """In $/MWh. `vcg` uses it to value a unit that the market needs."""
    may_be_shed: bool = False
    """Whether load may go unserved at that cost."""

    def __post_init__(self) -> None:
        if type(self.load) is not tuple or type(self.reserves) is not tuple:
            object.__setattr__(self, "load", tuple(self.load))
            object.__setattr__(self, "reserves", tuple(self.reserves))
        if not self.load or len(self.reserves) not in (0, len(self.load)):
            raise InputError(f"{len(self.load)} periods have {len(self.reserves)} reserves")
        for value in self.load + self.reserves:
            if not 0 <= value < math.inf:
                raise InputError(f"demand must be finite and not negative, but is {value}")

    @classmethod
    def single(cls, load: float) -> "Demand":
        """The demand of a one-period auction."""
        return cls((float(load) + 0.0,))

    @property
    def periods(self) -> int:
        return len(self.load)

    @property
    def total(self) -> float:
        return sum(self.load)
