"""A day's commitment problem: the units' blocks, tied by the demand and the reserve."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from market.arrays import Flags, Floats
from market.day.blocks import fleet_blocks
from market.day.program import Matrix, Program
from market.demand import Demand
from market.fleet import Fleet
from market.schedule import Schedule
from market.validator import unit_faults

_NO_POWER = 1e-9  # MW


class DayModel:
    """The first rows of `program` are the balance of each period, then its reserve.

    Units are laid out as listed, so that a shuffled list gives twins the same chances.
    """

    def __init__(
        self,
        fleet: Fleet,
        demand: Demand,
        marginal: Floats,
        startup: Floats,
        listing: Sequence[int],
    ) -> None:
        self.fleet, self.demand, self.periods = fleet, demand, demand.periods
        self.marginal_bids, self.startup_bids = marginal, startup
        self.load = np.array(demand.load)
        self.reserves = np.array(demand.reserves or np.zeros(self.periods))
        self.requirements = np.concatenate([self.load, self.reserves])
        self.balance_rows = slice(0, self.periods)
        self.reserve_rows = slice(self.periods, 2 * self.periods)
        self.blocks = fleet_blocks(fleet, self.periods, any(demand.reserves))
        self.unit_costs = [
            b.cost(*bid) for b, *bid in zip(self.blocks, marginal, startup, strict=True)
        ]

        self._listing, listed = list(listing), [self.blocks[unit] for unit in listing]
        self.unit_of_column = np.repeat(listing, [len(block.program.cost) for block in listed])
        self.supply = sparse.hstack([block.supply for block in listed], format="csr")
        self.uncoupled = Program(
            np.concatenate([self.unit_costs[unit] for unit in listing]),
            np.concatenate([block.program.lower for block in listed]),
            np.concatenate([block.program.upper for block in listed]),
            np.concatenate([block.program.is_integer for block in listed]),
            sparse.block_diag([block.program.matrix for block in listed], format="csr"),
            np.concatenate([block.program.row_lower for block in listed]),
            np.concatenate([block.program.row_upper for block in listed]),
        )

    @cached_property
    def program(self) -> Program:
        units = self.uncoupled
        return Program(
            *(units.cost, units.lower, units.upper, units.is_integer),
            sparse.vstack([self.supply, units.matrix], format="csr"),
            np.concatenate([self.requirements, units.row_lower]),
            np.concatenate([self.load, np.full(self.periods, np.inf), units.row_upper]),
        )

    @cached_property
    def on(self) -> Matrix:
        """The map to the commitment, with a row by unit and period. A renewable's is empty."""
        return self._by_unit_and_row([block.on for block in self.blocks])

    @cached_property
    def supply_by_unit(self) -> Matrix:
        """The rows of `supply`, for each unit in turn."""
        return self._by_unit_and_row([block.supply for block in self.blocks])

    def _by_unit_and_row(self, maps: Sequence[Matrix]) -> Matrix:
        listed = sparse.block_diag([maps[unit] for unit in self._listing], format="csr")
        height = maps[0].shape[0]
        rows = np.argsort(self._listing)[:, None] * height + np.arange(height)
        return Matrix(listed[rows.ravel()])

    def program_without(self, units: Sequence[int]) -> Program:
        """The day's problem if these units did not exist. Their columns stay, to no effect."""
        is_other = ~np.isin(self.unit_of_column, units)
        supply = self.supply @ sparse.diags_array(is_other.astype(np.float64))
        matrix = sparse.vstack([supply, self.uncoupled.matrix], format="csr")
        return replace(self.program, cost=self.program.cost * is_other, matrix=matrix)

    def for_commitment(self, program: Program, absent: Sequence[int] = ()) -> Program:
        """With a row for each period that says: commit enough capacity.

        The other rows imply it, but HiGHS finds far better cuts when it is spelt out. It would
        blur the duals, so only a commitment solve gets it.
        """
        most = sparse.hstack([self.blocks[unit].most for unit in self._listing], format="csr")
        shortfalls = program.matrix[: 2 * self.periods, most.shape[1] :]
        present = sparse.diags_array(1.0 * ~np.isin(self.unit_of_column, absent))
        needed = self.load + self.reserves
        for place, unit in enumerate(self.fleet.units):
            if unit.dynamics.is_renewable and place not in absent:
                needed = needed - np.array(unit.dynamics.output_range)[: self.periods, 1]
        rows = [most @ present, shortfalls[self.balance_rows] + shortfalls[self.reserve_rows]]
        return program.with_rows(sparse.hstack(rows, format="csr"), lower=needed)

    def by_unit(self, coefficients: Floats) -> Matrix:
        """A row of coefficients, split into a row for each unit."""
        places = (self.unit_of_column, np.arange(len(coefficients)))
        return Matrix((coefficients, places), shape=(len(self.fleet), len(coefficients)))

    def net_costs(self, prices: Floats) -> Floats:
        """Cost less revenue by column, at these prices of energy and then of reserve."""
        net: Floats = self.uncoupled.cost - prices @ self.supply
        return net

    def commitment(self, x: Floats) -> Flags:
        on: Floats = self.on @ x[: self.on.shape[1]]
        return on.reshape(-1, self.periods) > 0.5

    def available(self, schedule: Schedule) -> Flags:
        """The commitment, and every period of a unit for which being on costs and forbids nothing.

        Such a unit is off only by a convention, and has a say in the marginal prices.
        """
        on = schedule.committed.copy()
        for place in np.flatnonzero((self.startup_bids == 0) & (self.fleet.min_output == 0)):
            unit, output = self.fleet.units[place], schedule.quantity[place]
            if unit.dynamics.is_renewable or unit.capacity == 0:
                continue
            always = (np.arange(self.periods) >= unit.dynamics.hours_held) | on[place]
            now, then = (unit.shape.usage(unit.dynamics, u, output)[1] for u in (on[place], always))
            if then <= now and not any(unit_faults(unit, always, output, schedule.reserve[place])):
                on[place] = always
        return on

    def with_commitment(self, program: Program, committed: Flags) -> Program:
        """The LP that is left once the commitment is fixed."""
        has_column = np.diff(self.on.indptr) > 0
        return program.with_fixed(self.on.indices, committed.ravel()[has_column]).relaxed()

    def dispatch_program(self, committed: Flags, program: Program | None = None) -> Program:
        """That LP, which buys no more reserve than needed."""
        fixed = self.with_commitment(program or self.program, committed)
        return fixed.with_row_bounds(self.reserve_rows, self.reserves, self.reserves)

    def schedule(self, x: Floats) -> Schedule:
        supplied = (self.by_unit(x) @ self.supply.T).toarray()
        supplied[supplied < _NO_POWER] = 0.0
        quantity, reserve = supplied[:, self.balance_rows], supplied[:, self.reserve_rows]
        return self.schedule_of(self.commitment(x) | (quantity > 0), quantity, reserve)

    def schedule_of(self, committed: Flags, quantity: Floats, reserve: Floats) -> Schedule:
        usage = [
            unit.shape.usage(unit.dynamics, *operation)
            for unit, *operation in zip(self.fleet.units, committed, quantity, strict=True)
        ]
        startups, other_costs = np.array(usage).T
        arrays = committed, quantity, reserve, quantity.sum(axis=1), startups, other_costs
        for array in arrays:
            array.flags.writeable = False
        return Schedule(*arrays, "milp", proven=True, tie_rule_applied=None)

    def bid_costs(self, schedule: Schedule) -> Floats:
        return schedule.costs(self.marginal_bids, self.startup_bids)
