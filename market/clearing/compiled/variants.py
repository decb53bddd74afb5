"""The least-cost dispatches of many auctions that differ only in some bids.

Where one unit's bid varies, few need a search. Each dispatch costs a plane in that bid, and one
that is cheapest at two values of b is cheapest between them (Eisner and Severance, 1976). A higher
f changes only whether the unit runs at all.
"""

from typing import NamedTuple

import numpy as np

from market.clearing.compiled.commitment import quick_search
from market.clearing.compiled.problem import Problem, dispatch_cost
from market.support.arrays import Flags, Floats, Indices
from market.support.jit import compiled

_NODES = 50_000  # for one search; a harder one is left to the caller
_MOST_PROBES = 64  # near a cost of zero, rounding error can split a span for ever
_CLEAR = 4  # tolerances between two costs, so that neither can tie with the other
_BEYOND = 1e-6  # of the largest b: the margin that puts each bid inside the range explored


class Rows(NamedTuple):
    """The variants of a problem, whose bids and outputs are by variant and unit."""

    problem: Problem
    marginal: Floats
    startup: Floats
    quantity: Floats
    owned: Indices
    """The units whose profit is in question."""


@compiled
def variant(rows: Rows, row: int) -> Problem:
    capacity, min_output, _, _, demand, listing = rows.problem
    return Problem(capacity, min_output, rows.marginal[row], rows.startup[row], demand, listing)


@compiled
def owner_runs(rows: Rows, row: int) -> bool:
    output = 0.0
    for unit in rows.owned:
        output += rows.quantity[row, unit]
    return output > 0


@compiled
def owned_costs(rows: Rows, marginal: Floats, startup: Floats) -> Floats:
    """By variant and owned unit, at these values of b and f: a row for each variant, or one."""
    costs = np.zeros((len(rows.quantity), len(rows.owned)))
    for row in range(len(costs)):
        for place, unit in enumerate(rows.owned):
            output, own = rows.quantity[row, unit], row % len(marginal)
            costs[row, place] = marginal[own, unit] * output + startup[own, unit] * (output > 0)
    return costs


@compiled
def search(problem: Problem, cutoff: float, break_ties: bool) -> tuple[bool, bool, Floats]:
    """The conversions keep numba from compiling `quick_search` anew for each literal."""
    return quick_search(problem, float(cutoff), bool(break_ties), int(_NODES))


@compiled
def search_below(problem: Problem, rival: Floats) -> tuple[bool, bool, Floats]:
    """With the tie rule, and sped up by a dispatch that is known to be feasible."""
    cost, tolerance = dispatch_cost(problem, rival)
    return search(problem, np.nextafter(cost + 1000 * tolerance, np.inf), True)


@compiled
def fill_in_bids(rows: Rows, movers: Indices, bids: Floats) -> None:
    """`bids` are by variant, mover, and b or f. All other units keep the problem's."""
    for row in range(len(bids)):
        copy_into(rows.marginal[row], rows.problem.marginal)
        copy_into(rows.startup[row], rows.problem.startup)
        for place, unit in enumerate(movers):
            rows.marginal[row, unit], rows.startup[row, unit] = (
                bids[row, place, 0],
                bids[row, place, 1],
            )


@compiled
def dispatch_variants(rows: Rows, is_known: Flags) -> bool:
    """Fill in the outputs that are not yet known. False if some were too hard."""
    mover = _only_mover(rows)
    if mover >= 0 and not is_known[0]:
        _dispatch_by_planes(rows, mover, is_known)
    are_all_known = True
    for row in range(len(is_known)):
        if not is_known[row]:
            if row and is_known[row - 1]:
                complete, found, outputs = search_below(variant(rows, row), rows.quantity[row - 1])
            else:
                complete, found, outputs = search(variant(rows, row), np.inf, True)
            is_known[row] = complete and found
            copy_into(rows.quantity[row], outputs)
        are_all_known &= is_known[row]
    return are_all_known


@compiled
def copy_into(target: Floats, source: Floats) -> None:
    """Assigning to a slice takes numba seconds to compile."""
    for place, value in enumerate(source):
        target[place] = value


