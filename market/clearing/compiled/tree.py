"""Depth-first branching over the relaxation: which units are fixed, and how to go back."""

from typing import NamedTuple

import numpy as np

from market.clearing.compiled.problem import Problem
from market.clearing.compiled.relaxation import (
    FREE,
    OFF,
    ON,
    Records,
    Relaxation,
    dual_price,
    fix,
    relax,
)
from market.support.arrays import Indices
from market.support.jit import compiled, inner

# A branch whose OFF side is still to come, with the state to go back to.
_FORK = np.dtype(
    [("unit", "i8"), ("free_count", "i8"), ("cursor", "i8"), ("quantity", "f8"), ("cost", "f8")]
)
_POSITION = np.dtype([("depth", "i8"), ("free_count", "i8")])


class Tree(NamedTuple):
    """`pool` lists the free units first and then the fixed ones, last fixed first."""

    lp: Relaxation
    pool: Indices
    forks: Records
    position: Records


@compiled
def plant(problem: Problem) -> Tree:
    """The root, in which only the units that leave no choice are fixed."""
    lp = relax(problem)
    tree = Tree(lp, lp.order.copy(), np.zeros(len(lp.order), _FORK), np.zeros(1, _POSITION))
    tree.position[0].free_count = len(tree.pool)
    for slot in range(len(tree.pool) - 1, -1, -1):
        unit = lp.units[tree.pool[slot]]
        if unit.capacity == 0 or (unit.startup == 0 and unit.min_output == 0):
            _fix_slot(tree, slot, ON if unit.capacity > 0 else OFF)
    return tree


@inner
def _fix_slot(tree: Tree, slot: int, state: int) -> None:
    """Fix the unit in `pool[slot]`. Loops that call this run through the pool backwards."""
    position, pool = tree.position[0], tree.pool
    fix(tree.lp, pool[slot], state)
    position.free_count -= 1
    pool[slot], pool[position.free_count] = pool[position.free_count], pool[slot]


@inner
def fix_by_reduced_cost(tree: Tree, headroom: float) -> None:
    """Fix each unit whose other state alone would raise the bound by more than `headroom`."""
    price = dual_price(tree.lp)
    for slot in range(tree.position[0].free_count - 1, -1, -1):
        unit = tree.lp.units[tree.pool[slot]]
        margin = price - unit.marginal
        profit = margin * (unit.capacity if margin > 0 else unit.min_output) - unit.startup
        if abs(profit) > headroom:
            _fix_slot(tree, slot, ON if profit > 0 else OFF)


@inner
def _dominates(units: Records, better_index: int, worse_index: int) -> bool:
    """Whether one unit can take over any output of another at no more cost, and win the tie."""
    better, worse = units[better_index], units[worse_index]
    if better.rank > worse.rank:
        return False
    if better.capacity < worse.capacity or better.min_output > worse.min_output:
        return False
    extra_marginal = better.marginal - worse.marginal
    worst_output = worse.capacity if extra_marginal > 0 else worse.min_output
    return bool(extra_marginal * worst_output + better.startup <= worse.startup)


@inner
def _decide(tree: Tree, index: int, state: np.int64) -> None:
    """Turn a unit on with all that dominate it, or off with all that it dominates, itself too.

    `state` is no Python literal, for which numba would compile this function once more.
    """
    for slot in range(tree.position[0].free_count - 1, -1, -1):
        other = tree.pool[slot]
        better, worse = (other, index) if state == ON else (index, other)
        if _dominates(tree.lp.units, better, worse):
            _fix_slot(tree, slot, int(state))


@inner
def branch(tree: Tree, index: int) -> None:
    """Go down the side on which the unit is on, and remember the other."""
    position, fill = tree.position[0], tree.lp.fill[0]
    fork = tree.forks[position.depth]
    fork.unit, fork.free_count = index, position.free_count
    fork.cursor, fork.quantity, fork.cost = fill.cursor, fill.quantity, fill.cost
    position.depth += 1
    _decide(tree, index, np.int64(ON))


@inner
def backtrack(tree: Tree) -> bool:
    """Go to the OFF side of the latest fork. False when the whole tree has been seen."""
    position, fill = tree.position[0], tree.lp.fill[0]
    if position.depth == 0:
        return False
    position.depth -= 1
    fork = tree.forks[position.depth]
    for slot in range(position.free_count, fork.free_count):
        tree.lp.units[tree.pool[slot]].state = FREE
    position.free_count = fork.free_count
    fill.cursor, fill.quantity, fill.cost = fork.cursor, fork.quantity, fork.cost
    _decide(tree, fork.unit, np.int64(OFF))
    return True
