"""The parts of the primal-dual problem (26)-(27), each at a given price or commitment.

At price λ the best value of the dual (21) is D(λ) = λd - Σ max(0, k(λ - b) - f), and (27) only
raises a unit's minimum output to f / (λ - b). The objective (26) is then a dispatch cost less
D(λ), which for one commitment is convex in λ.
"""

import numpy as np

from market.clearing.compiled.problem import SAME_PRICE, SAME_QUANTITY, Problem
from market.support.arrays import Flags, Indices
from market.support.jit import compiled, inner


@inner
def _average_bid(problem: Problem, unit: int) -> float:
    if problem.capacity[unit] == 0:
        return np.inf
    return float(problem.marginal[unit] + problem.startup[unit] / problem.capacity[unit])


@inner
def _breakeven_output(problem: Problem, unit: int, price: float) -> float:
    """The least output at which a unit that can break even does so."""
    if problem.startup[unit] == 0:
        return float(problem.min_output[unit])
    if price <= _average_bid(problem, unit):
        return float(problem.capacity[unit])
    needed = problem.startup[unit] / (price - problem.marginal[unit])
    return float(min(max(needed, problem.min_output[unit]), problem.capacity[unit]))


@compiled
def dual_value(problem: Problem, price: float) -> float:
    """D(λ)."""
    value = price * problem.demand
    for unit, capacity in enumerate(problem.capacity):
        value -= max(0.0, capacity * (price - problem.marginal[unit]) - problem.startup[unit])
    return value


@compiled
def without_losses(problem: Problem, price: float) -> Problem:
    """The commitment problem with (27) added at this price."""
    capacity, min_output = np.zeros(len(problem.capacity)), np.zeros(len(problem.capacity))
    for unit, marginal in enumerate(problem.marginal):
        if _average_bid(problem, unit) <= price + SAME_PRICE * (abs(price) + abs(marginal)):
            capacity[unit] = problem.capacity[unit]
            min_output[unit] = _breakeven_output(problem, unit, price)
    return Problem(
        capacity, min_output, problem.marginal, problem.startup, problem.demand, problem.listing
    )


@compiled
def best_price_for(problem: Problem, committed: Flags, by_marginal: Indices) -> float:
    """The lowest price that minimises (26) for one commitment, or inf if no price suits it.

    `by_marginal` sorts the units by marginal bid. Those with neither a start-up bid nor a
    minimum output are there to be used, committed or not, once the price covers them.
    """
    low = -np.inf
    for unit, is_on in enumerate(committed):
        if is_on and not _is_flexible(problem, unit):
            low = max(low, _average_bid(problem, unit))
    if low == -np.inf:
        low = problem.marginal[by_marginal[0]]
    if _is_high_enough(problem, committed, by_marginal, low):
        return low
    step = abs(low) + abs(problem.marginal[by_marginal[0]]) or 1.0
    while not _is_high_enough(problem, committed, by_marginal, low + step):
        step *= 16
        if step == np.inf:
            return np.inf
    high = low + step
    middle = (low + high) / 2
    while middle > low and middle < high:
        if _is_high_enough(problem, committed, by_marginal, middle):
            high = middle
        else:
            low = middle
        middle = (low + high) / 2
    return high


@inner
def _is_flexible(problem: Problem, unit: int) -> bool:
    return bool(problem.startup[unit] == 0 and problem.min_output[unit] == 0)


@inner
def _is_available(problem: Problem, committed: Flags, unit: int, price: float) -> bool:
    return bool(problem.marginal[unit] <= price if _is_flexible(problem, unit) else committed[unit])


@inner
def _is_high_enough(problem: Problem, committed: Flags, by_marginal: Indices, price: float) -> bool:
    """Whether the commitment is feasible at this price, and a higher one would not lower (26)."""
    tolerance = SAME_QUANTITY * problem.demand
    own_minimums = floor = ceiling = willing = 0.0
    for unit, capacity in enumerate(problem.capacity):
        if _average_bid(problem, unit) <= price:
            willing += capacity
        if _is_available(problem, committed, unit, price):
            own_minimums += problem.min_output[unit]
            floor += _breakeven_output(problem, unit, price)
            ceiling += capacity
    most = min(max(problem.demand, own_minimums), problem.demand + tolerance)
    if floor > most or ceiling < problem.demand - tolerance:
        return False
    saving = _saving_rate(problem, committed, by_marginal, price, max(0.0, problem.demand - floor))
    return willing - problem.demand >= saving - tolerance


@inner
def _saving_rate(
    problem: Problem, committed: Flags, by_marginal: Indices, price: float, to_place: float
) -> float:
    """How fast the dispatch cost falls as a rising price frees output from dear units."""
    rate, cheapest_with_room = 0.0, np.inf
    for unit in by_marginal:
        if not _is_available(problem, committed, unit, price):
            continue
        marginal, floor = problem.marginal[unit], _breakeven_output(problem, unit, price)
        if cheapest_with_room == np.inf:
            to_place -= problem.capacity[unit] - floor
            if to_place < 0:
                cheapest_with_room = marginal
        elif floor > problem.min_output[unit]:
            rate += (marginal - cheapest_with_room) * floor / (price - marginal)
    return rate
