"""The one-period problem as plain arrays, and when two of its numbers count as equal."""

from typing import NamedTuple

import numpy as np

from market.support.arrays import Floats, Indices
from market.support.jit import compiled

# Relative tolerances: wide enough for rounding error, far too narrow for a real difference.
SAME_QUANTITY = 1e-12  # of the demand
SAME_PRICE = 1e-12  # of the terms that make up the price
SAME_COST = 1e-11  # of the gross cost


class Problem(NamedTuple):
    """Problem (1)-(6): k, m, b and f by unit, d, and the units in the order they are listed."""

    capacity: Floats
    min_output: Floats
    marginal: Floats
    startup: Floats
    demand: float
    listing: Indices


class Solution(NamedTuple):
    """What either engine answers."""

    quantity: Floats | None
    """None if no dispatch was found. If also `proven`, there is none."""
    engine: str
    proven: bool
    bound: float
    """No dispatch costs less. Of use only while not `proven`."""
    tie_rule_applied: bool


@compiled
def dispatch_cost(problem: Problem, quantity: Floats) -> tuple[float, float]:
    """The objective (1), and the difference within which another cost ties with it."""
    cost = gross = 0.0
    for unit in range(len(quantity)):
        if quantity[unit] > 0:
            cost += problem.marginal[unit] * quantity[unit] + problem.startup[unit]
            gross += abs(problem.marginal[unit]) * quantity[unit] + problem.startup[unit]
    return cost, SAME_COST * gross


@compiled
def merit_order(problem: Problem) -> Indices:
    """The units by average bid at full output, b + f/k, then as listed."""
    count = len(problem.listing)
    average, size = np.zeros(count), np.zeros(count)
    for place, unit in enumerate(problem.listing):
        if problem.capacity[unit] > 0:
            spread_startup = problem.startup[unit] / problem.capacity[unit]
            average[place] = problem.marginal[unit] + spread_startup
            size[place] = abs(problem.marginal[unit]) + spread_startup
    order = price_order(average, size)
    for rank in range(count):
        order[rank] = problem.listing[order[rank]]
    return order


@compiled
def price_order(prices: Floats, sizes: Floats) -> Indices:
    """A stable argsort in which prices that differ only by rounding are equal."""
    order = np.argsort(prices, kind="mergesort")
    tie_start = 0
    for place in range(1, len(order)):
        item, first = order[place], order[tie_start]
        if prices[item] - prices[first] > SAME_PRICE * max(sizes[item], sizes[first]):
            tie_start = place
        while place > tie_start and order[place - 1] > item:
            order[place] = order[place - 1]
            place -= 1
        order[place] = item
    return order


@compiled
def wins_tie(quantity: Floats, rival: Floats, order: Indices, demand: float) -> bool:
    """Whether `quantity` gives more than `rival` to the first unit in `order` that differs."""
    for unit in order:
        if abs(quantity[unit] - rival[unit]) > SAME_QUANTITY * demand:
            return bool(quantity[unit] > rival[unit])
    return False
