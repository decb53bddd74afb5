"""The least duality gap subject to no losses, by a search over commitments.

Prices that pay for the least-cost schedule would only bring that schedule back. So schedules are
sought at lower prices, on the line from the relaxation's prices up to those. Along it the least
cost without losses, C, and the dual value D both fall, so C(high) - D(low) bounds an interval.
Where there is a single price the line holds them all, and the search is exact. In any other small
market, the commitments are also tried in the order of their cost.
"""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from market.auction import Auction
from market.clearing.general.clearing import dispatch
from market.clearing.general.commitment import commit
from market.pricing.by_price import smallest_adder
from market.pricing.pd.descent import Descent
from market.pricing.pd.gaps import Candidate, Gaps
from market.settlement import Settlement
from market.solvers.highs import Solver
from market.solvers.program import Matrix, Program, summing
from market.support.arrays import Flags, Floats

_MOST_ON_THE_LINE = 4  # commitments: each is a solve as hard as the market's own
_MOST_IF_SMALL, _FEW_SWITCHES = 40, 30
_LARGEST_FOR_DESCENT = 20_000  # entries of the matrix
_EXACT_STEPS, _ROUGH_STEPS = 55, 6
_MOST_TURNS = 5
_DEARER = (0.1, 0.5, 2.0, 20.0)  # times the highest price
_GOLDEN = (math.sqrt(5) - 1) / 2


def price(auction: Auction) -> Settlement:
    search = _Search(auction)
    is_exact, noise = search.run() and auction.schedule.proven, search.gaps.noise
    gap, prices, schedule, is_whole = search.best
    if not is_whole:
        gap, prices, schedule, _ = search.gaps.priced(auction.schedule, penalty=0)
    distance = 0.0 if is_exact or gap - search.bound <= noise else gap - search.bound
    schedule = replace(schedule, proven=not distance, gap=distance / auction.gross_cost)
    prices = search.gaps.model.by_bus(prices)
    prices = prices + smallest_adder(auction, schedule, prices)
    gap = gap if gap > noise else 0.0
    note = (
        f"The duality gap of pd, {gap:,.6g}, is at most {distance:,.6g} above the least possible."
    )
    details = {"duality_gap": gap, "duality_gap_bound": gap - distance}
    note = note * bool(distance) if is_whole else "pd found no prices at which nobody loses."
    settlement = auction.settle(prices, proven=is_whole, details=details, note=note)
    return replace(settlement, schedule=search.gaps.model.with_least_on_links(schedule))


