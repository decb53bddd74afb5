"""The most profitable common bid of some units, where each clearing is a long solve.

The least cost is concave in that bid, so a schedule that is best at some bids is best between them.
The clearings therefore go on the corners of regimes. A bid within a regime is only dispatched and
priced, and the best of those are then cleared in full.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from market.auction import Auction
from market.bids import Bid
from market.gaming.best_bid import BestBid, Trials, beside_the_jumps, confirmed
from market.gaming.regimes import Regimes, Survey
from market.gaming.what_if import WhatIf, profit_noise
from market.gaming.zoom import Effort, zoom
from market.support.arrays import Floats

SPARING_NOTE = (
    "In this market each bid takes a commitment solve, so the search is limited: "
    "true gains may be larger."
)


class _Allowance(NamedTuple):
    clearings: int
    corners: int
    regimes: int
    """The most promising, whose edges are tried too."""
    confirmations: int
    zooms: bool = False


_TINY, _MIDDLING = 40, 500  # units times periods
# By the largest market: for most schemes, and for those that are slow to price.
_ALLOWANCES = {
    _TINY: (_Allowance(400, 1000, 200, 40, zooms=True), _Allowance(400, 250, 2, 40)),
    _MIDDLING: (_Allowance(40, 60, 1, 8), _Allowance(40, 15, 0, 8)),
    math.inf: (_Allowance(12, 16, 0, 4), _Allowance(12, 4, 0, 4)),
}
_NARROW = _ALLOWANCES[math.inf][0]
_MARKUPS = (0.0, -0.2, 0.1, 0.4)
_ZOOM = Effort(4, 4, 0)
# As shares of the way from a corner to the middle of its regime. A gap blurs the edges.
_EXACT_STEPS, _BLURRED_STEPS = (1e-7, 1e-4), (0.02, 0.2)


def is_tiny(auction: Auction) -> bool:
    return len(auction.fleet) * auction.demand.periods <= _TINY


def is_small(auction: Auction) -> bool:
    """Whether a clearing takes only a moment."""
    return auction.backend.clears_quickly or is_tiny(auction)


def first_bids(what_if: WhatIf) -> list[Bid]:
    """The standing bid, and markups on the true b and f, each up to its cap."""
    unit, rules, caps = what_if.movers[0], what_if.rules, what_if.caps
    marginal, startup = float(rules.marginal_costs[unit]), float(rules.startup_costs[unit])
    size = abs(marginal) or 0.1 * abs(caps.max_marginal)
    size, greediest = (-size, min(0.0, marginal)) if caps.is_buying else (size, caps.max_marginal)
    marginals = [*(marginal + size * markup for markup in _MARKUPS), greediest]
    startups = [startup, 0.0, 2 * startup, caps.max_startup]
    bids = itertools.starmap(Bid, itertools.product(marginals, startups))
    return list(dict.fromkeys([what_if.auction.bids[unit], *map(caps.clip, bids)]))


def sparing_best_bid(what_if: WhatIf, is_broad: bool) -> BestBid:
    trials, noise = Trials(what_if), profit_noise(what_if.auction)
    allowance = _allowance(what_if) if is_broad else _NARROW
    standing, *_ = seeds = first_bids(what_if)
    trials.evaluate(np.array(seeds))
    cleared = trials.ranked(standing, noise)
    survey = Survey(list(map(tuple, cleared[:, :2].tolist())), allowance.clearings)
    regimes = Regimes(what_if.auction, what_if.movers.tolist(), what_if.caps, survey)
    what_if.regimes = regimes
    _try_corners(trials, regimes, allowance, what_if.auction.schedule.proven)
    if allowance.zooms and regimes.complete:
        zoom(trials.evaluate, what_if.caps, _ZOOM, noise)
    ranked = np.vstack([trials.ranked(standing, noise)[: allowance.confirmations], cleared[:1]])
    return BestBid(*confirmed(what_if, ranked, noise), ranked[:, :2])


def _allowance(what_if: WhatIf) -> _Allowance:
    size = len(what_if.auction.fleet) * what_if.auction.demand.periods
    usual, slow = next(pair for largest, pair in _ALLOWANCES.items() if size <= largest)
    return slow if what_if.rules.scheme.searches else usual


def _try_corners(trials: Trials, regimes: Regimes, allowance: _Allowance, is_exact: bool) -> None:
    near, far = _EXACT_STEPS if is_exact else _BLURRED_STEPS
    corners = list(itertools.islice(_corners(regimes), allowance.corners))
    if not corners:
        return
    places, points, inwards = map(np.array, zip(*corners, strict=True))
    best_first = np.argsort(-trials.evaluate(points + near * inwards), kind="stable")
    trials.evaluate((points + far * inwards)[best_first[: allowance.confirmations // 2]])
    for place in list(dict.fromkeys(places[best_first].tolist()))[: allowance.regimes]:
        if all(map(regimes.is_solved, polygon := regimes.polygons[place])):
            trials.evaluate(np.vstack(beside_the_jumps(polygon)))


def _corners(regimes: Regimes) -> Iterator[tuple[int, Floats, Floats]]:
    """The solved ones, nearest to the best bid first; each with its regime, and the way into it."""
    found = [
        (p, c) for p, each in enumerate(regimes.polygons) for c in each if regimes.is_solved(c)
    ]
    for place, corner in sorted(found, key=lambda pair: regimes.distance(pair[1])):
        yield place, np.array(corner), np.mean(regimes.polygons[place], axis=0) - corner
