"""A buyer as a block: what it takes in each period, and whether it takes any."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from market.clearing.general.block import Block
from market.solvers.program import Matrix, Program
from market.support.arrays import Flags, Floats
from market.system.roles import Purchase


class BuyerBlock(Block):
    direction = -1

    def __init__(self, purchase: Purchase, least: float, periods: int) -> None:
        most, zeros = purchase.most(periods), np.zeros(periods)
        self._least, self.program = least, Program.of_columns(zeros, most.copy())
        self.on = Matrix((periods, periods))
        if least:
            takes, either = sparse.eye_array(periods), np.repeat([False, True], periods)
            self.program = (
                replace(
                    Program.of_columns(0.0 * either, np.append(most, most >= least)),
                    is_integer=either,
                )
                .with_rows(sparse.hstack([takes, -sparse.diags_array(most)]), upper=0)
                .with_rows(sparse.hstack([takes, -least * takes]), lower=0)
            )
            self.on = sparse.eye_array(periods, 2 * periods, k=periods, format="csr")
        taken = sparse.eye_array(periods, len(self.program.cost), format="csr")
        self.most_committed = Matrix(taken.shape)
        self.supply = sparse.vstack([-taken, self.most_committed], format="csr")
        self.most = self.most_uncommitted = zeros
        self.cost_terms = np.outer([-1, 0, 0], taken.sum(axis=0))
        self.is_all_or_nothing = bool(least and (most <= least).all())

    def allows(self, committed: Flags, injection: Floats, reserve: Floats) -> bool:
        is_enough = -injection >= self._least * committed * (1 - 1e-9)
        return bool((is_enough & (committed | (injection == 0))).all())