class _Search:
    def __init__(self, auction: Auction) -> None:
        self._auction, self._budget, self.gaps = auction, auction.start_budget(), Gaps(auction)
        self._model, peak = self.gaps.model, self.gaps.peak()
        least_cost = auction.least_cost - auction.schedule.gap * abs(auction.least_cost)
        self.bound, self._highest_value = least_cost - peak.value, peak.value
        self.best = self.gaps.priced(auction.schedule)
        self._slack = max(self.gaps.noise, self._budget.gap * auction.gross_cost)
        top = self.best if self.best.is_whole else self.gaps.priced(auction.schedule, penalty=0)
        self._low, self._rise = peak.prices, top.prices - peak.prices
        if not self._model.is_nodal:  # on a network, that would leave the consistent prices
            self._rise = self._rise.clip(min=0)
        is_level = np.ptp(self._rise) <= 1e-9 * np.abs(top.prices).max()
        self._is_level = self._model.periods == 1 and bool(is_level)
        self._seen: list[Flags] = []

    def run(self) -> bool:
        """True if the best is proven."""
        if self.best.is_whole and self.best.gap - self.bound <= self.gaps.noise:
            return True
        network = self._model.layout.grid.network
        is_free = np.isinf([network.limits, network.min_flows]).all() and not network.islands.any()
        has_one_price = self._model.periods == 1 and bool(is_free) and not self.gaps.may_lose.any()
        is_small = len(self._model.layout.switches) <= _FEW_SWITCHES
        self._finish(self._model.available(self._auction.schedule))
        most_solves = _MOST_IF_SMALL if self._is_level and is_small else _MOST_ON_THE_LINE
        is_done = self._along_the_line(math.inf if has_one_price else most_solves)
        if is_small and not has_one_price:
            self._by_cost()
        for factor in _DEARER:
            if not self.best.is_whole and self._budget.seconds_left:
                self._try_dearer(factor)
        return is_done and has_one_price

    def _try_dearer(self, factor: float) -> None:
        """Where buyers drop out, those who stay may need prices above the line."""
        prices = self._on_line(1) + factor * np.abs(self._on_line(1)).max()
        found = commit(self._model, self.gaps.without_losses(prices), "pd", self._budget)
        if found.x is not None:
            self._finish(self._model.commitment(found.x), prices)

    def _along_the_line(self, most_solves: float) -> bool:
        """True if no better point is left on it."""
        intervals, solves = deque([(0.0, 0.5), (0.5, 1.0)]), 0
        while intervals and solves < most_solves:
            (low, high), solves = intervals.popleft(), solves + 1
            program = self.gaps.without_losses(self._on_line(high))
            if self._try_cheapest(program, self.gaps.dual_value(self._on_line(low))):
                intervals += [(low, (low + high) / 2), ((low + high) / 2, high)]
            if not self._budget.seconds_left:
                return False
        return not intervals

    def _by_cost(self) -> None:
        for _ in range(_MOST_IF_SMALL):
            is_found = self._try_cheapest(self._model.program, self._highest_value)
            if not (is_found and self._budget.seconds_left):
                return

    def _try_cheapest(self, program: Program, dual_value: float) -> bool:
        """Of the commitments that are new, if at this dual value it could beat the best."""
        layout = self._model.layout
        seen = np.array([committed.ravel() & layout.has_commitment for committed in self._seen])
        unseen = program.with_rows((1.0 - 2 * seen) @ layout.on, lower=1 - seen.sum(axis=1))
        unseen = unseen.with_rows(self._twins_in_order, lower=0)
        to_beat = self.best.gap if self.best.is_whole else math.inf
        cutoff, activity = to_beat + dual_value - self._slack, f"pd, schedule {len(seen) + 1}"
        found = commit(self._model, unseen, activity, self._budget, cutoff)
        if found.x is not None:
            self._finish(self._model.commitment(found.x))
        return found.found

    def _finish(self, committed: Flags, prices: Floats | None = None) -> None:
        """Find the best point on the line for one commitment, and go downhill from there."""
        self._seen.append(committed)
        model, gaps = self._model, self.gaps

        def gap_at(share: float) -> float:
            prices = self._on_line(share)
            program = model.dispatch_program(committed, gaps.without_losses(prices))
            return Solver(program).solve("pd, prices").value - gaps.dual_value(prices)

        if prices is None:
            steps = _EXACT_STEPS if self._is_level else _ROUGH_STEPS
            prices = self._on_line(_golden_section(gap_at, steps))
        starts = [self._in_turns(committed, prices)]
        is_convex = len(model.load) == 1 and not gaps.may_lose.any()
        if not is_convex and model.layout.matrix.nnz <= _LARGEST_FOR_DESCENT:
            cheapest = dispatch(model, committed)
            starts.append(gaps.priced(cheapest) if cheapest else None)
            by_gap = {round(each.gap / gaps.noise, 0): each for each in starts if each}
            starts += [self._descent.from_(each) for each in by_gap.values() if each.gap < math.inf]
        for candidate in filter(None, starts):
            if candidate._replace(gap=candidate.gap + gaps.noise / 1000).rank < self.best.rank:
                self.best = candidate

    def _in_turns(self, committed: Flags, prices: Floats) -> Candidate | None:
        """The best outputs at these prices, then the best prices for those, and so on."""
        best = None
        for _ in range(_MOST_TURNS):
            schedule = dispatch(self._model, committed, self.gaps.without_losses(prices))
            if schedule is None or not self._budget.seconds_left:
                break
            candidate = self.gaps.priced(schedule)
            if best and candidate.gap > best.gap - self.gaps.noise:
                break
            best, prices = candidate, candidate.prices
        return best

    @cached_property
    def _twins_in_order(self) -> Matrix:
        """Each is on for no less time than the next, or every swap would count as new."""
        model, last, pairs = self._model, dict[object, int](), []
        for place in self._auction.tie_order:
            kind = model.blocks[place], model.layout.buses[place], self._auction.bids[place]
            pairs += [(last[kind], place)] if kind in last else []
            last[kind] = place
        places = np.arange(len(model.blocks))
        hours_on = summing(places.repeat(model.periods), len(places)) @ model.layout.on
        earlier, later = np.array(pairs, np.int64).reshape(-1, 2).T
        return Matrix(hours_on[earlier] - hours_on[later])

    @cached_property
    def _descent(self) -> Descent:
        return Descent(self.gaps, self._budget)

    def _on_line(self, share: float) -> Floats:
        return self._low + share * self._rise


def _golden_section(function: Callable[[float], float], steps: int) -> float:
    """The minimum on [0, 1] of a convex function that may be infinite up to some point."""
    low, high = 0.0, 1.0
    left, right = 1 - _GOLDEN, _GOLDEN
    values = {high: function(high)}
    if values[high] == math.inf:
        return high
    values |= {share: function(share) for share in (right, left)}
    for _ in range(steps):
        if values[left] < math.inf and values[left] <= values[right]:
            high, right, left = right, left, right - _GOLDEN * (right - low)
            values[left] = function(left)
        else:
            low, left, right = left, right, left + _GOLDEN * (high - left)
            values[right] = function(right)
    return min(values, key=lambda share: (values[share], share))
