"""Exact branch and bound for the commitment problem (1)-(6)."""

from typing import NamedTuple

import numpy as np

from market.clearing.compiled.problem import Problem, dispatch_cost, wins_tie
from market.clearing.compiled.relaxation import (
    FREE,
    NO_UNIT,
    OFF,
    ON,
    Records,
    fix,
    fractional_unit,
    relax,
    solve,
    write_quantities,
)
from market.clearing.compiled.tree import Tree, backtrack, branch, fix_by_reduced_cost, plant
from market.support.arrays import Flags, Floats
from market.support.jit import compiled, inner

_BEST = np.dtype([("cost", "f8"), ("tolerance", "f8"), ("found", "?"), ("break_ties", "?")])


class Search(NamedTuple):
    """A search that can be paused. `quantity` is the best dispatch so far."""

    problem: Problem
    tree: Tree
    best: Records
    quantity: Floats
    candidate: Floats


@compiled
def start_search(problem: Problem, cutoff: float, break_ties: bool) -> Search:
    """A search for the cheapest dispatch that costs less than `cutoff`."""
    best, count = np.zeros(1, _BEST), len(problem.capacity)
    best[0].cost, best[0].break_ties = cutoff, break_ties
    return Search(problem, plant(problem), best, np.zeros(count), np.zeros(count))


@compiled
def explore(search: Search, nodes: int) -> bool:
    """Visit up to `nodes` nodes. True once the search is complete."""
    tree, best = search.tree, search.best[0]
    for _ in range(nodes):
        bound = solve(tree.lp)
        if _can_improve(search, bound):
            unit = fractional_unit(tree.lp)
            if unit != NO_UNIT:
                fix_by_reduced_cost(tree, best.cost + best.tolerance - bound)
                if tree.lp.units[unit].state == FREE:
                    branch(tree, unit)
                continue
            _keep(search)
        if not backtrack(tree):
            return True
    return False


@inner
def _can_improve(search: Search, bound: float) -> bool:
    best, lp = search.best[0], search.tree.lp
    if bound < best.cost - best.tolerance:
        return True
    if bound > best.cost + best.tolerance or not (best.found and best.break_ties):
        return False
    # Only a tie is left, and no dispatch below this node wins one that its relaxation loses.
    write_quantities(lp, search.candidate)
    return wins_tie(search.candidate, search.quantity, lp.order, lp.demand)


@inner
def _keep(search: Search) -> None:
    best = search.best[0]
    write_quantities(search.tree.lp, search.quantity)
    cost, best.tolerance = dispatch_cost(search.problem, search.quantity)
    best.cost, best.found = min(cost, best.cost), True


@compiled
def quick_search(
    problem: Problem, cutoff: float, break_ties: bool, nodes: int
) -> tuple[bool, bool, Floats]:
    """A whole search in one call: whether it is complete, whether it found anything, and what."""
    search = start_search(problem, cutoff, break_ties)
    return explore(search, nodes), search.best[0].found, search.quantity


@compiled
def list_commitments(problem: Problem, cutoff: float, found: Flags, nodes: int) -> int:
    """Write each undominated commitment that costs less than `cutoff` to a row of `found`.

    Returns how many there are, or -1 if `found` or `nodes` ran out first.
    """
    tree, count = plant(problem), 0
    for _ in range(nodes):
        bound = solve(tree.lp)
        if bound < cutoff:
            fix_by_reduced_cost(tree, cutoff - bound)
            if tree.position[0].free_count > 0:
                unit = fractional_unit(tree.lp)
                branch(tree, tree.pool[0] if unit == NO_UNIT else unit)
                continue
            if count == len(found):
                return -1
            for index, unit_record in enumerate(tree.lp.units):
                found[count, index] = unit_record.state == ON
            count += 1
        if not backtrack(tree):
            return count
    return -1


@compiled
def economic_dispatch(problem: Problem, committed: Flags) -> tuple[bool, Floats]:
    """Whether the committed units can meet the demand, and their least-cost outputs."""
    lp, quantity = relax(problem), np.zeros(len(committed))
    for index, is_on in enumerate(committed):
        fix(lp, index, ON if is_on else OFF)
    feasible = solve(lp) < np.inf
    if feasible:
        write_quantities(lp, quantity)
    return feasible, quantity


@compiled
def relaxed_cost(problem: Problem) -> float:
    """A lower bound on the least cost."""
    return solve(relax(problem))
