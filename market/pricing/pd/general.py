"""The least duality gap subject to no losses, by improving prices and schedule in turn.

Prices that pay for the least-cost schedule would only bring that schedule back. So schedules are
sought at lower prices, on the line from the relaxation's prices up to those. Along it the least
cost without losses, C, and the dual value D both fall, so C(high) - D(low) bounds an interval. In
one period the line holds all prices, and the search is exact.
"""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from market.auction import Auction
from market.clearing.general.backend import model_of
from market.clearing.general.clearing import CLOSED_GAP, dispatch
from market.clearing.general.prices import Relaxation, relaxation
from market.pricing.by_price import beyond_help, needed_revenues, smallest_adder
from market.schedule import Schedule
from market.settlement import Settlement
from market.solvers.highs import Solver
from market.solvers.program import Program
from market.support.arrays import Flags, Floats

_MOST_COMMITMENTS = 4  # each is a solve as hard as the day's own, and over a day proves nothing
_STEPS_IN_ONE_PERIOD, _STEPS_IN_A_DAY = 55, 6
_MOST_TURNS = 5
_GOLDEN = (math.sqrt(5) - 1) / 2


class _Candidate(NamedTuple):
    gap: float
    prices: Floats
    schedule: Schedule


def price(auction: Auction) -> Settlement:
    search = _Search(auction)
    is_exact = search.run() and auction.demand.periods == 1 and auction.schedule.proven
    gap, prices, schedule = search.best
    distance = 0.0 if is_exact or gap - search.bound <= search.noise else gap - search.bound
    schedule = replace(schedule, proven=not distance, gap=distance / search.size)
    prices = prices + smallest_adder(auction, schedule, prices)
    gap = gap if gap > search.noise else 0.0
    note = (
        f"The duality gap of pd, {gap:,.6g}, is at most {distance:,.6g} above the least possible."
    )
    details = {"duality_gap": gap, "duality_gap_bound": gap - distance}
    settlement = auction.settle(prices, details=details, note=note * bool(distance))
    return replace(settlement, schedule=schedule)


class _Search:
    def __init__(self, auction: Auction) -> None:
        self._auction, self._model = auction, model_of(auction)
        self._budget, model = auction.start_budget(), self._model
        self.size = auction.gross_cost
        self.noise = CLOSED_GAP * self.size
        self._reserve_prices = np.asarray(auction.marginal_prices.reserve)
        self._must_break_even = ~beyond_help(auction, auction.schedule)
        # With its price fixed, reserve is a revenue in the dual and no longer a constraint.
        costs = model.net_costs(self._with_reserve(0 * model.load))
        unreserved = model.program.with_row_bounds(model.reserve_rows, -np.inf, np.inf)
        self._relaxed = replace(unreserved, cost=costs)
        self._units_alone = Solver(model.uncoupled.relaxed())

        peak = self._best_prices(self._relaxed)
        self.bound = (
            auction.least_cost - auction.schedule.gap * abs(auction.least_cost) - peak.value
        )
        self.best = self._priced(auction.schedule)
        self._low = peak.prices
        self._rise = np.maximum(0.0, self.best.prices - self._low)
        self._seen: list[Flags] = []

    def run(self) -> bool:
        """True if no better point is left on the line."""
        is_one_period = self._model.periods == 1
        slack = max(self.noise, self._budget.gap * self.size)
        if self.best.gap - self.bound <= self.noise:
            return True
        self._finish(self._auction.schedule.committed)
        intervals = deque([(0.0, 0.5), (0.5, 1.0)])
        solves = 0
        while intervals and (is_one_period or solves < _MOST_COMMITMENTS):
            low, high = intervals.popleft()
            cutoff = self.best.gap + self._dual_value(self._on_line(low)) - slack
            program, solves = self._unseen(self._without_losses(self._on_line(high))), solves + 1
            program = self._model.for_commitment(program)
            found = Solver(program).solve(f"pd, schedule {solves}", self._budget, cutoff)
            if found.x is not None:
                self._finish(self._model.commitment(found.x))
                intervals += [(low, (low + high) / 2), ((low + high) / 2, high)]
            if not found.finished:
                return False
        return not intervals

    def _finish(self, committed: Flags) -> None:
        """Find the best point on the line for one commitment, then leave the line in turns."""
        self._seen.append(committed)

        def gap_at(share: float) -> float:
            prices = self._on_line(share)
            program = self._model.dispatch_program(committed, self._without_losses(prices))
            return Solver(program).solve("pd, prices").value - self._dual_value(prices)

        steps = _STEPS_IN_ONE_PERIOD if self._model.periods == 1 else _STEPS_IN_A_DAY
        prices, last_gap = self._on_line(_golden_section(gap_at, steps)), math.inf
        for _ in range(_MOST_TURNS):
            schedule = dispatch(self._model, committed, self._without_losses(prices))
            if schedule is None or not self._budget.seconds_left:
                return
            candidate = self._priced(schedule)
            if candidate.gap < self.best.gap - self.noise / 1000:
                self.best = candidate
            if candidate.gap > last_gap - self.noise:
                return
            prices, last_gap = candidate.prices, candidate.gap

    def _priced(self, schedule: Schedule) -> _Candidate:
        """With the prices of greatest dual value at which the schedule makes no loss."""
        producing = schedule.energy > 0
        needed = needed_revenues(self._auction, schedule)[producing]
        # A constraint on the prices is a column in the programme whose duals they are.
        best = self._best_prices(
            self._relaxed.with_columns(-schedule.quantity[producing].T, -needed)
        )
        return _Candidate(self._model.bid_costs(schedule).sum() - best.value, best.prices, schedule)

    def _best_prices(self, program: Program) -> Relaxation:
        x, value, prices = relaxation(self._model, self._auction.schedule, program)
        reserve_value = float(self._reserve_prices @ self._model.reserves)
        return Relaxation(x, value + reserve_value, prices[self._model.balance_rows])

    def _dual_value(self, prices: Floats) -> float:
        both = self._with_reserve(prices)
        self._units_alone.set_costs(self._model.net_costs(both))
        return float(both @ self._model.requirements + self._units_alone.solve("pd, prices").value)

    def _without_losses(self, prices: Floats) -> Program:
        model = self._model
        losses = model.by_block(model.net_costs(self._with_reserve(prices)))[self._must_break_even]
        return model.with_exact_reserve(model.program).with_rows(
            losses / self._units_alone.money_unit, upper=0.0
        )

    def _unseen(self, program: Program) -> Program:
        has_column = np.diff(self._model.on.indptr) > 0
        seen = np.array([committed.ravel() & has_column for committed in self._seen])
        return program.with_rows((1.0 - 2 * seen) @ self._model.on, lower=1 - seen.sum(axis=1))

    def _on_line(self, share: float) -> Floats:
        return self._low + share * self._rise

    def _with_reserve(self, prices: Floats) -> Floats:
        return np.concatenate([prices, self._reserve_prices])


def _golden_section(function: Callable[[float], float], steps: int) -> float:
    """The minimum on [0, 1] of a convex function that may be infinite up to some point."""
    low, high = 0.0, 1.0
    left, right = 1 - _GOLDEN, _GOLDEN
    values = {share: function(share) for share in (high, right, left)}
    for _ in range(steps):
        if values[left] < math.inf and values[left] <= values[right]:
            high, right, left = right, left, right - _GOLDEN * (right - low)
            values[left] = function(left)
        else:
            low, left, right = left, right, left + _GOLDEN * (high - left)
            values[right] = function(right)
    return min(values, key=lambda share: (values[share], share))
