"""The search of `price_search` for many variants of an auction, with no clock to watch."""

import numpy as np

from market.clearing.compiled.commitment import list_commitments
from market.clearing.compiled.problem import SAME_PRICE, Problem
from market.clearing.compiled.variants import (
    Rows,
    copy_into,
    owner_runs,
    search,
    search_below,
    variant,
)
from market.pricing.pd.candidates import Candidate, beats, evaluate, finish, gap_to_beat
from market.pricing.pd.kernel import dual_value, without_losses
from market.support.arrays import Flags, Floats, Indices
from market.support.jit import compiled

_MOST_INTERVALS, _LISTING_NODES = 200, 20_000


@compiled
def optimise_variants(rows: Rows, by_marginal: Indices, lowest: Floats, highest: Floats) -> Floats:
    """The price of each, or NaN where that was too hard. The outputs become those of the optima."""
    prices = np.zeros(len(lowest))
    for row in range(len(prices)):
        problem, quantity = variant(rows, row), rows.quantity[row]
        if owner_runs(rows, row) or _may_break_even(problem, rows.owned, highest[row]):
            best, is_proven = _search(
                problem, by_marginal[row], quantity, lowest[row], highest[row]
            )
            complete, found, preferred = search_below(
                without_losses(problem, best.price), best.quantity
            )
            prices[row] = best.price if is_proven and complete and found else np.nan
            copy_into(quantity, preferred)
    return prices


@compiled
def _may_break_even(problem: Problem, units: Indices, price: float) -> bool:
    capacity, offered = without_losses(problem, price).capacity, 0.0
    for unit in units:
        offered += capacity[unit]
    return offered > 0


@compiled
def _search(
    problem: Problem, order: Indices, least_cost: Floats, low: float, high: float
) -> tuple[Candidate, bool]:
    seen = [_running(least_cost)][:0]
    best = _consider(
        problem, order, _running(least_cost), seen, evaluate(problem, high, least_cost)
    )
    intervals = [(low, high, 0)]
    for _ in range(_MOST_INTERVALS):
        if not intervals:
            return best, True
        low, high, depth = intervals.pop()
        restricted, dual = without_losses(problem, high), dual_value(problem, low)
        cutoff = gap_to_beat(best, low) + dual
        complete, found, cheapest = search(restricted, cutoff, False)
        if not complete:
            break
        if found:
            best = _consider(problem, order, _running(cheapest), seen, best)
        if found and high - low > SAME_PRICE * abs(high):
            listed = np.zeros((4 + 2 * depth, len(order)), np.bool_)
            cutoff = gap_to_beat(best, low) + dual
            count = list_commitments(restricted, cutoff, listed, int(_LISTING_NODES))
            for place in range(count):
                best = _consider(problem, order, listed[place], seen, best)
            middle = (low + high) / 2
            if count < 0 and low < middle < high:
                intervals += [(middle, high, depth + 1), (low, middle, depth + 1)]
    return best, False


@compiled
def _consider(
    problem: Problem, order: Indices, committed: Flags, seen: list[Flags], best: Candidate
) -> Candidate:
    for other in seen:
        differences = 0
        for unit, is_on in enumerate(committed):
            differences += is_on != other[unit]
        if not differences:
            return best
    seen.append(committed)
    candidate = finish(problem, committed, order)
    return candidate if beats(candidate, best) else best


@compiled
def _running(quantity: Floats) -> Flags:
    return quantity > 0
