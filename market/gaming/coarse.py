"""A search for a good bid with few trials, where each trial is a long commitment solve."""

import itertools

import numpy as np

from market.bids import Bid
from market.gaming.best_bid import BestBid
from market.gaming.what_if import WhatIf, profit_noise

COARSE_NOTE = (
    "In this market the search is coarse, at most 27 bids a unit: true gains may be larger."
)

_MARKUPS = (0.0, -0.2, 0.1, 0.4)
_HALVINGS = 3


def coarse_grid(what_if: WhatIf) -> list[Bid]:
    """The standing bid, and markups on the true b and f, each up to its cap."""
    unit, rules, caps = what_if.movers[0], what_if.rules, what_if.caps
    marginal, startup = float(rules.marginal_costs[unit]), float(rules.startup_costs[unit])
    size = abs(marginal) or 0.1 * abs(caps.max_marginal)
    size, greediest = (-size, min(0.0, marginal)) if caps.is_buying else (size, caps.max_marginal)
    marginals = [*(marginal + size * markup for markup in _MARKUPS), greediest]
    startups = [startup, 0.0, 2 * startup, caps.max_startup]
    bids = itertools.starmap(Bid, itertools.product(marginals, startups))
    return list(dict.fromkeys([what_if.auction.bids[unit], *map(caps.clip, bids)]))


def coarse_best_bid(what_if: WhatIf) -> BestBid:
    """The best of the grid, moved by halves towards the next greedier b, then f: to a jump."""
    noise = profit_noise(what_if.auction)
    profits = {bid: what_if.profit(bid) for bid in coarse_grid(what_if)}
    highest = max(profits.values())
    best = next(bid for bid, profit in profits.items() if profit >= highest - noise)
    for axis, part in enumerate(Bid._fields):
        sign = -1 if what_if.caps.is_buying and not axis else 1
        beyond = (bid[axis] for bid in profits if sign * bid[axis] > sign * best[axis])
        ceiling = min(beyond, key=lambda value: sign * value, default=None)
        if ceiling is None:
            continue
        for _ in range(_HALVINGS):
            middle = best._replace(**{part: (best[axis] + ceiling) / 2})
            profits[middle] = what_if.profit(middle)
            if profits[middle] > profits[best] + noise:
                best = middle
            else:
                ceiling = middle[axis]
    return BestBid(best, profits[best], np.array([best]))
