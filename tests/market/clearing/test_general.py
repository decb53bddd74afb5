"""The general back end knows blocks and rows, and nothing of generators or of one bus."""

import numpy as np
import pytest

from market import SolverOptions, Unit
from market.clearing.general.block import Block
from market.clearing.general.clearing import clear
from market.clearing.general.grid import Grid
from market.clearing.general.layout import Layout
from market.clearing.general.model import Model
from market.clearing.general.prices import marginal_prices
from market.clearing.general.unit_block import UnitBlock
from market.solvers.program import Matrix, Program
from market.system.network import Network


class Consumer(Block):
    """Takes up to 30 MW in one period. Its b is its value."""

    program = Program.of_rows(np.empty(0), np.empty(0)).with_columns(np.empty((0, 1)), 0, 0, 30)
    supply = Matrix([[-1.0], [0.0]])
    on = most_committed = Matrix((1, 1))
    most = most_uncommitted = np.zeros(1)
    cost_terms = np.array([[-1.0], [0.0], [0.0]])

    def usage(self, committed, injection):
        return 0.0, 0.0

    def allows(self, committed, injection, reserve):
        return -30 <= injection.item() <= 0

    def slopes(self, marginal, injection):
        return np.full(1, marginal)


def test_two_buses_clear_with_a_block_that_consumes():
    unit = UnitBlock(Unit("unit", 50), periods=1, with_reserve=False)
    grid = Grid(Network({"A": [10], "B": [35]}, []), periods=1)
    layout = Layout([unit, unit, Consumer()], np.array([0, 1, 1]), grid, listing=[2, 0, 1])
    bids = np.array([10.0, 20.0, 45.0]), np.array([5.0, 5.0, 0.0])
    model = Model(layout, *bids, load=grid.network.demands, reserves=np.zeros(1))
    schedule, _ = clear(model, SolverOptions().start(10))
    assert schedule.energy.tolist() == [10, 50, -15]
    assert marginal_prices(model, schedule)[0].ravel().tolist() == pytest.approx([10, 45])