@compiled
def _only_mover(rows: Rows) -> int:
    """The one unit whose bid varies, or -1."""
    marginal, startup, mover = rows.marginal, rows.startup, -1
    for row in range(1, len(marginal)):
        for unit in range(marginal.shape[1]):
            if marginal[row, unit] != marginal[0, unit] or startup[row, unit] != startup[0, unit]:
                if mover >= 0 and unit != mover:
                    return -1
                mover = unit
    return mover


@compiled
def _dispatch_by_planes(rows: Rows, mover: int, is_known: Flags) -> None:
    k, m, _, _, demand, listing = rows.problem
    own = Problem(
        k.copy(), m.copy(), rows.marginal[0].copy(), rows.startup[0].copy(), demand, listing
    )
    planes = _planes(own, mover, rows.marginal[:, mover], rows.startup[:, mover])
    for row in range(len(is_known) if planes else 0):
        cheapest, _, is_known[row] = _cheapest(variant(rows, row), planes)
        copy_into(rows.quantity[row], planes[cheapest])


@compiled
def _planes(problem: Problem, mover: int, marginals: Floats, startups: Floats) -> list[Floats]:
    """Each dispatch that is cheapest at one of these bids, or none if a search was too hard."""
    low, high = np.inf, -np.inf
    for row, marginal in enumerate(marginals):
        low, high = min(low, marginal), max(high, marginal)
        problem.startup[mover] = min(problem.startup[mover], startups[row])
    margin = _BEYOND * (max(abs(low), abs(high)) or 1.0)

    limits = problem.capacity[mover], problem.min_output[mover]
    problem.capacity[mover] = problem.min_output[mover] = 0
    complete, found, without = search(problem, np.inf, True)
    problem.capacity[mover], problem.min_output[mover] = limits
    planes = [without][: int(found)]
    left, left_complete = _probe(problem, mover, low - margin, planes)
    right, right_complete = _probe(problem, mover, high + margin, planes)
    complete &= left_complete and right_complete
    spans = [(low - margin, left, high + margin, right)]
    probes = 0
    while spans and planes and complete:
        low, left, high, right = spans.pop()
        slope = planes[left][mover] - planes[right][mover]
        if slope > 0 and _any_between(marginals, low - margin, high + margin):
            problem.marginal[mover] = low
            lead = (
                dispatch_cost(problem, planes[right])[0] - dispatch_cost(problem, planes[left])[0]
            )
            crossing = low + lead / slope
            middle, complete = _probe(problem, mover, crossing, planes)
            cost, tolerance = dispatch_cost(problem, planes[middle])
            if cost < dispatch_cost(problem, planes[left])[0] - tolerance:
                spans += [(low, left, crossing, middle), (crossing, middle, high, right)]
            probes += 1
            complete &= probes < _MOST_PROBES
    return planes[: len(planes) * complete]


@compiled
def _probe(problem: Problem, mover: int, marginal: float, planes: list[Floats]) -> tuple[int, bool]:
    """The cheapest plane at this b, which may be a new one; and whether that is proven."""
    problem.marginal[mover] = marginal
    cheapest, cutoff, _ = _cheapest(problem, planes)
    complete, found, quantity = search(problem, cutoff, True)
    if found:
        cheapest = len(planes)
        planes.append(quantity)
    return cheapest, complete


@compiled
def _cheapest(problem: Problem, planes: list[Floats]) -> tuple[int, float, bool]:
    """Its place, the cost that another would have to beat, and whether none here comes near."""
    place, least, second, slack = 0, np.inf, np.inf, 0.0
    for index, plane in enumerate(planes):
        cost, tolerance = dispatch_cost(problem, plane)
        if cost < least:
            place, least, second, slack = index, cost, least, tolerance
        else:
            second = min(second, cost)
    return place, least - slack, second > least + _CLEAR * slack


@compiled
def _any_between(values: Floats, low: float, high: float) -> bool:
    for value in values:  # noqa: SIM110 (numba has no generator expressions)
        if low <= value <= high:
            return True
    return False
