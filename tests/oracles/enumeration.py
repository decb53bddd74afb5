"""Problem (1)-(6) by trying every commitment, in exact arithmetic."""

import itertools
from fractions import Fraction


def least_cost(market, listing=None):
    """The least cost and the dispatch that the tie rule picks, or None if there is none."""
    offers = market.offers
    merit = sorted(listing or range(len(offers)), key=lambda unit: _average(offers[unit]))
    outcomes = []
    for size in range(len(offers) + 1):
        for running in itertools.combinations(merit, size):
            if (quantity := _dispatch(offers, running, market.demand)) is not None:
                cost = sum(
                    o.marginal * q + o.startup for o, q in zip(offers, quantity, strict=True) if q
                )
                outcomes.append((cost, [-quantity[unit] for unit in merit], quantity))
    return min(outcomes)[::2] if outcomes else None


def _average(offer):
    return offer.marginal + offer.startup / offer.capacity if offer.capacity else Fraction(0)


def _dispatch(offers, running, demand):
    quantity = [o.min_output if unit in running else Fraction(0) for unit, o in enumerate(offers)]
    left = demand - sum(quantity)
    if left < 0:
        return None
    for unit in sorted(running, key=lambda unit: offers[unit].marginal):
        extra = min(left, offers[unit].capacity - offers[unit].min_output)
        quantity[unit] += extra
        left -= extra
    return quantity if left == 0 else None
