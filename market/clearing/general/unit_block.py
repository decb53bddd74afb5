"""A generating unit as a block. Its Pyomo model is compiled once: bids change only its costs."""

from functools import cache

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from market.audit.validator import unit_faults
from market.clearing.general.block import Block
from market.clearing.general.unit_model import unit_model
from market.solvers.program import Matrix, Program
from market.solvers.standard_form import standard_form
from market.support.arrays import Flags, Floats
from market.system.fleet import Unit

_AT_A_KINK = 1e-7  # MW

_Maps = tuple[Matrix, Matrix, Matrix, Floats]


class UnitBlock(Block):
    def __init__(self, unit: Unit, periods: int, with_reserve: bool) -> None:
        self._unit, limits = unit, unit.dynamics
        if limits.is_renewable:
            least, most = np.array(limits.output_range[:periods], np.float64).T
            maps = _maps_of_renewable(periods)
            self.program = Program.of_columns(least, most)
        else:
            self.program, maps = _compiled(unit, periods, with_reserve)
        self.supply, self.on, self.most_committed, self.cost_terms = maps
        weather = [most for _, most in limits.output_range[:periods]]
        self.most = np.array(weather or [unit.capacity] * periods)
        self.most_uncommitted = self.most * limits.is_renewable
        is_held = limits.must_run or limits.hours_held or max(limits.min_up, limits.min_down) > 1
        self.is_all_or_nothing = unit.min_output == unit.capacity and not is_held

    def usage(self, committed: Flags, injection: Floats) -> tuple[float, float]:
        return self._unit.shape.usage(self._unit.dynamics, committed.tolist(), injection.tolist())

    def allows(self, committed: Flags, injection: Floats, reserve: Floats) -> bool:
        operation = (each.tolist() for each in (committed, injection, reserve))
        return not any(unit_faults(self._unit, *operation))

    def slopes(self, marginal: float, injection: Floats) -> Floats:
        if len(self._unit.shape.bend) < 2:
            return super().slopes(marginal, injection)
        points, bend = np.array(self._unit.shape.bend).T
        segments = points[1:-1].searchsorted(injection + _AT_A_KINK)
        slopes: Floats = marginal + (np.diff(bend) / np.diff(points))[segments]
        return slopes


def _compiled(unit: Unit, periods: int, with_reserve: bool) -> tuple[Program, _Maps]:
    model = unit_model(unit, periods, with_reserve)
    # Pyomo compiles each objective to a row of coefficients, which is just what a map is.
    by_period = (model.output, model.reserve, model.on, model.most)
    maps = [each[t] for each in by_period for t in range(periods)]
    maps += [model.startups, model.other_costs]
    model.maps = pyo.Objective(range(len(maps)), rule=lambda _, row: maps[row])
    program, rows, _ = standard_form(model)
    return program, _split(rows, periods)


@cache
def _maps_of_renewable(periods: int) -> _Maps:
    """It has an output for each period, and nothing else."""
    return _split(sparse.eye_array(4 * periods + 2, periods, format="csr"), periods)


def _split(rows: Matrix, periods: int) -> _Maps:
    cost_terms = np.vstack([rows[:periods].sum(axis=0), rows[-2:].toarray()])
    return rows[: 2 * periods], rows[2 * periods : 3 * periods], rows[3 * periods : -2], cost_terms
