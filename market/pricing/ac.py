from market.arrays import Floats
from market.auction import Auction
from market.kernels.problem import Problem
from market.pricing.scheme import Promise, Scheme
from market.settlement import Settlement


class AverageCost(Scheme):
    """Average cost: the price is the highest cost per MWh among the units that run.

    Andrianesis and Liberopoulos, (31), after Van Vyve (2011). It spikes when a unit with a
    start-up cost is dispatched for very little.
    """

    name = "ac"
    promises = Promise.NO_LOSS | Promise.NO_OUTSIDE_MONEY | Promise.NO_SIDE_PAYMENTS

    def price(self, auction: Auction) -> Settlement:
        return auction.settle(highest_average_cost(auction.problem, auction.schedule.energy))


def highest_average_cost(problem: Problem, quantity: Floats) -> float:
    running = quantity > 0
    return float((problem.marginal[running] + problem.startup[running] / quantity[running]).max())
