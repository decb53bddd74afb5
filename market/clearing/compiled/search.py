"""The `search` engine: runs the compiled branch and bound against the clock."""

import math

from market.clearing.compiled.commitment import explore, quick_search, relaxed_cost, start_search
from market.clearing.compiled.problem import Problem, Solution, dispatch_cost
from market.solvers.options import Budget

# Compiled code sees neither the clock nor Ctrl-C, so it runs this many nodes at a time.
_SLICE = 50_000
SMALLEST_FLEET_TO_GUESS_FOR = 400
_GUESSED_GAPS = (0.002, 0.03)  # above the relaxation's cost, in mean start-up bids


def solve_by_search(
    problem: Problem, budget: Budget, cutoff: float, break_ties: bool, node_budget: float
) -> Solution:
    is_large = len(problem.capacity) >= SMALLEST_FLEET_TO_GUESS_FOR
    if is_large and cutoff == math.inf and (guessed := _solve_below_a_guess(problem, break_ties)):
        return guessed
    # Nearly every search ends within one slice, and a pausable one costs more to set up.
    complete, found, quantity = quick_search(problem, cutoff, break_ties, _SLICE)
    if not complete:
        search, nodes = start_search(problem, cutoff, break_ties), 0
        while not (complete := explore(search, _SLICE)):
            nodes += _SLICE
            if nodes >= node_budget or budget.seconds_left == 0:
                break
        found, quantity = search.best["found"][0], search.quantity
    bound = -math.inf if complete else relaxed_cost(problem)
    return Solution(quantity if found else None, "search", complete, bound, complete)


def _solve_below_a_guess(problem: Problem, break_ties: bool) -> Solution | None:
    """The optimum, if it costs less than a guess, which fixes nearly all units at the root.

    Without one, each node scans the whole fleet until a good dispatch has been found.
    """
    bound, startup = relaxed_cost(problem), float(problem.startup.mean())
    for guess in (bound + gap * startup for gap in _GUESSED_GAPS):
        complete, found, quantity = quick_search(problem, guess, break_ties, _SLICE)
        cost, tolerance = dispatch_cost(problem, quantity)
        if complete and found and cost + 2 * tolerance < guess:  # so no tie was cut off either
            return Solution(quantity, "search", True, -math.inf, True)
    return None
