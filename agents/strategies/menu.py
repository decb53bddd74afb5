"""The base class of strategies that choose among a fixed set of bids."""

from typing import Annotated

from pydantic import Field
from pydantic.dataclasses import dataclass

from agents.strategies.strategy import PARAMETERS, Strategy
from market.gaming.grid import MOST_STEPS, BidGrid

Share = Annotated[float, Field(ge=0, le=1)]
_Steps = Annotated[int, Field(ge=1, le=MOST_STEPS)]


@dataclass(config=PARAMETERS, kw_only=True)
class MenuStrategy(Strategy):
    """The menu runs from the true costs to the caps, in steps that start small and widen."""

    marginal_steps: _Steps = 10
    startup_steps: _Steps = 4
    below_cost: bool = False
    cost_scaled: bool | None = None
    """Whether the steps start at a small share of the unit's own cost, however far the caps are."""

    def start(self) -> None:
        unit, cost, caps = self.bidder.unit, self.bidder.cost, self.bidder.caps
        grid = BidGrid(self.marginal_steps, self.startup_steps, self.below_cost, curvature=2)
        bids = (
            grid.scaled_bids(unit.capacity, cost, caps)
            if self.cost_scaled
            else grid.bids(cost, caps)
        )
        self.menu = list(dict.fromkeys(bids))
        self.choice = 0
        """The place on the menu of the latest bid. The first is truthful."""
