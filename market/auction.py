"""One auction: bids and demand in, a least-cost schedule out, for any scheme to price."""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from market.bids import Bid
from market.clearing.backend import Backend, MarginalPrices, is_papers_market
from market.clearing.compiled.backend import Compiled
from market.errors import InfeasibleDemandError, InputError, UnsolvedError
from market.schedule import Schedule
from market.settlement import Settlement
from market.solvers.options import Budget, SolverOptions
from market.support.arrays import Floats, read_only
from market.support.caching import once
from market.system.demand import Demand
from market.system.fleet import Fleet

_ROUNDING = 1e-9
_SHUFFLES = 3
_ON_SHEDDING = " With shed_load = true, or --shed-load, demand may go unserved at a scarcity price."


class Auction:
    """All that the ISO knows in one round. It clears once, however many schemes price it.

    `listing` gives the units in the order in which they win ties; by default, the fleet's.
    """

    reopen: Callable[[tuple[Bid, ...], Demand, tuple[int, ...]], "Auction"] | None = None
    """Where clearing is slow: how its clearing house opens others, each only once."""

    def __init__(
        self,
        fleet: Fleet,
        bids: Sequence[Bid],
        demand: Demand,
        options: SolverOptions | None = None,
        listing: Sequence[int] | None = None,
    ) -> None:
        if not isinstance(demand, Demand):
            raise InputError(f"{demand!r} is not a Demand; for one period, use Demand.single")
        self.marginal_bids, self.startup_bids = _checked_columns(fleet, bids)
        self.fleet, self.bids, self.demand = fleet, tuple(bids), demand
        self.options = options or SolverOptions()
        self.listing = fleet.positions if listing is None else tuple(listing)
        self.backend = _backend_for(fleet, demand)

    @property
    def is_day(self) -> bool:
        """For users' schemes: whether `price_day` prices it."""
        return self.backend.pick(compiled=False, general=True)

    @once
    def tie_order(self) -> tuple[int, ...]:
        return tie_order(self.fleet, self.bids, self.listing)

    @property
    def has_trade(self) -> bool:
        """Whether there is anything to price."""
        return self.demand.total > 0 or self.fleet.is_two_sided

    @property
    def served(self) -> float:
        """The firm demand that the least-cost schedule meets, in MWh."""
        places = self.schedule.places
        served = self.demand.total - (float(places.unserved.sum()) if places else 0.0)
        return served if served > _ROUNDING * self.demand.total else 0.0

    def start_budget(self) -> Budget:
        """The gap and time for one piece of work on this auction."""
        return self.backend.start_budget(self)

    @once
    def schedule(self) -> Schedule:
        """The schedule of least bid cost. Raises InfeasibleDemandError if there is none."""
        if isinstance(cleared := self._cleared, Exception):
            raise cleared.with_traceback(None)
        return cleared

    @once
    def _cleared(self) -> Schedule | InfeasibleDemandError | UnsolvedError:
        try:
            return self.backend.clear(self)
        except InfeasibleDemandError as failure:
            return InfeasibleDemandError(
                str(failure) + _ON_SHEDDING * (not self.demand.may_be_shed)
            )
        except UnsolvedError as failure:
            return failure

    @once
    def least_cost(self) -> float:
        """The cost of that schedule, as bid, less what buyers bid and with any lost load."""
        return float(self._bid_costs.sum()) + self.schedule.shortage_cost

    @once
    def gross_cost(self) -> float:
        """The size of the terms of that cost, against which rounding error is judged."""
        return self.schedule.gross_cost(self.marginal_bids, self.startup_bids)

    @once
    def marginal_prices(self) -> MarginalPrices:
        return self.backend.marginal_prices(self)

    def relaxed_prices(self) -> tuple[Floats, Floats | None]:
        """Of energy and of reserve: the lowest duals if units could start in part."""
        return self.backend.relaxed_prices(self)

    def bid_costs(self, schedule: Schedule | None = None) -> Floats:
        """What each unit's part in a schedule costs as bid; by default, the least-cost one."""
        if schedule is None:
            return self._bid_costs.copy()
        return schedule.costs(self.marginal_bids, self.startup_bids)

    @once
    def _bid_costs(self) -> Floats:
        return self.schedule.costs(self.marginal_bids, self.startup_bids)

    def supply_cost(self, schedule: Schedule) -> float:
        """The same in all, for suppliers and stores."""
        if not self.fleet.is_two_sided and schedule is self.schedule and not schedule.places:
            return self.least_cost
        return float(self.bid_costs(schedule)[~self.fleet.is_buyer].sum())

    def bid_profits(self, prices: Floats, reserve_prices: Floats | None = None) -> Floats:
        """Each unit's profit as bid, if it is paid `prices` for the least-cost schedule."""
        return self.schedule.revenues(prices, self._or_marginal(reserve_prices)) - self._bid_costs

    def bid_losses(self, prices: Floats, reserve_prices: Floats | None = None) -> Floats:
        """What each unit then lacks to break even."""
        return np.maximum(0.0, -self.bid_profits(prices, reserve_prices))

    def settle(
        self,
        prices: ArrayLike,
        side_payments: ArrayLike = 0.0,
        reserve_prices: Floats | None = None,
        *,
        proven: bool = True,
        details: Mapping[str, float] | None = None,
        note: str = "",
    ) -> Settlement:
        """Settle the least-cost schedule. One number serves for every bus, period or unit."""
        by_unit, places = self.marginal_bids.shape, self.schedule.places
        by_place = (
            places.load.shape
            if places and self.fleet.is_nodal
            else (*by_unit[:-1], self.demand.periods)
        )
        return Settlement(
            self.schedule,
            _spread(prices, by_place, "prices"),
            _spread(side_payments, by_unit, "side payments"),
            self._or_marginal(reserve_prices),
            proven,
            details=details or {},
            note=note,
        )

    def _or_marginal(self, reserve_prices: Floats | None) -> Floats | None:
        """Reserve is paid its marginal price unless a scheme sets another."""
        return self.marginal_prices.reserve if reserve_prices is None else reserve_prices

    def at_demand(self, demand: Demand) -> "Auction":
        """With the same bids, which need not be checked again."""
        other = Auction.__new__(Auction)
        other.fleet, other.options, other.listing = self.fleet, self.options, self.listing
        other.marginal_bids, other.startup_bids = self.marginal_bids, self.startup_bids
        other.bids, other.demand = self.bids, demand
        other.backend = _backend_for(self.fleet, demand)
        return other

    def with_bids(self, changes: Mapping[int, Bid]) -> "Auction":
        """The auction in which the units at these positions bid otherwise."""
        bids = list(self.bids)
        for unit, bid in changes.items():
            bids[unit] = bid
        if self.reopen:
            return self.reopen(tuple(bids), self.demand, self.listing)
        return Auction(self.fleet, bids, self.demand, self.options, self.listing)

    def with_commitment(self, known: Schedule) -> "Auction":
        """This auction, if its solver had picked that schedule's commitment."""
        other = self._twin()
        other.backend.commitment = known
        return other

    @once
    def shuffles(self) -> list["Auction"]:
        """This auction, with its units put to the solver in a few other orders."""
        others = [self._twin() for _ in range(_SHUFFLES)]
        for seed, other in enumerate(others):
            order = np.random.default_rng(seed).permutation(len(self.fleet))
            other.tie_order = other.listing = tuple(order.tolist())
        return others

    def _twin(self) -> "Auction":
        other = self.at_demand(self.demand)
        other.backend.precedent = self.backend.precedent
        return other

    def can_do_without(self, units: Sequence[int]) -> bool:
        """False if the demand provably cannot be met without the units at these positions."""
        return self.backend.can_do_without(self, units)


