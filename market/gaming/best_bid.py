"""The most profitable common bid of some units."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from market.bids import Bid
from market.gaming.regimes import Point
from market.gaming.what_if import WhatIf, profit_noise
from market.gaming.zoom import Effort, zoom
from market.support.arrays import Floats

_THOROUGH, _MODERATE, _SPARING = Effort(128, 1000, 40), Effort(32, 200, 8), Effort(16, 120, 4)
_SCANT = Effort(4, 4, 0)  # the bids beside the jumps are then the search
_LARGEST_FLEET_FOR_THOROUGH = 100
# On a jump, and ever further short of it, as shares of the way to the middle of the regime.
_STEPS_BACK = np.array([0, 1e-9, 1e-7, 1e-4])
_ALONG_EDGES = np.array([0, 0.25, 0.5, 0.75])
_KEPT_LEADS = 40


class BestBid(NamedTuple):
    bid: Bid
    profit: float
    leads: Floats
    """The best bids seen, as rows (b, f)."""


def best_bid(what_if: WhatIf, leads: Floats | None = None) -> BestBid:
    """With the `leads` of an identical unit, the broad search is skipped."""
    trials, noise = Trials(what_if), profit_noise(what_if.auction)
    standing = what_if.auction.bids[what_if.movers[0]]
    polygons = filter(None, what_if.regimes.polygons)
    trials.evaluate(np.vstack([standing, *itertools.chain(*map(beside_the_jumps, polygons))]))
    if leads is None:
        zoom(trials.evaluate, what_if.caps, _effort(what_if), noise)
    else:
        trials.evaluate(leads)
    ranked = trials.ranked(standing, noise)[:_KEPT_LEADS]
    return BestBid(*confirmed(what_if, ranked, noise), ranked[:, :2])


def _effort(what_if: WhatIf) -> Effort:
    if not what_if.auction.backend.clears_in_bulk:
        return _SCANT
    if not what_if.is_quick:
        return _SPARING
    return _THOROUGH if len(what_if.auction.fleet) <= _LARGEST_FLEET_FOR_THOROUGH else _MODERATE


def beside_the_jumps(polygon: list[Point]) -> list[Floats]:
    corners = np.array(polygon)
    edges, middle = np.roll(corners, 1, axis=0) - corners, corners.mean(axis=0)
    rim = (corners + _ALONG_EDGES[:, None, None] * edges).reshape(-1, 2)
    stepped = [corners + step * (middle - corners) for step in _STEPS_BACK]
    return [middle, *stepped, rim + _STEPS_BACK[2] * (middle - rim)]


class Trials:
    def __init__(self, what_if: WhatIf) -> None:
        self._what_if = what_if
        self._rows: list[Floats] = []

    def evaluate(self, bids: Floats) -> Floats:
        bids = np.clip(bids, *self._what_if.caps.corners)
        profits = self._what_if.profits(bids)
        self._rows.append(np.column_stack([bids, profits]))
        return profits

    def ranked(self, standing: Bid, noise: float) -> Floats:
        """Rows (b, f, profit), best first. Of equals, the nearest to the standing bid is first."""
        rows = np.vstack(self._rows)
        span = np.ptp(self._what_if.caps.corners, axis=0)
        distance = (np.abs(rows[:, :2] - standing) / np.where(span > 0, span, 1)).sum(axis=1)
        shortfall = np.floor((rows[:, 2].max() - rows[:, 2]) / noise)
        return rows[np.lexsort((distance, shortfall))]


def confirmed(what_if: WhatIf, ranked: Floats, noise: float) -> tuple[Bid, float]:
    """The first bid that earns as much in a real auction as the search expected."""
    submitted = []
    for marginal, startup, expected in ranked.tolist():
        auction = what_if.submit(bid := Bid(marginal, startup))
        output = float(auction.schedule.energy[what_if.movers].max())
        submitted.append((what_if.profit_in(auction), bid, output))
        if submitted[-1][0] >= expected - noise:
            break
    return _shortened(what_if, *_one_sided(what_if, *max(submitted), noise), noise)


def _one_sided(
    what_if: WhatIf, profit: float, bid: Bid, output: float, noise: float
) -> tuple[Bid, float]:
    """A bid that asks the same for its output by changing only b or only f, if one is as good."""
    standing = what_if.auction.bids[what_if.movers[0]]
    if output > 0:
        extra = (bid.marginal - standing.marginal) * output + bid.startup - standing.startup
        for plain in (
            standing._replace(marginal=standing.marginal + extra / output),
            standing._replace(startup=standing.startup + extra),
        ):
            if what_if.caps.allows(plain) and ((earned := what_if.profit(plain)) >= profit - noise):
                return plain, earned
    return bid, profit


def _shortened(what_if: WhatIf, bid: Bid, profit: float, noise: float) -> tuple[Bid, float]:
    """A bid with few digits, if one is as good. It can then be copied from a screen."""
    for digits in range(1, 12):
        for short in itertools.starmap(Bid, itertools.product(*(_near(n, digits) for n in bid))):
            if what_if.caps.allows(short) and ((earned := what_if.profit(short)) >= profit - noise):
                return short, earned
    return bid, profit


def _near(number: float, digits: int) -> list[float]:
    """The number to so many digits: rounded, and where that differs, rounded down."""
    if number == 0:
        return [0.0]
    places = digits - 1 - math.floor(math.log10(abs(number)))
    rounded = round(number, places)
    return [rounded] if rounded <= number else [rounded, round(rounded - 10**-places, places)]
