"""Clears any market with HiGHS. This is where each kind of participant becomes a block."""

from collections.abc import Sequence

import numpy as np

from market.audit.validator import validate
from market.clearing.backend import Backend, Book, Form, MarginalPrices
from market.clearing.general import clearing, infeasibility, prices
from market.clearing.general.model import Model, Ties
from market.clearing.general.unit_block import fleet_blocks
from market.errors import InputError
from market.schedule import Schedule
from market.solvers.options import Budget
from market.support.arrays import Floats

_TIME_LIMIT, _LARGE_MARKET_GAP = 300.0, 1e-4
_LARGEST_EXACT = 500  # units times periods


class General(Backend):
    clears_quickly = False

    def pick(self, *, compiled: Form, general: Form) -> Form:
        return general

    def start_budget(self, book: Book) -> Budget:
        if book.options.engine == "search":
            raise InputError("the search engine clears one period only: use auto or milp")
        is_large = len(book.fleet) * book.demand.periods > _LARGEST_EXACT
        return book.options.start(_TIME_LIMIT, _LARGE_MARKET_GAP * is_large)

    def clear(self, book: Book) -> Schedule:
        schedule = clearing.clear(model_of(book), self.start_budget(book))
        validate(book.fleet, book.demand, schedule)
        return schedule

    def marginal_prices(self, book: Book) -> MarginalPrices:
        return prices.marginal_prices(model_of(book), book.schedule)

    def relaxed_prices(self, book: Book) -> tuple[Floats, Floats]:
        model = model_of(book)
        return model.split(prices.relaxation(model, book.schedule).prices)

    def can_do_without(self, book: Book, units: Sequence[int]) -> bool:
        return infeasibility.can_do_without(model_of(book), units, self.start_budget(book))


def model_of(book: Book) -> Model:
    demand = book.demand
    blocks = fleet_blocks(book.fleet, demand.periods, any(demand.reserves))
    reserves = np.array(demand.reserves or np.zeros(demand.periods))
    ties = Ties(np.array([demand.load]), reserves, np.zeros(len(blocks), np.int64))
    return Model(blocks, book.marginal_bids, book.startup_bids, ties, book.listing)
