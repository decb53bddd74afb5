"""Schemes and strategies as a user of release 0.1.0 wrote them."""

from agents import Strategy
from market import Bid, Scheme, UnsolvedError


class HalfWhole(Scheme):
    """The marginal price, with half of each loss paid from outside."""

    def price(self, auction):
        prices = auction.marginal_prices.energy
        return auction.settle(prices, auction.bid_losses(prices) / 2)


class Flat(Scheme):
    """One price for a period, and another for a day."""

    name = "flat"

    def price(self, auction):
        return auction.settle(30, note="A tariff.", details={"tariff": 30.0})

    def price_day(self, auction):
        return auction.settle(
            [25.0] * len(auction.demand.load),
            side_payments=1.0,
            note="A day's tariff.",
            details={"tariff": 25.0},
            proven=False,
        )


class OutOfTime(Scheme):
    def price(self, auction):
        raise UnsolvedError("time ran out")


class Broken(Scheme):
    def price(self, auction):
        raise RuntimeError("a fault of its own")


class Interrupted(Scheme):
    def price(self, auction):
        raise KeyboardInterrupt


class Creep(Strategy):
    """Asks for more while it is dispatched, and backs off when it is not."""

    def __init__(self, step=1.0):
        self.step = step

    def start(self):
        self.extra = 0.0

    def bid(self, notice):
        cost = self.bidder.cost
        return Bid(cost.marginal + self.extra, cost.startup)

    def learn(self, feedback):
        self.extra = self.extra + self.step if feedback.quantity > 0 else max(0.0, self.extra - 5)


class Dice(Strategy):
    """Draws its markup from its own generator."""

    def bid(self, notice):
        cost = self.bidder.cost
        return Bid(cost.marginal + self.bidder.random.uniform(0, 9), cost.startup)


class Shrewd(Strategy):
    """Takes the best of three markups against its rivals' last bids."""

    informed = True

    def bid(self, notice):
        cost = self.bidder.cost
        bids = [Bid(cost.marginal + extra, cost.startup) for extra in (0, 4, 30)]
        if notice.round == 1:
            return bids[0]
        profits = list(notice.profits_if(bids))
        return bids[profits.index(max(profits))]
