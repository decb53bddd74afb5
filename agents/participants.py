"""The agents that bid: suppliers, buyers and stores."""

import math
import warnings

import mesa

from agents.strategies.strategy import Bidder, Feedback, Notice, Strategy
from market import Bid, InputError
from market.audit.checks import Check, check_statement
from market.settlement import Statement


class BidCappedWarning(UserWarning):
    """A strategy asked for a bid outside the scenario's caps."""


class Participant(mesa.Agent):  # type: ignore[misc]
    """Knows its true costs, bids by its strategy, and checks what the ISO pays it."""

    def __init__(self, model: mesa.Model, bidder: Bidder, strategy: Strategy) -> None:
        super().__init__(model)
        self.unit, self.cost, self.caps = bidder.unit, bidder.cost, bidder.caps
        self.strategy = strategy.for_bidder(bidder)
        self.was_capped = False
        """Whether its latest bid had to be moved to within the caps."""

    def bid(self, notice: Notice) -> Bid:
        bid = self.strategy.bid(notice)
        self.was_capped = not (isinstance(bid, Bid) and self.caps.allows(bid))
        return self._capped(bid) if self.was_capped else bid

    def check(self, statement: Statement) -> Check:
        """Its profit, and whether it would rather self-schedule."""
        return check_statement(self.unit, self.cost, statement)

    def learn(self, feedback: Feedback) -> None:
        self.strategy.learn(feedback)

    def _capped(self, bid: object) -> Bid:
        name, caps = self.strategy.name, self.caps
        if not isinstance(bid, Bid) or math.isnan(bid.marginal) or math.isnan(bid.startup):
            raise InputError(
                f"{self.unit.kind} {self.unit.name!r}: strategy {name!r} gave {bid!r}, "
                "which is not a Bid of two numbers"
            )
        warnings.warn(
            f"bids of strategy {name!r} were moved to within the caps: marginal "
            f"{caps.min_marginal:g} to {caps.max_marginal:g}, start-up 0 to {caps.max_startup:g}",
            BidCappedWarning,
            stacklevel=1,
        )
        return caps.clip(bid)


class SupplierAgent(Participant):
    """Owns a unit, and bids (b, f)."""


class _BidsOneNumber(Participant):
    def _capped(self, bid: object) -> Bid:
        """An f from a strategy that was made for suppliers is dropped, and is no fault."""
        if isinstance(bid, Bid) and self.caps.allows(without := Bid(bid.marginal, 0.0)):
            self.was_capped = False
            return without
        return super()._capped(bid)


class BuyerAgent(_BidsOneNumber):
    """Bids a value as its b. Its output is negative, and its profit is its surplus."""


class StoreAgent(_BidsOneNumber):
    """Bids a price for each MWh that it discharges as its b."""


AGENT_OF_KIND = {"supplier": SupplierAgent, "buyer": BuyerAgent, "store": StoreAgent}
