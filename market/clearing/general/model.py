"""The commitment problem: a layout with its bids and its demand."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from market.clearing.general.layout import Layout
from market.schedule import Places, Schedule
from market.solvers.program import Program, summing
from market.support.arrays import Flags, Floats, read_only
from market.system.demand import Demand

PRECISION = 1e-8  # of HiGHS, relative to the money at stake
_NO_POWER = 1e-9  # MW
_NO_PRICE = 1e-14  # of the largest cost
_RENT_WEIGHT = 1e-5  # small enough only to break ties, and large enough for HiGHS to see


class Model:
    """Prices by row are those of energy, then those of reserve."""

    def __init__(self, layout: Layout, marginal: Floats, startup: Floats, demand: Demand) -> None:
        self.layout, self.blocks, self.periods = layout, layout.blocks, layout.periods
        self.marginal_bids, self.startup_bids, self.demand = marginal, startup, demand
        load = layout.grid.network.load(demand)
        self.reserves = np.array(demand.reserves or np.zeros(self.periods))
        self.load, self.is_nodal = load.ravel(), len(load) > 1
        self.requirements = np.concatenate([self.load, self.reserves])
        self.most_shed = self.load.clip(min=0) * demand.may_be_shed
        self.uncoupled = layout.uncoupled.with_cost(layout.costs(marginal, startup))
        if demand.may_be_shed:
            self.uncoupled.cost[layout.first_shed :] = demand.value_of_lost_load
            upper = np.append(self.uncoupled.upper[: layout.first_shed], self.most_shed)
            self.uncoupled = replace(self.uncoupled, upper=upper)
        can_consume = layout.directions <= 0
        self.is_two_sided = bool(can_consume.any()) or demand.may_be_shed
        consumers = np.bincount(layout.buses, can_consume, len(load)).astype(np.float64)
        self.has_price = layout.grid.network.has_price(np.abs(load) + consumers[:, None]).ravel()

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
        is_zero = np.abs(prices) <= _NO_PRICE * np.abs(self.uncoupled.cost).max()
        energy, reserve = self.split(np.where(is_zero, 0.0, prices))
        return np.append(energy, np.maximum(reserve, 0) * (self.reserves > 0)) + 0.0

    def price_weights(self, schedule: Schedule) -> Floats:
        """By row. Prices that weigh least cost consumers least, and then leave the least rent."""
        if schedule.places is None:
            return self.requirements
        layout = self.layout
        bought = layout.injections(-schedule.quantity * (layout.directions < 0)[:, None])
        consumed = layout.served(schedule) + bought
        if self.is_two_sided:  # so that a price at which nothing is consumed is its lowest too
            consumed[self.has_price & (consumed == 0)] = _RENT_WEIGHT / 100 * (consumed.max() or 1)
        return np.append(consumed + _RENT_WEIGHT * layout.imports(schedule), self.reserves)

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
        owners = layout.block_of_column[: layout.first_shed]
        present = sparse.diags_array(1.0 * ~np.isin(owners, absent))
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
        supplied = _without_dust(layout.supply_by_block @ x).reshape(len(self.blocks), 2, -1)
        quantity, reserve = supplied.swapaxes(0, 1)
        flows = x[layout.first_flow :][: layout.grid.flow_columns]
        shed = _without_dust(x[layout.first_shed :])
        committed = self.commitment(x) | (quantity != 0)
        usage = self._usage(committed, quantity)
        arrays = committed, quantity, reserve, quantity.sum(axis=1), *usage
        for array in arrays:
            array.flags.writeable = False
        return Schedule(
            *arrays,
            engine="milp",
            proven=True,
            tie_rule_applied=None,
            precision=PRECISION,
            places=self.places(flows, shed if len(shed) else 0 * self.load),
            charging=self._charging(x, quantity),
            shortage_cost=self.demand.value_of_lost_load * float(shed.sum()),
        )

    def places(self, flows: Floats, unserved: Floats) -> Places | None:
        if not (self.is_nodal or self.is_two_sided):
            return None
        arrays = _without_dust(flows), self.load, self.has_price, unserved
        by_period: list[Any] = [each.reshape(-1, self.periods) for each in arrays]
        return Places(self.layout.buses, *by_period)

    def with_least_on_links(self, schedule: Schedule) -> Schedule:
        grid, places = self.layout.grid, schedule.places
        if places is None or not places.flows[grid.network.is_link].any():
            return schedule
        flows = grid.with_least_on_links(places.flows)
        return replace(schedule, places=self.places(flows, places.unserved))

    def with_other_commitment(self, schedule: Schedule, committed: Flags) -> Schedule:
        startups, other_costs = self._usage(committed, schedule.quantity)
        committed.flags.writeable = False
        return replace(schedule, committed=committed, startups=startups, other_costs=other_costs)

    def _usage(self, committed: Flags, quantity: Floats) -> tuple[Floats, Floats]:
        operations = zip(self.blocks, committed, quantity, strict=True)
        startups, other_costs = read_only([block.usage(*each) for block, *each in operations]).T
        return startups, other_costs

    def _charging(self, x: Floats, quantity: Floats) -> Floats | None:
        if self.layout.charging is None:
            return None
        charging = _without_dust(self.layout.charging @ x).reshape(quantity.shape)
        operations = zip(self.blocks, self.marginal_bids, quantity, charging, strict=True)
        return read_only([block.needed_charging(*each) for block, *each in operations])

    def cost(self, schedule: Schedule) -> float:
        """As bid."""
        costs = schedule.costs(self.marginal_bids, self.startup_bids)
        return float(costs.sum()) + schedule.shortage_cost


def _without_dust(power: Floats) -> Floats:
    return np.where(np.abs(power) < _NO_POWER, 0.0, power)