def tie_order(fleet: Fleet, bids: Sequence[Bid], listing: Sequence[int]) -> tuple[int, ...]:
    """The fleet's order, with the listing applied only among units that might tie."""
    first_with: dict[tuple[int, float], int] = {}
    tied = set[int]()
    for place, (unit, (marginal, startup)) in enumerate(zip(fleet.units, bids, strict=True)):
        for amount in enumerate([marginal, marginal + startup / (unit.capacity or 1)]):
            if (other := first_with.setdefault(amount, place)) != place:
                tied |= {other, place}
    listed = (place for place in listing if place in tied)
    return tuple(next(listed) if place in tied else place for place in fleet.positions)


def _backend_for(fleet: Fleet, demand: Demand) -> Backend:
    if is_papers_market(fleet, demand) and not fleet.is_nodal:
        return Compiled()
    from market.clearing.general.backend import General  # Pyomo and SciPy are slow to import

    return General(fleet, demand)


def _spread(values: ArrayLike, shape: tuple[int, ...], what: str) -> Floats:
    try:
        return np.full(shape, values, dtype=np.float64)
    except ValueError:
        count = " by ".join(map(str, shape))
        raise InputError(f"{what} must be one number or {count}, but are {values!r}") from None


def _checked_columns(fleet: Fleet, bids: Sequence[Bid]) -> tuple[Floats, Floats]:
    if len(bids) != len(fleet):
        raise InputError(f"{len(fleet)} suppliers submitted {len(bids)} bids")
    if set(map(type, bids)) != {Bid}:
        _check_each(fleet, bids)
    numbers = list(chain.from_iterable(bids))
    marginal, startup = numbers[::2], numbers[1::2]
    if not math.isfinite(sum(numbers)) or min(startup) < 0:
        _check_each(fleet, bids)
    return read_only(marginal), read_only(startup)


def _check_each(fleet: Fleet, bids: Sequence[Bid]) -> None:
    """Finds the supplier to blame, which is too slow to do in every round."""
    for name, bid in zip(fleet.names, bids, strict=True):
        if not isinstance(bid, Bid):
            raise InputError(f"supplier {name!r} submitted {bid!r}, which is not a Bid")
        if not (math.isfinite(bid.marginal) and 0 <= bid.startup < math.inf):
            raise InputError(
                f"supplier {name!r} submitted {bid!r}: "
                "bids must be finite, and a start-up bid must not be negative"
            )
