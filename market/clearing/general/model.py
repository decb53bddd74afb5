"""The commitment problem: a layout with its bids and its demand."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from market.clearing.general.layout import Layout
from market.schedule import Nodal, Schedule
from market.solvers.program import Program, summing
from market.support.arrays import Flags, Floats

PRECISION = 1e-8  # of HiGHS, relative to the money at stake
_NO_POWER = 1e-9  # MW
_RENT_WEIGHT = 1e-5  # small enough only to break ties, and large enough for HiGHS to see


class Model:
    """`load` is by bus and period. Prices by row are those of energy, then those of reserve."""

    def __init__(
        self, layout: Layout, marginal: Floats, startup: Floats, load: Floats, reserves: Floats
    ) -> None:
        self.layout, self.blocks, self.periods = layout, layout.blocks, layout.periods
        self.marginal_bids, self.startup_bids = marginal, startup
        self.load, self.reserves, self.is_nodal = load.ravel(), reserves, len(load) > 1
        self.has_price = layout.grid.network.has_price(load).ravel()
        self.requirements = np.concatenate([self.load, reserves])
        self.uncoupled = layout.uncoupled.with_cost(layout.costs(marginal, startup))

    @cached_property
    def program(self) -> Program:
        alone = self.uncoupled
        return Program(
            *(alone.cost, alone.lower, alone.upper, alone.is_integer, self.layout.matrix),
            np.concatenate([self.requirements, alone.row_lower]),
            np.concatenate([self.load, np.full(self.periods, np.inf), alone.row_upper]),
        )

    def by_bus(self, values: Floats) -> Floats:
        """Those of the balance rows, as an auction gives them: on one bus, by period alone."""
        balances = values[self.layout.balance_rows]
        return balances.reshape(-1, self.periods) if self.is_nodal else balances

    def split(self, prices: Floats) -> tuple[Floats, Floats]:
        """Those of energy, and those of reserve."""
        return self.by_bus(prices), prices[self.layout.reserve_rows]

    def tidy(self, prices: Floats) -> Floats:
        """Reserve has no negative price, and none where it is not wanted."""
        energy, reserve = self.split(prices)
        return np.append(energy, np.maximum(reserve, 0) * (self.reserves > 0)) + 0.0

    def price_weights(self, schedule: Schedule) -> Floats:
        """By row. Prices that weigh least cost consumers least, and then leave the least rent."""
        if not self.is_nodal:
            return self.requirements
        imports = self.load - self.layout.injections(schedule.quantity)
        return np.append(self.load + _RENT_WEIGHT * imports, self.reserves)

    def program_without(self, absent: Sequence[int]) -> Program:
        """The problem if these blocks did not exist. Their columns stay, to no effect."""
        is_other = ~np.isin(self.layout.block_of_column, absent)
        supply = self.layout.supply @ sparse.diags_array(is_other.astype(np.float64))
        matrix = sparse.vstack([supply, self.uncoupled.matrix], format="csr")
        return replace(self.program, cost=self.program.cost * is_other, matrix=matrix)

    def with_enough_committed(self, program: Program, absent: Sequence[int] = ()) -> Program:
        """With a row for each period that says: commit enough capacity.

        The other rows imply it, but HiGHS finds far better cuts when it is spelt out. It would
        blur the duals, so only a commitment solve gets it.
        """
        layout = self.layout
        present = sparse.diags_array(1.0 * ~np.isin(layout.block_of_column, absent))
        by_period = summing(layout.period_of_row, self.periods)
        shortfalls = by_period @ program.matrix[: len(self.requirements), present.shape[0] :]
        needed = by_period @ self.requirements
        for place, block in enumerate(self.blocks):
            needed -= block.most_uncommitted * (place not in absent)
        rows = sparse.hstack([layout.most_committed @ present, shortfalls])
        return program.with_rows(rows, lower=needed)

    def net_costs(self, prices: Floats) -> Floats:
        """Cost less revenue by column, at these prices by row."""
        net: Floats = self.uncoupled.cost - self.layout.revenue_by_price @ prices
        return net

    def commitment(self, x: Floats) -> Flags:
        on: Floats = self.layout.on @ x[: len(self.uncoupled.cost)]
        return on.reshape(-1, self.periods) > 0.5

    def available(self, schedule: Schedule) -> Flags:
        """The commitment, and every period of a block for which being on costs and forbids nothing.

        Such a block is off only by a convention, and has a say in the marginal prices.
        """
        on = schedule.committed.copy()
        widest = on | self.commitment(self.uncoupled.upper)
        for place in np.flatnonzero((self.startup_bids == 0) & (widest > on).any(axis=1)).tolist():
            on[place] = self.no_dearer(schedule, place, on[place], widest[place])
        return on

    def no_dearer(self, schedule: Schedule, place: int, on: Flags, other: Flags) -> Flags:
        """The `other` commitment of one block, if its schedule allows it at no more cost."""
        block, injection = self.blocks[place], schedule.quantity[place]
        if not block.allows(other, injection, schedule.reserve[place]):
            return on
        usages = [block.usage(each, injection) for each in (on, other)]
        now, then = np.dot(usages, (self.startup_bids[place], 1))
        return other if then <= now else on

    def dispatch_program(self, committed: Flags, program: Program | None = None) -> Program:
        held = self.layout.with_commitment(program or self.program, committed)
        return self.with_exact_reserve(held)

    def with_exact_reserve(self, program: Program) -> Program:
        return program.with_row_bounds(self.layout.reserve_rows, self.reserves, self.reserves)

    def schedule(self, x: Floats) -> Schedule:
        layout, alone = self.layout, self.uncoupled
        x = x[: len(alone.cost)].clip(alone.lower, alone.upper)  # which HiGHS keeps to a tolerance
        supplied = (layout.supply_by_block @ x).reshape(len(self.blocks), 2, -1)
        supplied[np.abs(supplied) < _NO_POWER] = 0.0
        quantity, reserve = supplied.swapaxes(0, 1)
        nodal = self.nodal(x[layout.first_flow :][: layout.grid.flow_columns])
        return self.schedule_of(self.commitment(x) | (quantity != 0), quantity, reserve, nodal)

    def nodal(self, flows: Floats) -> Nodal | None:
        if not self.is_nodal:
            return None
        flows = np.where(np.abs(flows) < _NO_POWER, 0.0, flows).reshape(-1, self.periods)
        load = self.by_bus(self.load)
        return Nodal(self.layout.buses, flows, load, self.has_price.reshape(load.shape))

    def schedule_of(
        self, committed: Flags, quantity: Floats, reserve: Floats, nodal: Nodal | None
    ) -> Schedule:
        operations = zip(self.blocks, committed, quantity, strict=True)
        startups, other_costs = np.array([block.usage(*each) for block, *each in operations]).T
        arrays = committed, quantity, reserve, quantity.sum(axis=1), startups, other_costs
        for array in arrays:
            array.flags.writeable = False
        return Schedule(*arrays, "milp", True, 0.0, None, PRECISION, nodal)

    def bid_costs(self, schedule: Schedule) -> Floats:
        return schedule.costs(self.marginal_bids, self.startup_bids)
