"""The blocks and the network as one matrix, which bids and demand do not change."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from typing import Any, TypeVar

import numpy as np
from scipy import sparse

from market.clearing.general.block import Block
from market.clearing.general.grid import Grid
from market.schedule import Schedule
from market.solvers.program import Matrix, Program, on_diagonal, summing
from market.support.arrays import Flags, Floats, Indices

Built = TypeVar("Built")

_LEAST_WEIGHT = 1e-8


class Layout:
    """The first rows of `matrix` are the balance of each bus and period, then each reserve.

    Blocks are laid out as listed, so that a shuffled list gives twins the same chances. Then
    come the columns of the network and of any load that may be shed, as one block more.
    """

    def __init__(
        self,
        blocks: Sequence[Block],
        buses: Indices,
        grid: Grid,
        listing: Sequence[int],
        sheds: bool = False,
    ) -> None:
        self.blocks, self.buses, self.grid, self._listing = blocks, buses, grid, list(listing)
        self.periods, balances = grid.periods, grid.supply.shape[0]
        self.balance_rows = slice(0, balances)
        self.reserve_rows = slice(balances, balances + self.periods)
        self.period_of_row = np.arange(self.reserve_rows.stop) % self.periods
        first_rows = np.column_stack([buses * self.periods, np.full(len(buses), balances)])
        self.rows_of_block = np.add.outer(first_rows, np.arange(self.periods)).reshape(
            len(buses), -1
        )
        """Where its injections go, and then its reserves."""

        shedding = Program.of_columns(np.zeros(balances * sheds), np.full(balances * sheds, np.inf))
        listed = [*(blocks[place].program for place in listing), grid.program, shedding]
        widths = [len(program.cost) for program in listed]
        self.block_of_column = np.repeat([*listing, len(blocks), len(blocks)], widths)
        self.first_flow, self.first_shed = sum(widths[:-2]), sum(widths[:-1])
        terms = [blocks[place].cost_terms for place in listing]
        self._cost_terms = np.hstack([*terms, np.zeros((3, sum(widths[-2:])))])
        self.supply_by_block = self._by_block_and_row([block.supply for block in blocks])
        self.charging = None
        if any(block.charging is not None for block in blocks):
            nothing = cache(Matrix)
            maps = [nothing(b.on.shape) if b.charging is None else b.charging for b in blocks]
            self.charging = self._by_block_and_row(maps)
        others = [
            Matrix((balances, self.first_flow)),
            grid.supply,
            sparse.eye_array(balances, widths[-1]),
        ]
        carried = sparse.hstack(others, format="csr")
        carried.resize((self.reserve_rows.stop, carried.shape[1]))
        tied = summing(self.rows_of_block.ravel(), self.reserve_rows.stop)
        self.supply = Matrix(tied @ self.supply_by_block + carried)
        self.supply.sort_indices()
        self.uncoupled = Program(
            np.zeros(len(self.block_of_column)),
            np.concatenate([program.lower for program in listed]),
            np.concatenate([program.upper for program in listed]),
            np.concatenate([program.is_integer for program in listed]),
            on_diagonal([program.matrix for program in listed]),
            np.concatenate([program.row_lower for program in listed]),
            np.concatenate([program.row_upper for program in listed]),
        )
        self.matrix = sparse.vstack([self.supply, self.uncoupled.matrix], format="csr")

        self.on = self._by_block_and_row([block.on for block in blocks])
        """The map to the commitment, with a row by block and period."""
        self.has_commitment = np.diff(self.on.indptr) > 0
        columns = self.on.indices
        self.switches = np.sort(columns[(self.uncoupled.lower < self.uncoupled.upper)[columns]])
        """The columns of the commitments that are open."""

    def _by_block_and_row(self, maps: Sequence[Matrix]) -> Matrix:
        listed = on_diagonal([maps[place] for place in self._listing])
        height = maps[0].shape[0]
        listed.resize((listed.shape[0], len(self.block_of_column)))
        rows = np.argsort(self._listing)[:, None] * height + np.arange(height)
        return Matrix(listed[rows.ravel()])

    @cached_property
    def by_kind(self) -> tuple[Indices, Indices]:
        """The columns and rows in an order that no listing changes, but for twins."""
        firsts: dict[tuple[Block, int], int] = {}
        places = enumerate(zip(self.blocks, self.buses.tolist(), strict=True))
        kinds = np.array([*(firsts.setdefault(kind, at) for at, kind in places), len(self.blocks)])
        heights = [len(self.blocks[place].program.row_lower) for place in self._listing]
        rows = np.append([-1] * self.supply.shape[0], kinds[self._listing].repeat(heights))
        return kinds[self.block_of_column].argsort(kind="stable"), rows.argsort(kind="stable")

    @cached_property
    def most_committed(self) -> Matrix:
        """By period, what the commitments allow in all."""
        maps = [self.blocks[place].most_committed for place in self._listing]
        network = Matrix((self.periods, len(self.grid.program.cost)))
        return Matrix(sparse.hstack([*maps, network], format="csr"))

    @cached_property
    def output_by_block(self) -> Matrix:
        """The map to the injections, with a row by block and period."""
        rows = np.add.outer(2 * self.periods * np.arange(len(self.blocks)), range(self.periods))
        return Matrix(self.supply_by_block[rows.ravel()])

    @cached_property
    def directions(self) -> Indices:
        return np.array([block.direction for block in self.blocks], np.int64)

    @cached_property
    def revenue_by_price(self) -> Matrix:
        return Matrix(self.supply.T)

    def costs(self, marginal: Floats, startup: Floats) -> Floats:
        """By column, at these bids."""
        owners = np.minimum(self.block_of_column, len(self.blocks) - 1)
        per_output, per_start, other = self._cost_terms
        costs: Floats = marginal[owners] * per_output + startup[owners] * per_start + other
        return costs

    def by_block(self, coefficients: Floats) -> Matrix:
        """A row of coefficients, split into a row for each block. The network's are left out."""
        places = (self.block_of_column, np.arange(len(coefficients)))
        return Matrix((coefficients, places), (len(self.blocks) + 1, len(coefficients)))[:-1]

    def with_commitment(self, program: Program, committed: Flags) -> Program:
        """The LP that is left once the commitment is fixed."""
        return program.with_fixed(self.on.indices, committed.ravel()[self.has_commitment]).relaxed()

    def sales(self, schedule: Schedule) -> Matrix:
        """What each block injects, by balance row."""
        blocks = np.arange(len(self.blocks)).repeat(self.periods)
        places = blocks, self.rows_of_block[:, : self.periods].ravel()
        return Matrix(
            (schedule.quantity.ravel(), places), (len(self.blocks), self.balance_rows.stop)
        )

    def injections(self, amounts: Floats) -> Floats:
        """Amounts by block and period, summed by balance row."""
        rows = self.rows_of_block[:, : self.periods].ravel()
        return np.bincount(rows, amounts.ravel(), self.balance_rows.stop).astype(np.float64)

    def has_price(self, schedule: Schedule) -> Flags:
        """By balance row, as are the next three."""
        return np.ravel(schedule.places.has_price if schedule.places else schedule.quantity.any(0))

    def served(self, schedule: Schedule) -> Floats:
        """The firm demand that is met."""
        places = schedule.places
        return np.ravel(places.load - places.unserved if places else schedule.quantity.sum(axis=0))

    def imports(self, schedule: Schedule) -> Floats:
        """From the flows, so that they add up to nothing whatever the rounding."""
        x = np.zeros(self.grid.supply.shape[1])
        x[: self.grid.flow_columns] = schedule.places.flows.ravel() if schedule.places else 0
        imports: Floats = self.grid.supply @ x
        return imports

    def turnover(self, schedule: Schedule) -> Floats:
        """Half of what is produced plus half of what is consumed, scaled to about 1.

        Where there is neither, the others decide the price, so it has next to no weight.
        """
        turnover = self.injections(np.abs(schedule.quantity)) + np.abs(self.served(schedule))
        weights: Floats = (turnover / (turnover.mean() or 1)).clip(min=_LEAST_WEIGHT)
        return weights

    def consistent_prices(self, schedule: Schedule) -> Program:
        return self.grid.consistent_prices(
            schedule.places.flows if schedule.places else np.empty(0)
        )

    def prepared(self, build: Callable[["Layout", Schedule], Built], schedule: Schedule) -> Built:
        """What `build` makes of a schedule. In a small market, many bids lead to the same one."""
        if not self.uncoupled.is_small:
            return build(self, schedule)
        arrays = [schedule.committed, schedule.quantity, schedule.reserve, *(schedule.places or ())]
        arrays += [] if schedule.charging is None else [schedule.charging]
        key = _Key(build, self, b"".join(array.tobytes() for array in arrays), schedule)
        built: Built = _built(key)
        return built


@dataclass(frozen=True)
class _Key:
    build: Callable[[Layout, Schedule], Any]
    layout: Layout
    content: bytes
    schedule: Schedule = field(compare=False)


@lru_cache(maxsize=512)
def _built(key: _Key) -> Any:
    return key.build(key.layout, key.schedule)
