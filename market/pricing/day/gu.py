"""Generalized uplift with Δb by unit and period and Δf by unit.

(9)-(11) hold in each period, against the slopes and limits that bind there; (13) and (14) hold
over the day. The unknowns are the prices, x = Δb·q wherever a unit produces, and y = Δf.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from market.arrays import Flags, Floats
from market.auction import Auction
from market.day.prices import slopes
from market.day.program import Matrix, Program
from market.day.quadratic import least_squares
from market.day.solver import Solver
from market.fleet import Unit
from market.pricing.day.losses import needed_revenues
from market.settlement import Settlement

_AT_A_LIMIT = 1e-6  # MW
_ROUNDING = 1e-9  # relative to a typical unit's cost


def price_day(auction: Auction) -> Settlement:
    schedule, problem = auction.schedule, _Problem(auction)
    producing, running = schedule.quantity > 0, schedule.committed.any(axis=1)
    prices, energy_charges, startup_charges = problem.solve()

    marginal_adjustments = np.maximum(0.0, prices - problem.first_slopes)
    marginal_adjustments[producing] = energy_charges / schedule.quantity[producing]
    startup_adjustments = np.zeros(len(auction.fleet))
    startup_adjustments[running] = startup_charges
    charges = (marginal_adjustments * schedule.quantity).sum(axis=1) + startup_adjustments
    return replace(
        auction.settle(prices, -charges),
        marginal_adjustments=marginal_adjustments,
        startup_adjustments=startup_adjustments,
    )


class _Problem:
    def __init__(self, auction: Auction) -> None:
        schedule, self.load = auction.schedule, np.array(auction.demand.load)
        self.gross_cost = auction.gross_cost
        # Where reserve has no price, who holds it is an accident, and limits nobody.
        held = schedule.reserve * (np.asarray(auction.marginal_prices.reserve) > 0)
        floor, ceiling, self.first_slopes = np.empty((3, *held.shape))
        for place, (unit, bid) in enumerate(zip(auction.fleet.units, auction.bids, strict=True)):
            output = schedule.quantity[place]
            below, above = slopes(unit, bid.marginal, output)
            can_fall, can_rise = _room(unit, schedule.committed[place], output, held[place])
            floor[place] = np.where(can_fall | ~can_rise, below, -np.inf)
            ceiling[place] = np.where(can_rise | ~can_fall, above, np.inf)
            self.first_slopes[place] = above

        running = schedule.committed.any(axis=1)
        producing = schedule.quantity[running] > 0
        units, self.period = np.nonzero(producing)
        self.outputs = schedule.quantity[running]
        self.quantity, self.needed = (
            self.outputs[producing],
            needed_revenues(auction, schedule)[running],
        )
        self.floor, self.ceiling = floor[running][producing], ceiling[running][producing]
        cells = np.arange(len(units))
        self.by_unit = Matrix(
            (np.ones(len(cells)), (units, cells)), shape=(len(self.needed), len(cells))
        )

    def solve(self) -> tuple[Floats, Floats, Floats]:
        """The lowest optimal prices, x and y. The constraints hold exactly."""
        prices, x, y = self._optimise()
        noise = _ROUNDING * self.gross_cost / len(y)
        x, y = self._feasible(prices, x * (np.abs(x) > noise), y * (np.abs(y) > noise))
        prices = self._lowest_prices(prices, x, y)
        x, y = self._feasible(prices, x, y)
        # Raising every price and Δb alike changes nothing but the sum of the charges.
        rise = -(x.sum() + y.sum()) / self.quantity.sum()
        return prices + rise, x + rise * self.quantity, y

    def _feasible(self, prices: Floats, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        price = prices[self.period]
        x = np.clip(x, self.quantity * (price - self.ceiling), self.quantity * (price - self.floor))
        return x, np.minimum(y, self.outputs @ prices - self.needed - self.by_unit @ x)

    def _optimise(self) -> list[Floats]:
        periods, cells, units = len(self.load), len(self.quantity), len(self.needed)
        power = self.quantity.mean()
        money = self.gross_cost / cells
        revenue = Matrix((self.quantity / power, (range(cells), self.period)), (cells, periods))
        margin = sparse.hstack([revenue, -sparse.eye_array(cells), Matrix((cells, units))], "csr")
        profit = sparse.hstack(
            [Matrix(self.outputs / power), -self.by_unit, -sparse.eye_array(units)]
        )
        is_charge = np.repeat([0.0, 1.0], [periods, cells + units])

        is_exact = self.floor == self.ceiling
        has_floor, has_ceiling = (
            np.isfinite(end) & ~is_exact for end in (self.floor, self.ceiling)
        )
        floor, ceiling = self.quantity * self.floor, self.quantity * self.ceiling
        equalities = [(Matrix(is_charge[None]), np.zeros(1)), (margin[is_exact], floor[is_exact])]
        at_most = [
            (-margin[has_floor], -floor[has_floor]),
            (margin[has_ceiling], ceiling[has_ceiling]),
            (-profit, -self.needed),
        ]
        rows, limits = zip(*equalities, *at_most, strict=True)
        exact = sum(len(limit) for _, limit in equalities)
        solution = least_squares(
            is_charge, sparse.vstack(rows, "csr"), np.concatenate(limits) / money, exact
        )
        prices, x, y = np.split(money * solution, [periods, periods + cells])
        return [prices / power, x, y]

    def _lowest_prices(self, prices: Floats, x: Floats, y: Floats) -> Floats:
        """The charges are unique, but may leave the prices a range."""
        lower, upper = np.full(len(prices), -np.inf), np.full(len(prices), np.inf)
        np.maximum.at(lower, self.period, self.floor + x / self.quantity)
        np.minimum.at(upper, self.period, self.ceiling + x / self.quantity)
        lower[self.load == 0] = upper[self.load == 0] = prices[self.load == 0] = 0
        needed = np.minimum(self.needed + self.by_unit @ x + y, self.outputs @ prices)
        unit = float(np.abs(prices).mean()) or 1.0
        program = Program.of_rows(needed / unit, np.full(len(needed), np.inf)).with_columns(
            self.outputs,
            self.load,
            np.minimum(lower, prices) / unit,
            np.maximum(upper, prices) / unit,
        )
        return unit * Solver(program).solve_quickly().solution


def _room(unit: Unit, committed: Flags, output: Floats, held: Floats) -> tuple[Flags, Flags]:
    """By period, whether the unit could produce less, and more, its other periods unchanged."""
    limits = unit.dynamics
    if limits.is_renewable:
        least, most = np.array(limits.output_range[: len(output)]).T
        return output > least + _AT_A_LIMIT, output < most - _AT_A_LIMIT
    on = np.concatenate([[limits.initially_on], committed, [True]])
    above = np.append(limits.initial_output, output) - unit.min_output * on[:-1]
    up_slack, down_slack = limits.ramp_up - np.diff(above) - held, limits.ramp_down + np.diff(above)
    most = np.minimum.reduce(
        [
            np.full(len(output), unit.capacity),
            np.where(on[:-2], np.inf, limits.startup_limit),
            np.where(on[2:], np.inf, limits.shutdown_limit),
        ]
    )
    fall = np.minimum.reduce([above[1:], down_slack, np.append(up_slack[1:], np.inf)])
    rise = np.minimum.reduce([most - output - held, up_slack, np.append(down_slack[1:], np.inf)])
    return fall > _AT_A_LIMIT, rise > _AT_A_LIMIT
