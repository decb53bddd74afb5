"""A store as a block: what it charges, discharges and holds, in each period."""

import numpy as np
from scipy import sparse

from market.clearing.general.block import Block
from market.solvers.program import Matrix, Program
from market.support.arrays import Floats
from market.system.roles import Storage


class StoreBlock(Block):
    direction = 0

    def __init__(self, storage: Storage, power: float, periods: int) -> None:
        self._is_lossless = storage.charge_efficiency * storage.discharge_efficiency == 1
        charge, discharge, level = (
            sparse.eye_array(periods, 3 * periods, k=part * periods, format="csr")
            for part in range(3)
        )
        lower, before = np.zeros(3 * periods), np.zeros(periods)
        lower[-1], before[0] = storage.final_energy, storage.initial_energy
        gain = storage.charge_efficiency * charge - discharge / storage.discharge_efficiency
        rise = level - sparse.eye_array(periods, k=-1) @ level
        self.program = (
            Program.of_columns(lower, np.repeat([power, power, storage.energy], periods) + 0.0)
            .with_rows(rise - gain, before, before)
            .with_rows(charge + discharge, upper=power)
        )
        self.on = self.most_committed = Matrix(level.shape)
        self.supply = sparse.vstack([discharge - charge, self.on], format="csr")
        self.most = self.most_uncommitted = np.full(periods, power)
        self.cost_terms = np.outer([1, 0, 0], discharge.sum(axis=0))
        self.charging = charge

    def needed_charging(self, marginal: float, injection: Floats, charging: Floats) -> Floats:
        if self._is_lossless and marginal >= 0:  # then doing both at once achieves nothing
            return np.maximum(0.0, -injection)
        return charging
