"""A lossless DC network, and where on it the demand is."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from market.errors import InputError
from market.support.arrays import Flags, Floats, Indices, read_only
from market.system.demand import Demand

_SAME_TOTAL, _NOTHING = 1e-12, 1e-9  # relative, and in MW


@dataclass(frozen=True, slots=True)
class Line:
    """Its flow is `shift_flow` plus the fall in angle over its reactance. A link has none."""

    name: str
    from_bus: str
    to_bus: str
    reactance: float | None = None
    min_flow: float = -math.inf
    limit: float = math.inf
    shift_flow: float = 0.0


class Network:
    """`demands` has one value for each bus, or one for each bus and period, in MW."""

    def __init__(self, demands: Mapping[str, Sequence[float]], lines: Iterable[Line]) -> None:
        self.buses, self.lines = tuple(demands), tuple(lines)
        self.position = {bus: place for place, bus in enumerate(self.buses)}
        periods = max(map(len, demands.values()))
        self.demands = read_only([np.broadcast_to(each, periods) for each in demands.values()])
        self._totals = np.array([math.fsum(column) for column in self.demands.T.tolist()])
        ends = [(self.position[line.from_bus], self.position[line.to_bus]) for line in self.lines]
        self.starts, self.ends = np.array(ends, np.int64).reshape(-1, 2).T
        self.min_flows = read_only([line.min_flow for line in self.lines])
        self.limits = read_only([line.limit for line in self.lines])
        self.shift_flows = read_only([line.shift_flow for line in self.lines])
        self.reactances = read_only([line.reactance or math.nan for line in self.lines])
        self.is_link: Flags = np.isnan(self.reactances)

    def load(self, demand: Demand) -> Floats:
        """By bus and period: their own demands, scaled in proportion to this total."""
        if len(self._totals) not in (1, demand.periods):
            raise InputError(
                f"the buses have demands for {len(self._totals)} periods, "
                f"and the market has {demand.periods}"
            )
        totals = np.array(demand.load)
        is_same = np.abs(totals - self._totals) <= _SAME_TOTAL * totals + _NOTHING
        if (~is_same & (self._totals <= 0)).any():
            raise InputError(
                "a total demand is shared out in proportion to the buses' own demands, "
                "and those do not add up to more than zero: give the buses a demand"
            )
        scale = np.divide(totals, self._totals, out=np.ones(len(totals)), where=~is_same)
        load: Floats = self.demands * scale + 0.0
        return load

    def has_price(self, load: Floats) -> Flags:
        """By bus and period: whether there is any demand on its island."""
        if load.all():
            return load.astype(np.bool_)
        on_island = np.zeros((self.islands.max() + 1, load.shape[1]))
        np.add.at(on_island, self.islands, np.abs(load))
        has_price: Flags = on_island[self.islands] > 0
        return has_price

    @cached_property
    def islands(self) -> Indices:
        """By bus, a number that it shares with all that lines and links reach from it."""
        return self._components(np.ones(len(self.lines), np.bool_))

    @cached_property
    def synchronous_areas(self) -> Indices:
        """The same without the links."""
        return self._components(~self.is_link)

    def _components(self, is_used: Flags) -> Indices:
        from scipy.sparse import coo_array, csgraph  # slow to import

        ends, size = (self.starts[is_used], self.ends[is_used]), len(self.buses)
        graph = coo_array((np.ones(is_used.sum()), ends), (size, size))
        return np.array(csgraph.connected_components(graph, directed=False)[1], np.int64)
