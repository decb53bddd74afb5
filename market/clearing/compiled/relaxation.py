"""The LP relaxation of the commitment problem, kept up to date as units are fixed on or off.

Each unit offers two blocks, of which at most one is active. While it is free it offers its
capacity at its average bid. Once it is on, its start-up and minimum output are paid for and it
offers the rest at its marginal bid. The LP optimum takes active blocks in price order, so it is
described by a cursor, and fixing a unit moves that cursor only a few steps.

Blocks of one price are in merit order. That makes the fill the LP optimum that wins all ties.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from market.clearing.compiled.problem import SAME_QUANTITY, Problem, merit_order, price_order
from market.support.arrays import Floats, Indices
from market.support.jit import compiled, inner

FREE, ON, OFF = 0, 1, 2
NO_UNIT = -1

Records = NDArray[Any]

_UNIT = np.dtype(
    [
        ("capacity", "f8"),
        ("min_output", "f8"),
        ("marginal", "f8"),
        ("startup", "f8"),
        ("rank", "i8"),  # in merit order
        ("state", "i8"),
        ("free_block", "i8"),
        ("on_block", "i8"),
    ]
)
_BLOCK = np.dtype([("unit", "i8"), ("active_when", "i8"), ("price", "f8"), ("width", "f8")])
# `quantity` and `cost` cover the units that are on and the active blocks before `cursor`.
_FILL = np.dtype([("cursor", "i8"), ("quantity", "f8"), ("cost", "f8")])


class Relaxation(NamedTuple):
    """`fill` holds a single record, because a compiled tuple cannot be changed in place."""

    units: Records
    blocks: Records
    fill: Records
    order: Indices
    demand: float


@compiled
def relax(problem: Problem) -> Relaxation:
    """The relaxation with every unit free."""
    order = merit_order(problem)
    units = np.zeros(len(order), _UNIT)
    most = problem.demand * (1 + SAME_QUANTITY)
    for rank, index in enumerate(order):
        unit = units[index]
        unit.rank = rank
        unit.marginal, unit.startup = problem.marginal[index], problem.startup[index]
        if problem.min_output[index] <= most:
            unit.min_output, unit.capacity = problem.min_output[index], problem.capacity[index]
        if unit.capacity > most:
            # Capacity beyond the demand is of no use, and would only weaken the bound.
            unit.capacity = max(problem.demand, unit.min_output)
    return Relaxation(
        units, _sorted_blocks(units, order), np.zeros(1, _FILL), order, problem.demand
    )


@compiled
def _sorted_blocks(units: Records, order: Indices) -> Records:
    prices, sizes = np.zeros(2 * len(order)), np.zeros(2 * len(order))
    for rank, index in enumerate(order):
        unit = units[index]
        spread_startup = unit.startup / unit.capacity if unit.capacity > 0 else 0.0
        prices[2 * rank + ON], sizes[2 * rank + ON] = unit.marginal, abs(unit.marginal)
        prices[2 * rank + FREE] = unit.marginal + spread_startup
        sizes[2 * rank + FREE] = abs(unit.marginal) + spread_startup
    blocks = np.zeros(len(prices), _BLOCK)
    for place, source in enumerate(price_order(prices, sizes)):
        block = blocks[place]
        block.unit, block.active_when, block.price = order[source // 2], source % 2, prices[source]
        unit = units[block.unit]
        if block.active_when == FREE:
            unit.free_block, block.width = place, unit.capacity
        else:
            unit.on_block, block.width = place, unit.capacity - unit.min_output
    return blocks


@inner
def fix(lp: Relaxation, index: int, state: int) -> None:
    """Fix a free unit on or off."""
    unit, fill = lp.units[index], lp.fill[0]
    if unit.free_block < fill.cursor:
        fill.quantity -= unit.capacity
        fill.cost -= unit.capacity * lp.blocks[unit.free_block].price
    if state == ON:
        output = unit.capacity if unit.on_block < fill.cursor else unit.min_output
        fill.quantity += output
        fill.cost += unit.startup + unit.marginal * output
    unit.state = state


@inner
def solve(lp: Relaxation) -> float:
    """Move the cursor to the block that meets the demand. The LP cost, or inf if there is none."""
    fill, most = lp.fill[0], lp.demand * (1 + SAME_QUANTITY)
    while fill.quantity > most and fill.cursor > 0:
        fill.cursor -= 1
        block = lp.blocks[fill.cursor]
        if lp.units[block.unit].state == block.active_when:
            fill.quantity -= block.width
            fill.cost -= block.width * block.price
    if fill.quantity > most:
        return np.inf
    while fill.cursor < len(lp.blocks):
        block = lp.blocks[fill.cursor]
        if lp.units[block.unit].state == block.active_when:
            if fill.quantity + block.width > most:
                return float(fill.cost + _remainder(lp) * block.price)
            fill.quantity += block.width
            fill.cost += block.width * block.price
        fill.cursor += 1
    return np.inf if _remainder(lp) > 0 else float(fill.cost)


@inner
def _remainder(lp: Relaxation) -> float:
    """What the block at the cursor supplies."""
    remainder = lp.demand - lp.fill[0].quantity
    return remainder if remainder > SAME_QUANTITY * lp.demand else 0.0


@inner
def dual_price(lp: Relaxation) -> float:
    """A dual of the demand constraint in the solved relaxation."""
    return float(lp.blocks[min(lp.fill[0].cursor, len(lp.blocks) - 1)].price)


@inner
def fractional_unit(lp: Relaxation) -> int:
    """The unit that the solved relaxation starts only in part, or NO_UNIT."""
    remainder = _remainder(lp)
    if remainder == 0:
        return NO_UNIT
    block = lp.blocks[lp.fill[0].cursor]
    unit = lp.units[block.unit]
    below_minimum = remainder < unit.min_output - SAME_QUANTITY * lp.demand
    return block.unit if unit.state == FREE and (unit.startup > 0 or below_minimum) else NO_UNIT


@inner
def write_quantities(lp: Relaxation, quantity: Floats) -> None:
    """The outputs of the solved relaxation. A unit at a limit gets that limit exactly."""
    cursor, total = lp.fill[0].cursor, 0.0
    for index, unit in enumerate(lp.units):
        if unit.state == ON:
            quantity[index] = unit.capacity if unit.on_block < cursor else unit.min_output
        else:
            full = unit.state == FREE and unit.free_block < cursor
            quantity[index] = unit.capacity if full else 0.0
        total += quantity[index]
    if _remainder(lp) > 0:
        index = lp.blocks[cursor].unit
        quantity[index] += lp.demand - total
        if abs(quantity[index] - lp.units[index].min_output) <= SAME_QUANTITY * lp.demand:
            quantity[index] = lp.units[index].min_output
