"""Convex hull prices: the maximum of the Lagrangian dual of balance and reserve.

By column generation, with the prices held in a box around the best ones so far. The dual value at
any prices is a lower bound. A mix of the units' plans that meets the demand is an upper bound.
The network is convex as it is, and needs no plans.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from market.auction import Auction
from market.clearing.general.backend import model_of
from market.clearing.general.block import Block
from market.clearing.general.prices import relaxation
from market.settlement import Settlement
from market.solvers.duals import ValidDuals
from market.solvers.highs import Solver
from market.solvers.program import Matrix, Program
from market.support.activity import report_activity
from market.support.arrays import Floats

_TARGET_GAP, _EXACT = 1e-6, 1e-10
_FIRST_BOX = 0.005  # of the typical price
_INTEGRAL = 1e-9
_LOWERING_STEPS = 16


class _Point(NamedTuple):
    prices: Floats
    value: float
    best_profits: Floats


def price(auction: Auction) -> Settlement:
    budget, dual = auction.start_budget(), _Dual(auction)
    size = auction.gross_cost
    tolerance = size * (min(budget.gap, _TARGET_GAP) or _EXACT)
    while (distance := dual.upper_bound - dual.best.value) > tolerance and budget.seconds_left:
        report_activity(f"chp, bounds {distance / size:.1e} apart")
        dual.improve(_EXACT * size)
    if distance <= _EXACT * size:
        dual.lower_prices(_EXACT * size)

    prices, reserve_prices = dual.model.split(dual.best.prices)
    lost = np.maximum(0.0, dual.best.best_profits - auction.bid_profits(prices, reserve_prices))
    lower, upper = dual.best.value, max(dual.upper_bound, dual.best.value)
    proven, details = distance <= tolerance, {"dual_value": lower, "dual_upper_bound": upper}
    note = f"The convex hull's value is at least {lower:,.9g} and at most {upper:,.9g}."
    return auction.settle(prices, lost, reserve_prices, proven=proven, details=details, note=note)


class _Dual:
    def __init__(self, auction: Auction) -> None:
        self.model = model = model_of(auction)
        schedule, bids = auction.schedule, (model.marginal_bids, model.startup_bids)
        self._planners = list(map(_Planner, model.blocks, *bids))
        self._weights = model.price_weights(schedule)
        self._plans: dict[tuple[int, bytes], tuple[Floats, float]] = {}
        supplied = np.hstack([schedule.quantity, schedule.reserve])
        for unit, cost in enumerate(auction.bid_costs()):
            self._keep(unit, supplied[unit], cost)
        self.best = self._evaluate(relaxation(model, schedule).prices)
        self.upper_bound = auction.least_cost
        typical = np.abs(self.best.prices).max() or np.abs(model.marginal_bids).max() or 1.0
        self._box = _FIRST_BOX * typical

    def improve(self, noise: float) -> None:
        solver, rows = Solver(self._master()), len(self.best.prices)
        solved, prices = solver.solve("chp"), solver.duals(rows)
        is_boxed_in = solved.solution[: 2 * rows].max() > _INTEGRAL
        if not is_boxed_in:
            self.upper_bound = min(self.upper_bound, solved.value)
        point = self._evaluate(prices)
        if is_boxed_in and point.value >= solved.value - noise:
            self._box *= 2
        if point.value > self.best.value + noise / 2:
            self.best = point

    def lower_prices(self, noise: float) -> None:
        """Of several optimal prices, move to those that cost consumers least.

        If those have no floor, the prices stay where the relaxation's rule for that case put them.
        """
        model, amounts, start = self.model, self._weights, self.best
        is_traded = np.append(model.has_price, model.reserves > 0)
        for _ in range(_LOWERING_STEPS):
            solver = Solver(self._master())
            solver.solve("chp")
            duals = ValidDuals(solver, len(amounts))
            for row in np.flatnonzero(~is_traded).tolist():
                duals.fix(row, self.best.prices[row])
            prices = duals.cheapest(amounts)
            if prices is None or (self.best.prices - prices) @ amounts <= noise:
                return
            if (point := self._evaluate(prices)).value >= self.best.value - noise:
                self.best, self._box = point, 2 * self._box
        self.best = start

    def _master(self) -> Program:
        """The cheapest mix of known plans, which may also trade at the edges of the box."""
        model, ones = self.model, np.ones(len(self._planners))
        unlimited = np.full(model.periods, np.inf)
        rows = Program.of_rows(
            np.concatenate([model.requirements, ones]),
            np.concatenate([model.load, unlimited, ones]),
        )
        trade, centre = sparse.eye_array(len(model.requirements)), self.best.prices
        units = np.array([unit for unit, _ in self._plans])
        supplied, costs = zip(*self._plans.values(), strict=True)
        places = np.column_stack([model.layout.rows_of_block[units], len(centre) + units])
        columns = np.arange(len(units)).repeat(places.shape[1])
        entries = np.column_stack([supplied, np.ones(len(units))]).ravel()
        plans = Matrix((entries, (places.ravel(), columns)), (len(rows.row_lower), len(units)))
        plans.eliminate_zeros()
        mixes = (
            rows.with_columns(trade, centre + self._box)
            .with_columns(-trade, self._box - centre)
            .with_columns(plans, costs)
            .with_columns(
                sparse.eye_array(len(model.load)),
                model.demand.value_of_lost_load,
                0,
                model.most_shed,
            )
        )
        return model.layout.grid.added_to(mixes)

    def _evaluate(self, prices: Floats) -> _Point:
        model, profits = self.model, np.empty(len(self._planners))
        prices = model.tidy(prices)
        for unit, planner in enumerate(self._planners):
            faced = prices[model.layout.rows_of_block[unit]]
            supplied, cost = planner.best_plan(faced)
            profits[unit] = faced @ supplied - cost
            self._keep(unit, supplied, cost)
        rent = model.layout.grid.best_use(model.by_bus(prices)).rent
        overpaid = np.maximum(0, prices[: len(model.load)] - model.demand.value_of_lost_load)
        value = prices @ model.requirements - profits.sum() - rent - overpaid @ model.most_shed
        return _Point(prices, float(value), profits)

    def _keep(self, unit: int, supplied: Floats, cost: float) -> None:
        key = unit, np.append(supplied, cost).round(9).tobytes()
        self._plans.setdefault(key, (supplied, cost))


class _Planner:
    """A unit's most profitable plan as bid. Its relaxation is so tight that it mostly suffices."""

    def __init__(self, block: Block, marginal: float, startup: float) -> None:
        self._block, self._cost = block, np.array([marginal, startup, 1]) @ block.cost_terms
        self._relaxed: Solver | None = None

    def best_plan(self, prices: Floats) -> tuple[Floats, float]:
        program = replace(self._block.program, cost=self._cost - prices @ self._block.supply)
        self._relaxed = self._relaxed or Solver(program.relaxed(), dual_feasibility_tolerance=1e-9)
        self._relaxed.set_costs(program.cost)
        x, integers = self._relaxed.solve_quickly().solution, program.is_integer
        if (np.abs(x - x.round())[integers] > _INTEGRAL).any():
            x = Solver(program).solve_quickly().solution
            fixed = program.with_fixed(integers, x[integers].round()).relaxed()
            x = Solver(fixed).solve_quickly().solution
        return self._block.supply @ x, float(self._cost @ x)
