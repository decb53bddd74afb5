"""Each unit's Pyomo model, compiled once to sparse arrays. Bids change only their costs."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from market.activity import report_activity
from market.arrays import Floats
from market.day.program import Matrix, Program
from market.day.standard_form import standard_form
from market.day.unit_model import unit_model
from market.fleet import Fleet, Unit


class Block(NamedTuple):
    """A unit's constraints, and the maps from its variables to what the market needs of them."""

    program: Program
    supply: Matrix
    """Output in each period, then reserve in each period."""
    on: Matrix
    most: Matrix
    cost_terms: Floats
    """Three rows: what b multiplies, what f multiplies, and the other costs."""

    def cost(self, marginal: float, startup: float) -> Floats:
        return np.array([marginal, startup, 1.0], np.float64) @ self.cost_terms


@lru_cache(maxsize=4)
def fleet_blocks(fleet: Fleet, periods: int, with_reserve: bool) -> list[Block]:
    kinds = [replace(unit, name="", firm=None) for unit in fleet.units]
    compiled: dict[Unit, Block] = {}
    for done, kind in enumerate(kinds):
        report_activity(f"building the model, unit {done + 1} of {len(kinds)}")
        if kind not in compiled:
            compiled[kind] = _compile(kind, periods, with_reserve)
    return [compiled[kind] for kind in kinds]


def _compile(unit: Unit, periods: int, with_reserve: bool) -> Block:
    model = unit_model(unit, periods, with_reserve)
    # Pyomo compiles each objective to a row of coefficients, which is just what a map is.
    by_period = [
        each[t]
        for each in (model.output, model.reserve, model.on, model.most)
        for t in range(periods)
    ]
    maps = [*by_period, model.startups, model.other_costs]
    model.maps = pyo.Objective(range(len(maps)), rule=lambda _, row: maps[row])
    program, rows, _ = standard_form(model)
    cost_terms = np.vstack([rows[:periods].sum(axis=0), rows[-2:].toarray()])
    on, most = (rows[place * periods : (place + 1) * periods] for place in (2, 3))
    return Block(program, rows[: 2 * periods], on, most, cost_terms)
