"""The least-squares problem of generalized uplift, for one schedule and any bids."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from market.auction import Auction
from market.clearing.general.layout import Layout
from market.clearing.general.model import Model
from market.clearing.general.optimality import held_costs, supporting_prices
from market.pricing.by_price import needed_revenues
from market.schedule import Schedule
from market.solvers.highs import Solver
from market.solvers.program import Matrix, Program, summing
from market.solvers.quadratic import LeastSquares
from market.support.arrays import Flags, Floats

_ROUNDING = 1e-9  # relative to a typical charge


def fixed_outputs(layout: Layout, schedule: Schedule) -> Flags:
    """By unit and period, where the paper's rule for m = k holds: λ = b + Δb."""
    is_fixed = np.array([block.is_all_or_nothing for block in layout.blocks])
    cells: Flags = is_fixed[:, None] & (schedule.quantity != 0)
    return cells


class Charges:
    """The columns are λ, Δb, Δf and the multipliers of units and lines, scaled to about 1."""

    def __init__(self, layout: Layout, schedule: Schedule) -> None:
        (units, periods), places = schedule.quantity.shape, layout.balance_rows.stop
        self._power_unit = np.abs(schedule.quantity).sum() / np.count_nonzero(schedule.quantity)
        output = schedule.quantity.ravel() / self._power_unit
        self._ends = np.cumsum([places, units * periods, units])
        self._is_fixed = fixed_outputs(layout, schedule).ravel()
        self._is_short = (
            np.ravel(schedule.places.unserved if schedule.places else np.zeros(places)) > 0
        )
        self._has_trade = (
            layout.injections(np.abs(schedule.quantity)) + np.abs(layout.served(schedule)) > 0
        )
        self._runs = runs = schedule.committed.any(axis=1)

        # The price of energy that a unit faces in a period, λ − Δb, and what it makes of it.
        at_bus = summing(layout.rows_of_block[:, :periods].ravel(), places).T
        faced = sparse.hstack([at_bus, -sparse.eye_array(len(output))], format="csr")
        revenues = summing(np.arange(units).repeat(periods), units).multiply(output) @ faced
        profits = sparse.hstack([revenues, -sparse.eye_array(units)], format="csr")
        sizes = np.concatenate([np.zeros(places), output, runs])

        best, self._can_move = supporting_prices(layout, schedule)
        energy, reserve = np.arange(2 * len(output)).reshape(units, 2, periods).swapaxes(0, 1)
        self._reserves = best.matrix[:, reserve.ravel()]
        program = (
            Program.of_rows(best.row_lower, best.row_upper)
            .with_columns(best.matrix[:, energy.ravel()] @ faced, 0, -np.inf)
            .with_columns(Matrix((0, units)), 0, -np.inf)
            .with_columns(best.matrix[:, 2 * len(output) :], 0)
            .with_rows(faced[self._is_fixed], 0, 0)  # (9) with (11)
            .with_rows(profits[runs], lower=0)  # (13)
            .with_rows(sparse.eye_array(places, format="csr")[self._is_short], lower=0)
            .with_rows(sizes[None], 0, 0)  # (14)
            .joined(layout.consistent_prices(schedule), shared=places)
        )

        self._idle = places + np.flatnonzero(output == 0)
        directions = layout.directions.repeat(periods)[output == 0]
        program.lower[self._idle[directions > 0]] = program.upper[self._idle[directions < 0]] = 0
        is_idle = np.concatenate([np.zeros(places, np.bool_), output == 0, ~runs])
        is_unused = is_idle & (abs(program.matrix).sum(axis=0)[: len(sizes)] == 0)
        self._has_idle_charges = not is_unused[self._idle].all()
        is_unused[:places] = ~layout.has_price(schedule)
        program = program.with_fixed(np.flatnonzero(is_unused), 0)
        self._least = LeastSquares(np.pad(sizes**2, (0, len(program.cost) - len(sizes))), program)
        shortfalls = [sparse.eye_array(places, len(program.cost)), sparse.eye_array(places)]
        self._lowering = program.with_columns(Matrix((0, places)), 0).with_rows(
            sparse.hstack(shortfalls)
        )

    def solve(self, auction: Auction, model: Model) -> tuple[Floats, Floats, Floats, bool]:
        """λ, Δb, Δf, and whether they are proven optimal."""
        unit = auction.gross_cost / np.abs(auction.schedule.quantity).sum()
        shifts, weights = self._shifts(auction, model) / unit, self._least.weights
        x, proven = self._least.solve(shifts)
        charges = np.flatnonzero(weights)
        x[charges] *= np.abs(x[charges]) * np.sqrt(weights[charges]) > _ROUNDING
        held = self._least.program.shifted(shifts).admitting(x).with_fixed(charges, x[charges])
        x = self._lowest_prices(held, auction, model, unit)
        prices, marginal, startup, _ = np.split(x * unit, self._ends)
        by_unit = marginal.reshape(-1, model.periods), startup * self._power_unit
        return model.by_bus(prices), *by_unit, proven

    def _shifts(self, auction: Auction, model: Model) -> Floats:
        """The right-hand sides, which are all that the bids decide."""
        reserve_prices = np.tile(np.asarray(auction.marginal_prices.reserve), len(model.blocks))
        costs = held_costs(model.layout, model.marginal_bids)[self._can_move]
        bids = model.marginal_bids.repeat(model.periods)[self._is_fixed]
        needed = needed_revenues(auction, auction.schedule)[self._runs] / self._power_unit
        scarcity = np.full(self._is_short.sum(), auction.demand.value_of_lost_load)
        shifts = np.concatenate([costs - self._reserves @ reserve_prices, bids, needed, scarcity])
        return np.append(shifts, np.zeros(len(self._least.program.row_lower) - len(shifts)))

    def _lowest_prices(self, held: Program, auction: Auction, model: Model, unit: float) -> Floats:
        """The charges are unique, but may leave a range to the prices, and to an idle unit's Δb.

        Where λ* has no floor, the price falls below it only if it must: it would fall until it had
        taken all the profit of units that cannot move. Likewise where nothing is traded.
        """
        places, marginal = len(model.load), auction.marginal_prices
        shares = model.price_weights(auction.schedule)[:places]
        shares = shares / (np.abs(shares).mean() or 1)
        has_floor = (marginal.lowest.ravel() > -np.inf) & self._has_trade
        floors = np.where(has_floor, -np.inf, marginal.energy.ravel() / unit)
        nothing, no_limit = np.zeros(places), np.full(places, np.inf)
        lowering = replace(
            self._lowering,
            cost=np.concatenate([shares, held.cost[places:], 2 * np.abs(shares)]),
            lower=np.append(held.lower, nothing),
            upper=np.append(held.upper, no_limit),
            row_lower=np.append(held.row_lower, floors),
            row_upper=np.append(held.row_upper, no_limit),
        )
        x = Solver(lowering, money_unit=1 / 64).solve("gu").solution[:-places]
        if not self._has_idle_charges:
            return x
        held = held.admitting(x).with_fixed(np.arange(places), x[:places])
        idle = sparse.eye_array(len(x), format="csr")[self._idle]
        return Solver(held.with_sizes_of(idle)).solve("gu").solution[: len(x)]
