import numpy as np

from market.auction import Auction
from market.pricing.scheme import Promise, Scheme
from market.settlement import Settlement
from market.support.arrays import Floats


class PayAsBid(Scheme):
    """Pay-as-bid: each supplier receives exactly what it asked for.

    There is no uniform price, so the payment per MWh of demand is reported as one.
    """

    name = "pay-as-bid"
    promises = Promise.NO_LOSS | Promise.NO_OUTSIDE_MONEY
    general = True
    broadcasts = True

    def price(self, auction: Auction) -> Settlement:
        return settle_payments(auction, auction.bid_costs())


def settle_payments(auction: Auction, payments: Floats) -> Settlement:
    """Express payments by unit as their sum per MWh of firm demand, with zero-sum side payments."""
    energy, note = auction.schedule.energy, ""
    if served := auction.served:
        average = payments.sum(axis=-1, keepdims=True) / served
    else:
        average = np.array([payments[energy > 0].sum() / (energy[energy > 0].sum() or np.inf)])
        note = "No firm demand is served, so what the payments leave over or lack is outside money."
    reserve_prices = auction.marginal_prices.reserve
    free_reserve = None if reserve_prices is None else 0 * reserve_prices
    return auction.settle(average, payments - average * energy, free_reserve, note=note)
