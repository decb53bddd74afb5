"""The commitment problem: the blocks, tied by a balance at each bus and by the reserve."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from market.clearing.general.block import Block
from market.schedule import Schedule
from market.solvers.program import Matrix, Program
from market.support.arrays import Flags, Floats, Indices

_NO_POWER = 1e-9  # MW
_PRECISION = 1e-8  # of HiGHS, relative to the money at stake


class Ties(NamedTuple):
    load: Floats
    """By bus and period."""
    reserves: Floats
    """By period."""
    buses: Indices
    """By block."""


class Model:
    """The first rows of `program` are the balance of each bus and period, then each reserve.

    Blocks are laid out as listed, so that a shuffled list gives twins the same chances.
    """

    def __init__(
        self,
        blocks: Sequence[Block],
        marginal: Floats,
        startup: Floats,
        ties: Ties,
        listing: Sequence[int],
    ) -> None:
        self.blocks, self.marginal_bids, self.startup_bids = blocks, marginal, startup
        self.load, self.reserves = ties.load.ravel(), ties.reserves
        self.periods = len(self.reserves)
        self.requirements = np.concatenate([self.load, self.reserves])
        self.balance_rows = slice(0, len(self.load))
        self.reserve_rows = slice(len(self.load), len(self.requirements))
        self.period_of_row = np.arange(len(self.requirements)) % self.periods
        first_rows = [(bus * self.periods, len(self.load)) for bus in ties.buses]
        tied_rows = np.add.outer(first_rows, np.arange(self.periods)).ravel()
        bids = np.column_stack([marginal, startup, np.ones(len(blocks))])
        self.costs = [bid @ block.cost_terms for bid, block in zip(bids, blocks, strict=True)]

        self._listing, listed = list(listing), [blocks[place].program for place in listing]
        self.block_of_column = np.repeat(listing, [len(program.cost) for program in listed])
        self.supply_by_block = self._by_block_and_row([block.supply for block in blocks])
        self.supply = _summing(tied_rows, len(self.requirements)) @ self.supply_by_block
        self.supply.sort_indices()
        self.uncoupled = Program(
            np.concatenate([self.costs[place] for place in listing]),
            np.concatenate([program.lower for program in listed]),
            np.concatenate([program.upper for program in listed]),
            np.concatenate([program.is_integer for program in listed]),
            sparse.block_diag([program.matrix for program in listed], format="csr"),
            np.concatenate([program.row_lower for program in listed]),
            np.concatenate([program.row_upper for program in listed]),
        )

    @cached_property
    def program(self) -> Program:
        alone = self.uncoupled
        return Program(
            *(alone.cost, alone.lower, alone.upper, alone.is_integer),
            sparse.vstack([self.supply, alone.matrix], format="csr"),
            np.concatenate([self.requirements, alone.row_lower]),
            np.concatenate([self.load, np.full(self.periods, np.inf), alone.row_upper]),
        )

    @cached_property
    def on(self) -> Matrix:
        """The map to the commitment, with a row by block and period."""
        return self._by_block_and_row([block.on for block in self.blocks])

    def _by_block_and_row(self, maps: Sequence[Matrix]) -> Matrix:
        listed = sparse.block_diag([maps[place] for place in self._listing], format="csr")
        height = maps[0].shape[0]
        rows = np.argsort(self._listing)[:, None] * height + np.arange(height)
        return Matrix(listed[rows.ravel()])

    def split(self, prices: Floats) -> tuple[Floats, Floats]:
        """Those of energy, and those of reserve."""
        return prices[self.balance_rows], prices[self.reserve_rows]

    def tidy(self, prices: Floats) -> Floats:
        """Reserve has no negative price, and none where it is not wanted."""
        energy, reserve = self.split(prices)
        return np.append(energy, np.maximum(reserve, 0) * (self.reserves > 0)) + 0.0

    def program_without(self, absent: Sequence[int]) -> Program:
        """The problem if these blocks did not exist. Their columns stay, to no effect."""
        is_other = ~np.isin(self.block_of_column, absent)
        supply = self.supply @ sparse.diags_array(is_other.astype(np.float64))
        matrix = sparse.vstack([supply, self.uncoupled.matrix], format="csr")
        return replace(self.program, cost=self.program.cost * is_other, matrix=matrix)

    def for_commitment(self, program: Program, absent: Sequence[int] = ()) -> Program:
        """With a row for each period that says: commit enough capacity.

        The other rows imply it, but HiGHS finds far better cuts when it is spelt out. It would
        blur the duals, so only a commitment solve gets it.
        """
        most = sparse.hstack([self.blocks[b].most_committed for b in self._listing], format="csr")
        present = sparse.diags_array(1.0 * ~np.isin(self.block_of_column, absent))
        by_period = _summing(self.period_of_row, self.periods)
        shortfalls = by_period @ program.matrix[: len(self.requirements), most.shape[1] :]
        needed = by_period @ self.requirements
        for place, block in enumerate(self.blocks):
            needed -= block.most_uncommitted * (place not in absent)
        return program.with_rows(sparse.hstack([most @ present, shortfalls]), lower=needed)

    def by_block(self, coefficients: Floats) -> Matrix:
        """A row of coefficients, split into a row for each block."""
        places = (self.block_of_column, np.arange(len(coefficients)))
        return Matrix((coefficients, places), shape=(len(self.blocks), len(coefficients)))

    def net_costs(self, prices: Floats) -> Floats:
        """Cost less revenue by column, at these prices of energy and then of reserve."""
        net: Floats = self.uncoupled.cost - prices @ self.supply
        return net

    def commitment(self, x: Floats) -> Flags:
        on: Floats = self.on @ x[: self.on.shape[1]]
        return on.reshape(-1, self.periods) > 0.5

    def available(self, schedule: Schedule) -> Flags:
        """The commitment, and every period of a block for which being on costs and forbids nothing.

        Such a block is off only by a convention, and has a say in the marginal prices.
        """
        on = schedule.committed.copy()
        widest = on | self.commitment(self.uncoupled.upper)
        for place in np.flatnonzero(self.startup_bids == 0).tolist():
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

    def with_commitment(self, program: Program, committed: Flags) -> Program:
        """The LP that is left once the commitment is fixed."""
        has_column = np.diff(self.on.indptr) > 0
        return program.with_fixed(self.on.indices, committed.ravel()[has_column]).relaxed()

    def dispatch_program(self, committed: Flags, program: Program | None = None) -> Program:
        return self.with_exact_reserve(self.with_commitment(program or self.program, committed))

    def with_exact_reserve(self, program: Program) -> Program:
        return program.with_row_bounds(self.reserve_rows, self.reserves, self.reserves)

    def schedule(self, x: Floats) -> Schedule:
        x = np.maximum(x, self.uncoupled.lower)  # which HiGHS keeps only to a tolerance
        supplied = (self.supply_by_block @ x).reshape(len(self.blocks), 2, -1)
        supplied[np.abs(supplied) < _NO_POWER] = 0.0
        quantity, reserve = supplied.swapaxes(0, 1)
        return self.schedule_of(self.commitment(x) | (quantity != 0), quantity, reserve)

    def schedule_of(self, committed: Flags, quantity: Floats, reserve: Floats) -> Schedule:
        operations = zip(self.blocks, committed, quantity, strict=True)
        startups, other_costs = np.array([block.usage(*each) for block, *each in operations]).T
        arrays = committed, quantity, reserve, quantity.sum(axis=1), startups, other_costs
        for array in arrays:
            array.flags.writeable = False
        return Schedule(*arrays, "milp", True, tie_rule_applied=None, precision=_PRECISION)

    def bid_costs(self, schedule: Schedule) -> Floats:
        return schedule.costs(self.marginal_bids, self.startup_bids)


def _summing(targets: Indices, rows: int) -> Matrix:
    """The matrix that adds each row of another into the row that `targets` gives for it."""
    return Matrix((np.ones(len(targets)), (targets, np.arange(len(targets)))), (rows, len(targets)))
