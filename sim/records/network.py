"""What the network adds to the result tables. A market without one is a single bus."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from market import Fleet, Settlement
from market.support.arrays import Floats
from sim.records.rounds import Round

_FULL = 1e-6  # MW from a limit
_ROUNDING = 1e-8  # relative to the highest price


def congestion_rent(fleet: Fleet, settlement: Settlement) -> float:
    network, places = fleet.network, settlement.schedule.places
    if not (network and fleet.is_nodal and places):
        return 0.0
    prices = np.nan_to_num(settlement.prices)
    return float(np.vdot(prices[network.ends] - prices[network.starts], places.flows))


class NetworkColumns:
    """Arrays go by round, then by bus or line, then by period."""

    def __init__(self, fleet: Fleet, rounds: Sequence[Round]) -> None:
        self._fleet, self._rounds = fleet, rounds
        self.rent, self._cleared = np.zeros(len(rounds)), {}
        network = fleet.network if fleet.is_nodal else None
        loads = [network.load(each.demand) if network else [each.demand.load] for each in rounds]
        self.load = np.array(loads)
        self.has_price, self.unserved = self.load != 0, np.zeros(self.load.shape)
        for row, each in enumerate(rounds):
            if each.cleared and (places := each.cleared.settlement.schedule.places):
                prices = each.cleared.settlement.prices
                self.has_price[row] = places.has_price & ~np.isnan(prices)
                self.unserved[row], prices = places.unserved, np.nan_to_num(prices)
                if network:
                    self.rent[row] = congestion_rent(fleet, each.cleared.settlement)
                    self._cleared[row] = prices, places.flows

    @property
    def lost_opportunity(self) -> Floats:
        return self._best_use[0]

    @cached_property
    def _best_use(self) -> tuple[Floats, Floats]:
        """What other flows would have added to the rent, and the shadow prices of the limits."""
        network, periods = self._fleet.network, self.load.shape[2]
        lost = np.zeros(len(self._rounds))
        shadow_prices = np.full((len(lost), len(network.lines) if network else 0, periods), np.nan)
        for row, (prices, flows) in self._cleared.items():
            from market.clearing.general.grid import grid_of  # SciPy is slow to import

            best, noise = grid_of(network, periods).best_use(prices), _ROUNDING * abs(prices).max()
            excess, sizes = best.rent - self.rent[row], np.abs(best.shadow_prices)
            lost[row] = excess if excess > noise * np.abs(flows).sum() else 0.0
            shadow_prices[row] = np.where(sizes <= noise, 0.0, sizes)
        return lost, shadow_prices

    def buses_of_suppliers(self) -> dict[str, ArrayLike]:
        if (network := self._fleet.network) is None:
            return {}
        return {"bus": np.tile(np.array(network.buses)[self._fleet.buses], len(self._rounds))}

    def flows(self) -> dict[str, ArrayLike]:
        network, shadow_prices = self._fleet.network, self._best_use[1]
        assert network is not None
        flows, buses = np.full(shadow_prices.shape, np.nan), np.array(network.buses)
        for row, (_, by_line) in self._cleared.items():
            flows[row] = by_line
        room = np.minimum(network.limits[:, None] - flows, flows - network.min_flows[:, None])
        of_line: dict[str, Any] = {
            "limit": np.where(network.limits < np.inf, network.limits, np.nan),
            "from_bus": buses[network.starts],
            "to_bus": buses[network.ends],
        }
        spread = {
            name: np.broadcast_to(each[:, None], flows.shape) for name, each in of_line.items()
        }
        return {
            "flow": flows,
            "limit": spread.pop("limit"),
            "shadow_price": shadow_prices,
            "full": np.heaviside(_FULL - room, 1),
            **spread,
        }
