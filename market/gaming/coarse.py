"""A search for a good bid with few trials, for a day, where each trial is a commitment solve."""

import itertools

import numpy as np

from market.bids import Bid
from market.gaming.best_bid import BestBid
from market.gaming.what_if import WhatIf, profit_noise

COARSE_NOTE = "Over a day the search is coarse, at most 19 bids a unit: true gains may be larger."

_MARKUPS = (0.0, -0.2, 0.1, 0.4)
_HALVINGS = 3


def coarse_grid(what_if: WhatIf) -> list[Bid]:
    """The standing bid, and markups on the true b up to its cap, each with three values of f."""
    unit, rules = what_if.movers[0], what_if.rules
    marginal, startup = float(rules.marginal_costs[unit]), float(rules.startup_costs[unit])
    size = abs(marginal) or 0.1 * abs(rules.caps.max_marginal)
    marginals = [*(marginal + size * markup for markup in _MARKUPS), rules.caps.max_marginal]
    startups = [startup, 0.0, 2 * startup or rules.caps.max_startup]
    bids = itertools.starmap(Bid, itertools.product(marginals, startups))
    return list(dict.fromkeys([what_if.auction.bids[unit], *map(rules.caps.clip, bids)]))


def coarse_best_bid(what_if: WhatIf) -> BestBid:
    """The best of the grid, moved by halves towards the next higher b, where a jump may lie."""
    noise = profit_noise(what_if.auction)
    profits = {bid: what_if.profit(bid) for bid in coarse_grid(what_if)}
    highest = max(profits.values())
    best = next(bid for bid, profit in profits.items() if profit >= highest - noise)
    for _ in range(_HALVINGS):
        higher = [b for b, f in profits if f == best.startup and b > best.marginal]
        if higher:
            middle = Bid((best.marginal + min(higher)) / 2, best.startup)
            profits[middle] = what_if.profit(middle)
            best = middle if profits[middle] > profits[best] + noise else best
    return BestBid(best, profits[best], np.array([best]))
