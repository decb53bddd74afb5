"""Root finding for non-decreasing piecewise linear functions, in a form that numba can cache.

Cached kernels cannot take a function as an argument, so the caller runs the loop: it evaluates
the function at `guess` and passes the value to `narrow`. This is Dekker's method. It is exact
once two successive points lie on the piece that holds the root.
"""

from typing import NamedTuple

import numpy as np

from market.support.jit import inner

MOST_STEPS = 300
_BISECT_EVERY = 6


class Bracket(NamedTuple):
    low: float
    high: float
    guess: float
    last: float
    last_value: float


@inner
def bracket(low: float, high: float, guess: float) -> Bracket:
    return Bracket(low, high, min(max(guess, low), high), np.nan, np.nan)


@inner
def narrow(old: Bracket, value: float, step: int) -> Bracket:
    low, high = (old.guess, old.high) if value < 0 else (old.low, old.guess)
    guess = old.guess - value * (old.guess - old.last) / (value - old.last_value)
    if not low < guess < high or (step + 1) % _BISECT_EVERY == 0:
        guess = (low + high) / 2
    return Bracket(low, high, guess, old.guess, value)


@inner
def is_closed(interval: Bracket) -> bool:
    return not interval.low < interval.guess < interval.high
