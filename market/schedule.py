"""Who runs, and at what output."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from market.support.arrays import Flags, Floats, Indices


class Places(NamedTuple):
    """Where the power goes, on a network or in a market with buyers, stores or shed load."""

    buses: Indices
    """By unit."""
    flows: Floats
    """By line and period."""
    load: Floats
    """By bus and period, as are the rest."""
    has_price: Flags
    unserved: Floats


@dataclass(frozen=True, slots=True)
class Schedule:
    """A commitment and dispatch. The last two axes of these three arrays are unit and period."""

    committed: Flags
    quantity: Floats
    reserve: Floats
    energy: Floats
    """By unit: its output over all periods, in MWh. A buyer's is negative."""
    startups: Floats | Flags
    """By unit: how many times it incurs f."""
    other_costs: Floats | float
    """By unit: what its cost shape adds besides b and f."""
    engine: str
    proven: bool
    """Whether the schedule is proven optimal."""
    gap: float = 0.0
    """The relative distance from its cost to the best proven bound."""
    tie_rule_applied: bool | None = True
    """False where an equally cheap schedule may have precedence. None if there is no tie rule."""
    precision: float = 0.0
    """The error that a solver may have left in it and its prices, as a share of the money."""
    places: Places | None = None
    charging: Floats | None = None
    """By unit and period, where there are stores: what they take in. `quantity` is net of it."""
    shortage_cost: float = 0.0
    """The value of the load that is shed."""

    @classmethod
    def of_one_period(
        cls,
        quantity: Floats,
        engine: str,
        proven: bool,
        gap: float = 0.0,
        tie_rule_applied: bool = True,
    ) -> "Schedule":
        """In one period, committed means producing."""
        quantity.flags.writeable = False
        column, running = quantity[..., None], quantity > 0
        arrays = running[..., None], column, np.zeros(column.shape), quantity, running
        return cls(*arrays, 0.0, engine, proven, gap, tie_rule_applied)

    @property
    def metered(self) -> Floats:
        """By unit: the MWh that b applies to."""
        return self.energy if self.charging is None else self.energy + self.charging.sum(axis=-1)

    def costs(self, marginal: Floats, startup: Floats) -> Floats:
        """What each unit's part costs at these values of b and f, be they bid or true."""
        return marginal * self.metered + startup * self.startups + self.other_costs

    def gross_cost(self, marginal: Floats, startup: Floats) -> float:
        """The total with no term cancelling another, or 1 where there are none."""
        terms = np.abs(marginal * self.metered) + startup * self.startups + np.abs(self.other_costs)
        return float(terms.sum()) + self.shortage_cost or 1.0

    def faced(self, prices: Floats) -> Floats:
        """The prices, each unit's at its own bus, to set against `quantity`."""
        if self.places is None:
            return prices[..., None, :]
        faced: Floats = np.broadcast_to(prices, self.places.load.shape)[self.places.buses]
        return faced

    def revenues(self, prices: Floats, reserve_prices: Floats | None) -> Floats:
        """What each unit's part is worth at these prices."""
        revenues: Floats = np.vecdot(self.quantity, self.faced(prices))
        return revenues if reserve_prices is None else revenues + self.reserve @ reserve_prices
