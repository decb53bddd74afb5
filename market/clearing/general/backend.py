"""Clears any market with HiGHS."""

import operator
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from market.audit.validator import validate
from market.clearing.backend import Backend, Book, Form, MarginalPrices, is_papers_market
from market.clearing.compiled.backend import Compiled
from market.clearing.general import clearing, infeasibility, prices
from market.clearing.general.blocks import fleet_blocks
from market.clearing.general.commitment import footing_of
from market.clearing.general.footing import Footing
from market.clearing.general.grid import grid_of
from market.clearing.general.layout import Layout
from market.clearing.general.model import PRECISION, Model
from market.errors import InputError
from market.schedule import Schedule
from market.solvers.highs import Basis, Solver
from market.solvers.options import Budget
from market.support.arrays import Floats
from market.system.demand import Demand
from market.system.fleet import Fleet
from market.system.network import Network

_TIME_LIMIT, _LARGE_MARKET_GAP = 300.0, 1e-4
_LARGEST_EXACT = 500  # units times periods
_FEW_UNITS, _FEW_UNIT_PERIODS, _FEW_LINES = 10, 40, 50
_ONE_BUS = Network({"": [1.0]}, [])
_ROUNDING = 1e-9  # MW
_DAYS_REMEMBERED = 64


class General(Backend):
    """Of one auction, whose dispatch is where the search for its prices starts."""

    clears_in_bulk = False

    def __init__(self, fleet: Fleet, demand: Demand) -> None:
        is_plain_day = not (fleet.network or fleet.is_two_sided or demand.may_be_shed)
        self.clears_quickly = _is_small(fleet, demand.periods) and not is_plain_day
        self._basis: Basis = None

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_basis": None}

    def pick(self, *, compiled: Form, general: Form) -> Form:
        return general

    def start_budget(self, book: Book) -> Budget:
        if book.options.engine == "search":
            raise InputError(
                "the search engine clears one period only, on one bus: use auto or milp"
            )
        is_large = len(book.fleet) * book.demand.periods > _LARGEST_EXACT
        return book.options.start(_TIME_LIMIT, _LARGE_MARKET_GAP * is_large)

    def clear(self, book: Book) -> Schedule:
        model, budget = model_of(book), self.start_budget(book)
        schedule: Schedule | None
        if self.commitment:
            schedule, self._basis = clearing.clear_as(model, self.commitment)
        elif not (schedule := _unless_lines_bind(book, model)):
            schedule, self._basis = clearing.clear(model, budget, footing(self.precedent or book))
        validate(book.fleet, book.demand, schedule)
        return schedule

    def marginal_prices(self, book: Book) -> MarginalPrices:
        energy, reserve = prices.marginal_prices(model_of(book), book.schedule, self._basis)
        return MarginalPrices(energy, reserve, partial(self._dual_range, book))

    def _dual_range(self, book: Book) -> Floats:
        return prices.dual_range(model_of(book), book.schedule, self._basis)

    def relaxed_prices(self, book: Book) -> tuple[Floats, Floats]:
        return model_of(book).split(relaxed(book).prices)

    def can_do_without(self, book: Book, units: Sequence[int]) -> bool:
        return infeasibility.can_do_without(model_of(book), units, self.start_budget(book))


@lru_cache(maxsize=2)
def model_of(book: Book) -> Model:
    fleet, demand = book.fleet, book.demand
    layouts = _small_layouts if _is_small(fleet, demand.periods) else _large_layouts
    form = demand.periods, any(demand.reserves), demand.may_be_shed
    layout = layouts(fleet, *form, book.tie_order)
    return Model(layout, book.marginal_bids, book.startup_bids, demand)


@lru_cache(maxsize=_DAYS_REMEMBERED)
def footing(book: Book) -> Footing | None:
    """Of its commitment problem."""
    precedent = book.backend.precedent
    start = footing(precedent) if precedent else None
    return footing_of(model_of(book), start)


def relaxed(book: Book) -> prices.Relaxed:
    """Its LP relaxation, with none of the rows that only speed a commitment solve."""
    precedent = book.backend.precedent
    start = _relaxed_footing(precedent) if precedent else None
    return prices.relaxation(model_of(book), book.schedule, footing=start)


@lru_cache(maxsize=_DAYS_REMEMBERED)
def _relaxed_footing(book: Book) -> Footing:
    model = model_of(book)
    solved = Solver(model.program.relaxed()).solve("solving the relaxation")
    return Footing.of(model.layout, solved.basis)


def _is_small(fleet: Fleet, periods: int) -> bool:
    sizes = len(fleet), len(fleet) * periods, len(_network(fleet).lines)
    return all(map(operator.le, sizes, (_FEW_UNITS, _FEW_UNIT_PERIODS, _FEW_LINES)))


def _lay_out(
    fleet: Fleet, periods: int, with_reserve: bool, sheds: bool, listing: tuple[int, ...]
) -> Layout:
    blocks = fleet_blocks(fleet, periods, with_reserve)
    return Layout(blocks, fleet.buses, grid_of(_network(fleet), periods), listing, sheds)


_small_layouts, _large_layouts = lru_cache(256)(_lay_out), lru_cache(2)(_lay_out)


def _network(fleet: Fleet) -> Network:
    return fleet.network if fleet.network and fleet.is_nodal else _ONE_BUS


def _unless_lines_bind(book: Book, model: Model) -> Schedule | None:
    """The schedule of the paper's market, with its tie rule, if the lines can carry it."""
    grid = model.layout.grid
    if not (model.is_nodal and is_papers_market(book.fleet, book.demand)):
        return None
    schedule, network = Compiled().clear(book), grid.network
    exports = model.layout.injections(schedule.quantity) - model.load
    flows = grid.flows(exports[:, None]).ravel()
    excess = np.maximum(flows - network.limits, network.min_flows - flows)
    imbalances = np.abs(np.bincount(network.synchronous_areas, exports))
    if max(excess.max(initial=0), imbalances.max()) > _ROUNDING:
        return None
    places = model.places(flows.clip(network.min_flows, network.limits), 0 * model.load)
    return replace(schedule, places=places, precision=PRECISION)
