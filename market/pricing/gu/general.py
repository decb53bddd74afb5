"""Generalized uplift with Δb by unit and period and Δf by unit.

In place of (9)-(11), each unit's schedule is its best at the prices λ − Δb, with its commitment
held and all its limits in force. (13) and (14) hold over the day.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from market.auction import Auction
from market.clearing.compiled.problem import SAME_COST
from market.clearing.general.backend import model_of
from market.clearing.general.model import Model
from market.clearing.general.optimality import supporting_prices
from market.pricing.by_price import needed_revenues
from market.settlement import Settlement
from market.solvers.highs import Solver
from market.solvers.program import Matrix, Program
from market.solvers.quadratic import least_squares
from market.support.arrays import Flags, Floats
from market.system.fleet import Unit

_ROUNDING = 1e-9  # relative to a typical charge


def price(auction: Auction) -> Settlement:
    model, schedule, quantity = model_of(auction), auction.schedule, auction.schedule.quantity
    if _needs_no_charges(auction):
        prices, proven = auction.marginal_prices.energy, True
        marginal_charges, startup_charges = np.zeros(quantity.shape), np.zeros(len(quantity))
    else:
        prices, marginal_charges, startup_charges, proven = _Problem(auction, model).solve()

    operations = zip(model.blocks, auction.marginal_bids, quantity, strict=True)
    first_slopes = [block.slopes(bid, output) for block, bid, output in operations]
    keeping_idle = np.maximum(marginal_charges, prices - np.array(first_slopes))
    marginal_charges = np.where(quantity > 0, marginal_charges, keeping_idle)
    # The solvers meet (13) and (14) only to their tolerances. Raising every price and Δb alike
    # changes nothing but the sum of the charges.
    margins = ((prices - marginal_charges) * quantity).sum(axis=1)
    startup_charges = np.minimum(startup_charges, margins - needed_revenues(auction, schedule))
    rise = -(np.vdot(marginal_charges, quantity) + startup_charges.sum()) / auction.demand.total
    if abs(rise) > np.finfo(np.float64).eps * np.abs(prices).max():
        prices, marginal_charges = prices + rise, marginal_charges + rise
    charges = (marginal_charges * quantity).sum(axis=1) + startup_charges
    note = "" if proven else "The charges of gu are not proven to be the least."
    return replace(
        auction.settle(prices, -charges, proven=proven, note=note),
        marginal_adjustments=marginal_charges,
        startup_adjustments=startup_charges,
    )


def _needs_no_charges(auction: Auction) -> bool:
    losses = auction.bid_losses(auction.marginal_prices.energy)
    return losses.sum() <= SAME_COST * auction.gross_cost and not _fixed_outputs(auction).any()


class _Problem:
    """The columns are λ, Δb, Δf and the units' multipliers, scaled to about 1."""

    def __init__(self, auction: Auction, model: Model) -> None:
        schedule, self._marginal = auction.schedule, auction.marginal_prices
        self._load, (units, periods) = np.array(auction.demand.load), schedule.quantity.shape
        self._price_unit = auction.gross_cost / auction.demand.total
        power_unit = auction.demand.total / np.count_nonzero(schedule.quantity)
        self._money_unit = self._price_unit * power_unit
        output = schedule.quantity.ravel() / power_unit
        self._ends = np.cumsum([periods, units * periods, units])

        # The price of energy that a unit faces in a period, λ − Δb, and what it makes of it.
        by_period = sparse.vstack([sparse.eye_array(periods)] * units)
        faced = sparse.hstack([by_period, -sparse.eye_array(len(output))], format="csr")
        revenues = sparse.block_diag(list(output.reshape(units, 1, periods))) @ faced

        best = supporting_prices(model, schedule, self._price_unit)
        energy, reserve = np.arange(2 * len(output)).reshape(units, 2, periods).swapaxes(0, 1)
        reserve_prices = np.tile(np.asarray(self._marginal.reserve), units) / self._price_unit
        from_reserve = best.matrix[:, reserve.ravel()] @ reserve_prices
        program = (
            Program.of_rows(best.row_lower - from_reserve, best.row_upper - from_reserve)
            .with_columns(best.matrix[:, energy.ravel()] @ faced, 0, -np.inf)
            .with_columns(Matrix((0, units)), 0, -np.inf)
            .with_columns(best.matrix[:, 2 * len(output) :], 0)
        )

        is_fixed = _fixed_outputs(auction).ravel()
        bids = np.repeat(auction.marginal_bids, periods)[is_fixed] / self._price_unit
        needed = needed_revenues(auction, schedule) / self._money_unit
        runs = schedule.committed.any(axis=1)
        profits = sparse.hstack([revenues, -sparse.eye_array(units)], format="csr")
        sizes = np.concatenate([np.zeros(periods), output, runs])
        program = (
            program.with_rows(faced[is_fixed], bids, bids)  # (9) with (11)
            .with_rows(profits[runs], lower=needed[runs])  # (13)
            .with_rows(sizes[None], 0, 0)  # (14)
        )

        self._weights = np.pad(sizes**2, (0, len(program.cost) - len(sizes)))
        self._idle = periods + np.flatnonzero(output == 0)
        program.lower[self._idle] = 0
        is_idle = np.concatenate([self._load == 0, output == 0, ~runs])
        is_unused = is_idle & (abs(program.matrix).sum(axis=0)[: len(sizes)] == 0)
        is_unused[:periods] = self._load == 0
        self._program = program.with_fixed(np.flatnonzero(is_unused), 0)

    def solve(self) -> tuple[Floats, Floats, Floats, bool]:
        """λ, Δb, Δf, and whether they are proven optimal."""
        x, proven = least_squares(self._weights, self._program)
        charges = np.flatnonzero(self._weights)
        x[charges] *= np.abs(x[charges]) * np.sqrt(self._weights[charges]) > _ROUNDING
        x = self._lowest_prices(self._program.admitting(x).with_fixed(charges, x[charges]))
        prices, marginal, startup, _ = np.split(x, self._ends)
        marginal = marginal.reshape(-1, len(prices)) * self._price_unit
        return prices * self._price_unit, marginal, startup * self._money_unit, proven

    def _lowest_prices(self, program: Program) -> Floats:
        """The charges are unique, but may leave a range to the prices, and to an idle unit's Δb.

        Where λ* has no floor, the price falls below it only if it must: it would fall until it had
        taken all the profit of units that cannot move.
        """
        periods, shares = len(self._load), self._load / self._load.mean()
        floors = np.where(self._marginal.lowest == -np.inf, self._marginal.energy, -np.inf)
        shortfalls = sparse.eye_array(periods, len(program.cost), format="csr")
        priced = replace(program, cost=shares @ shortfalls).with_columns(
            Matrix((0, periods)), 2 * shares
        )
        priced = priced.with_rows(
            sparse.hstack([shortfalls, sparse.eye_array(periods)]), floors / self._price_unit
        )
        x = Solver(priced).solve("gu").solution
        x, idle_charges = x[:-periods], np.isin(np.arange(len(program.cost)), self._idle)
        program = replace(program.admitting(x), cost=idle_charges.astype(np.float64))
        return Solver(program.with_fixed(np.arange(periods), x[:periods])).solve("gu").solution


def _fixed_outputs(auction: Auction) -> Flags:
    """By unit and period, where the paper's rule for m = k holds: λ = b + Δb."""
    is_fixed = np.array([_has_fixed_output(unit) for unit in auction.fleet.units])
    cells: Flags = is_fixed[:, None] & (auction.schedule.quantity > 0)
    return cells


def _has_fixed_output(unit: Unit) -> bool:
    """Whether m = k, and nothing else stops it from choosing each hour between k and 0."""
    limits = unit.dynamics
    is_held = limits.must_run or limits.hours_held or max(limits.min_up, limits.min_down) > 1
    return unit.min_output == unit.capacity and not is_held
