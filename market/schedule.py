"""Who runs, and at what output."""

from dataclasses import dataclass

import numpy as np

from market.arrays import Flags, Floats


@dataclass(frozen=True, slots=True)
class Schedule:
    """A commitment and dispatch. The last two axes of each array are unit and period."""

    committed: Flags
    quantity: Floats
    reserve: Floats
    engine: str
    proven: bool
    """Whether the schedule is proven optimal."""
    gap: float = 0.0
    """The relative distance from its cost to the best proven bound."""
    tie_rule_applied: bool = True
    """False where an equally cheap schedule may have precedence."""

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
        column = quantity[..., None]
        column.flags.writeable = False
        return cls(
            column > 0, column, np.zeros(column.shape), engine, proven, gap, tie_rule_applied
        )

    @property
    def energy(self) -> Floats:
        """Each unit's output over all periods, in MWh."""
        energy: Floats = self.quantity.sum(axis=-1)
        return energy

    def costs(self, marginal: Floats, startup: Floats) -> Floats:
        """What each unit's part costs at these values of b and f, be they bid or true."""
        return marginal * self.energy + startup * self.committed[..., 0]

    def revenues(self, prices: Floats) -> Floats:
        """What each unit's output is worth at these prices by period."""
        revenues: Floats = np.vecdot(self.quantity, prices[..., None, :])
        return revenues
