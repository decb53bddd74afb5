"""A search for a good bid with few trials, for a day, where each trial is a commitment solve."""

import itertools

import numpy as np

from market.bids import Bid, BidCaps
from market.gaming.best_bid import BestBid
from market.gaming.what_if import WhatIf, profit_noise

_MARKUPS = (-0.2, 0.0, 0.1, 0.4)
_HALVINGS = 3


def coarse_grid(standing: Bid, caps: BidCaps) -> list[Bid]:
    """A few markups on b and the cap, each with no f, the standing f and twice that."""
    size = abs(standing.marginal) or 0.1 * abs(caps.max_marginal)
    marginals = [*(standing.marginal + size * markup for markup in _MARKUPS), caps.max_marginal]
    startups = [0.0, standing.startup, 2 * standing.startup or caps.max_startup]
    bids = itertools.starmap(Bid, itertools.product(marginals, startups))
    return list(dict.fromkeys([standing, *map(caps.clip, bids)]))


def coarse_best_bid(what_if: WhatIf) -> BestBid:
    """The best of the grid, moved by halves towards the next higher b, where a jump may lie."""
    standing, noise = what_if.auction.bids[what_if.movers[0]], profit_noise(what_if.auction)
    profits = {bid: what_if.profit(bid) for bid in coarse_grid(standing, what_if.rules.caps)}
    highest = max(profits.values())
    best = next(bid for bid, profit in profits.items() if profit >= highest - noise)
    for _ in range(_HALVINGS):
        higher = [b for b, f in profits if f == best.startup and b > best.marginal]
        if higher:
            middle = Bid((best.marginal + min(higher)) / 2, best.startup)
            profits[middle] = what_if.profit(middle)
            best = middle if profits[middle] > profits[best] + noise else best
    return BestBid(best, profits[best], np.array([best]))
