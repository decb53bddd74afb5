"""The agent that runs the auction."""

from collections.abc import Sequence

import mesa

from market import Auction, Bid, Demand, Scheme, Settlement
from market.clearing_house import ClearingHouse
from market.monitor import Monitor


class ISOAgent(mesa.Agent):  # type: ignore[misc]
    """The independent system operator. It sees bids; only its monitor knows true costs."""

    def __init__(
        self,
        model: mesa.Model,
        house: ClearingHouse,
        scheme: Scheme,
        shuffle: bool,
        monitor: Monitor | None = None,
    ) -> None:
        super().__init__(model)
        self.house, self.scheme, self.shuffle = house, scheme, shuffle
        self.monitor = monitor

    def collect(self, bids: Sequence[Bid], demand: Demand) -> Auction:
        """Open the auction. A shuffled list lets identical suppliers win ties in turn."""
        if self.monitor:
            bids = self.monitor.mitigate(bids, demand)
        listing = list(self.house.fleet.positions)
        if self.shuffle:
            self.rng.shuffle(listing)
        return self.house.auction(tuple(bids), demand, tuple(listing))

    def settle(self, auction: Auction) -> Settlement:
        return self.scheme.settle(auction)
