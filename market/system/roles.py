"""What a buyer or a store registers with the ISO, besides what a supplier does."""

from dataclasses import dataclass

import numpy as np

from market.support.arrays import Floats


@dataclass(frozen=True, slots=True)
class Purchase:
    """A buyer's. Its b is its value, and its output is negative."""

    quantities: tuple[float, ...]
    """The most that it takes in each period, or in all alike."""

    def most(self, periods: int) -> Floats:
        return np.broadcast_to(np.array(self.quantities, np.float64), periods)


@dataclass(frozen=True, slots=True)
class Storage:
    """A store's, in MWh. Its b is a price on what it discharges, and its capacity is its power."""

    energy: float
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    initial_energy: float = 0.0
    final_energy: float = 0.0
    """The least that it must hold at the end."""

    def levels(self, output: Floats, charging: Floats) -> Floats:
        """At the end of each period. `output` is net of `charging`."""
        gains = self.charge_efficiency * charging - (output + charging) / self.discharge_efficiency
        levels: Floats = self.initial_energy + gains.cumsum(axis=-1)
        return levels
