"""The one fixed bid that would have earned an owner most over some rounds.

The best of many bids flatters itself on the rounds that it was picked from. So the rounds are dealt
into two halves, and the bid that is chosen on each is scored on the other.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from market.gaming.scale import MARGINAL_STEPS, STARTUP_STEPS, BidScale
from market.gaming.what_if import WhatIf, profit_noise
from market.support.arrays import Floats

_FINE_MARGINAL = [*np.linspace(-1, 0, 6), *np.linspace(0, 1, 23)]
_FINE_STARTUP = [-1, 0, 0.2, 0.4, 0.7, 1]
_DIRECTIONS = np.array([(1 / 22, 0), (-1 / 22, 0), (0, 0.3), (0, -0.3)])  # a step of that grid
_FEW, _MORE = 40, 120  # rounds of each half, on which the first choices are made


class _Stage(NamedTuple):
    """The best `kept` go on, with bids at these distances around the best `centres` of them."""

    kept: int
    centres: int
    distances: tuple[float, ...]
    rounds: int


_STAGES = (
    _Stage(12, 3, (1 / 2, 1 / 4), _FEW),
    _Stage(10, 1, (1 / 2, 1 / 4, 1 / 8), _MORE),
    _Stage(3, 1, (1 / 8, 1 / 16, 1 / 32), _MORE),
)
_FINALISTS = 3


class Hindsight(NamedTuple):
    profit: float
    """Over all the rounds."""
    steps: Floats
    """What each half chose."""


def best_fixed_bid(rounds: Sequence[WhatIf], scale: BidScale, leads: Floats) -> Hindsight:
    """The search also tries the steps in `leads`."""
    halves = [rounds[0::2], rounds[1::2] or rounds]
    finalists = [np.concatenate([_shortlist(half, scale, leads), leads]) for half in halves]
    everyone = np.concatenate(finalists)
    _, first, places = np.unique(everyone, axis=0, return_index=True, return_inverse=True)
    totals = [_totals(half, scale.bids(everyone[first]))[places.ravel()] for half in halves]
    split = len(finalists[0])
    picks = [totals[0][:split].argmax(), split + totals[1][split:].argmax()]
    scores = totals[0][picks[1]], totals[1][picks[0]]
    return Hindsight(float(sum(scores[: len(rounds)])), everyone[picks])


def _shortlist(rounds: Sequence[WhatIf], scale: BidScale, leads: Floats) -> Floats:
    def ranked(steps: Floats, count: int) -> Floats:
        """By so many of the rounds: the best first, and of equals the nearest to cost."""
        steps = scale.distinct(steps)
        places = np.linspace(0, len(rounds) - 1, min(count, len(rounds))).round().astype(int)
        totals = _totals([rounds[place] for place in places], scale.bids(steps))
        shortfalls = (totals.max() - totals) // (count * profit_noise(rounds[0].auction))
        return steps.take(np.argsort(shortfalls, kind="stable"), axis=0)

    steps = ranked(np.concatenate([scale.for_all(_FINE_MARGINAL, _FINE_STARTUP), leads]), _FEW)
    if (units := leads.shape[1]) > 1:  # a firm may do best to hold back some units and not others
        menu, best = scale.for_all(MARGINAL_STEPS, STARTUP_STEPS), steps[:1]
        for is_moved in np.eye(units, dtype=np.bool_):
            best = ranked(np.concatenate([best, np.where(is_moved[:, None], menu, best)]), _FEW)[:1]
        steps = np.concatenate([best, steps])
    for stage in _STAGES:
        moves = np.multiply.outer(stage.distances, _DIRECTIONS).reshape(-1, 1, 1, 2)
        near = np.clip(steps[: stage.centres] + moves, -1, 1)
        steps = ranked(np.concatenate([steps[: stage.kept], *near, leads]), stage.rounds)
    return steps[:_FINALISTS]


def _totals(rounds: Sequence[WhatIf], bids: Floats) -> Floats:
    totals: Floats = np.sum([each.profits(bids) for each in rounds], axis=0)
    return totals
