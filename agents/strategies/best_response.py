"""Bidding with knowledge of the rivals' last bids."""

import math

from pydantic.dataclasses import dataclass

from agents.strategies.menu import MenuStrategy, Share
from agents.strategies.strategy import PARAMETERS, Notice
from market import Bid


@dataclass(config=PARAMETERS, kw_only=True)
class BestResponse(MenuStrategy):
    """Bids what would earn most if its rivals repeated their last bids.

    Cournot's (1838) adjustment. It starts truthfully, and keeps its bid with probability
    `inertia`, without which identical suppliers would all jump together for ever.
    """

    name = "best-response"
    informed = True

    inertia: Share = 0.5

    def bid(self, notice: Notice) -> Bid:
        if notice.profits_if and self.bidder.random.random() >= self.inertia:
            profits = notice.profits_if(self.menu)
            best = max(profits)
            good = [i for i, each in enumerate(profits) if math.isclose(each, best, abs_tol=1e-9)]
            if self.choice not in good:
                self.choice = good[0]
        return self.menu[self.choice]
