"""Strategies that bid the same in every round."""

from pydantic import NonNegativeFloat
from pydantic.dataclasses import dataclass

from agents.strategies.strategy import PARAMETERS, Notice, Strategy
from market import Bid


class Truthful(Strategy):
    """Bids its true costs, as Andrianesis and Liberopoulos assume."""

    name = "truthful"

    def bid(self, notice: Notice) -> Bid:
        return Bid(self.bidder.cost.marginal, self.bidder.cost.startup)


@dataclass(config=PARAMETERS)
class Markup(Strategy):
    """Bids its costs times a factor, plus an amount; by default, 10% on the marginal cost.

    Cost-plus pricing, after Hall and Hitch (1939). A factor above 1 raises a negative cost too,
    by that share of its size. A buyer shades its value by as much.
    """

    name = "markup"

    marginal_factor: NonNegativeFloat | None = None
    startup_factor: NonNegativeFloat | None = None
    marginal_amount: float | None = None
    startup_amount: float | None = None

    def __post_init__(self) -> None:
        if all(value is None for value in vars(self).values()):
            self.marginal_factor = 1.1

    def bid(self, notice: Notice) -> Bid:
        cost = self.bidder.cost
        marginal = _marked_up(cost.marginal, self.marginal_factor, self.marginal_amount)
        return Bid(
            2 * cost.marginal - marginal if self.bidder.caps.is_buying else marginal,
            _marked_up(cost.startup, self.startup_factor, self.startup_amount),
        )


def _marked_up(cost: float, factor: float | None, amount: float | None) -> float:
    if factor is not None:
        cost *= factor if cost >= 0 else 2 - factor
    return cost + (amount or 0.0)


class SelfCommit(Strategy):
    """Bids no start-up cost, so that it is started whenever its marginal cost is in merit.

    What operators call self-commitment: the supplier, not the ISO, bears the risk of the start.
    Sioshansi, Oren and O'Neill (2010) compare it with central commitment.
    """

    name = "self-commit"

    def bid(self, notice: Notice) -> Bid:
        return Bid(self.bidder.cost.marginal, 0.0)


class SelfSchedule(Strategy):
    """Bids to be taken at any price: the lowest marginal bid allowed, and no start-up cost.

    The price taker's offer that ISOs call a self-schedule, and the choice that constraints
    (9)-(11) of Andrianesis and Liberopoulos are meant to make pointless. A buyer bids the highest.
    """

    name = "self-schedule"

    def bid(self, notice: Notice) -> Bid:
        caps = self.bidder.caps
        return Bid(caps.max_marginal if caps.is_buying else caps.min_marginal, 0.0)


@dataclass(config=PARAMETERS)
class Fixed(Strategy):
    """Bids the numbers it is given, and its true cost for one that it is not.

    For submitting a bid that `deviate` or `equilibrium` has found.
    """

    name = "fixed"

    marginal_bid: float | None = None
    startup_bid: NonNegativeFloat | None = None

    def bid(self, notice: Notice) -> Bid:
        cost = self.bidder.cost
        return Bid(
            cost.marginal if self.marginal_bid is None else self.marginal_bid,
            cost.startup if self.startup_bid is None else self.startup_bid,
        )
