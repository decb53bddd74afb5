"""What a hearing's play comes to, by whichever method."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from market import Auction
from market.support.arrays import Floats
from sim.records.rounds import Round

SHARE_OF_PAYMENT, SHARE_OF_RECEIPTS = 0.001, 0.01


class Play(NamedTuple):
    rounds: Sequence[Round]
    """The judged ones."""
    auctions: Sequence[Sequence[Auction]]
    """For the solver's noise: those of some of the rounds, each with any best responses to it."""
    players: Sequence[str]
    regrets: Floats
    allowed: Floats
    noise: Floats
    band_edges: Sequence[float]
    history: Sequence[tuple[int, float, float]]
    """Rounds played, the largest regret, and the largest as a multiple of what is allowed."""


def allowed_regret(receipts: Floats) -> Floats:
    """Per round in settled play, from every owner's mean receipts."""
    allowed: Floats = SHARE_OF_RECEIPTS * np.abs(receipts)
    paid = max(abs(receipts.sum()), receipts[receipts > 0].sum())
    return allowed.clip(min=SHARE_OF_PAYMENT * paid)


def worst_ratio(regrets: Floats, allowed: Floats) -> float:
    return float(np.divide(regrets, allowed, out=0 * regrets, where=allowed > 0).max())
