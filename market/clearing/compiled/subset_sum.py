"""A dispatch for a fleet of fixed outputs, among which branching may never hit the demand.

It runs the cheapest units, and looks for the rest of the demand among the subsets of a core of
units around the margin, by meeting in the middle (Horowitz and Sahni, 1974).
"""

import numpy as np

from market.clearing.compiled.commitment import economic_dispatch
from market.clearing.compiled.problem import SAME_QUANTITY, Problem, merit_order
from market.support.arrays import Floats, Indices

_HALF_CORE = 21  # 2^42 sums lie closer together than the tolerance on the demand


def dispatch_at_capacities(problem: Problem) -> Floats | None:
    """A cheap dispatch of units whose capacities add up to the demand, if one is found."""
    order = merit_order(problem)
    margin = int(np.searchsorted(problem.capacity[order].cumsum(), problem.demand))
    start = max(0, min(margin - _HALF_CORE, len(order) - 2 * _HALF_CORE))
    core = order[start : start + 2 * _HALF_CORE]
    committed = np.zeros(len(order), dtype=np.bool_)
    committed[order[:start]] = True
    subset = _cheapest_subset(problem, core, problem.demand - problem.capacity[committed].sum())
    if subset is None:
        return None
    committed[subset] = True
    feasible, quantity = economic_dispatch(problem, committed)
    return quantity if feasible else None


def _cheapest_subset(problem: Problem, core: Indices, target: float) -> Indices | None:
    halves, tolerance = (core[::2], core[1::2]), SAME_QUANTITY * problem.demand / 2
    left, right = (_subset_sums(problem.capacity[half]) for half in halves)
    left_order, right_order = np.argsort(-left), np.argsort(right)  # sorted queries are faster
    wanted = target - left[left_order]
    places = np.searchsorted(right[right_order], wanted - tolerance).clip(max=len(right) - 1)
    meet = np.abs(right[right_order[places]] - wanted) <= tolerance
    if not meet.any():
        return None
    pairs = left_order[meet], right_order[places[meet]]
    costs = problem.marginal * problem.capacity + problem.startup
    parts = list(zip(halves, pairs, strict=True))
    best = np.argmin(sum(_subset_sums(costs[half])[subsets] for half, subsets in parts))
    return np.concatenate([half[_members(subsets[best], len(half))] for half, subsets in parts])


def _subset_sums(values: Floats) -> Floats:
    """The bits of each place say which of the values are in its sum."""
    sums = np.zeros(1)
    for value in values:
        sums = np.concatenate([sums, sums + value])
    return sums


def _members(subset: int, size: int) -> Indices:
    return np.flatnonzero(subset >> np.arange(size) & 1)
