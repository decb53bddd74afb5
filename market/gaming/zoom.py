"""Maximising a function of (b, f) that has jumps, with no knowledge of where they lie.

The range of bids is cut into cells. The most promising cells are quartered, again and again. A
jump keeps the corners of its cell far apart in value however small the cell, so the search closes
in on it from the better side.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from market.bids import BidCaps
from market.support.arrays import Floats, Indices

_LATTICE = 2**30  # steps across the whole range
_NARROWING = 0.7  # of the number of cells that are followed, from one level to the next
_QUARTERS = np.array([(0, 0), (0, 1), (1, 0), (1, 1)])
_MIDPOINTS = np.array([(0, 1), (1, 0), (1, 1), (1, 2), (2, 1)])


class Effort(NamedTuple):
    cells_across: int
    """At the start. A power of two."""
    most_followed: int
    fewest_followed: int


def zoom(profits: Callable[[Floats], Floats], caps: BidCaps, effort: Effort, noise: float) -> None:
    """Call `profits` on ever better bids. Differences up to `noise` count for nothing."""

    def evaluate(points: Indices) -> Floats:
        keys, places = np.unique(points @ (2 * _LATTICE, 1), return_inverse=True)
        shares = np.stack(np.divmod(keys, 2 * _LATTICE), axis=1) / _LATTICE
        return profits(caps.at_shares(shares))[places].reshape(points.shape[:-1])

    size, across = _LATTICE // effort.cells_across, np.arange(effort.cells_across)
    cells = size * np.stack(np.meshgrid(across, across), axis=-1).reshape(-1, 2)
    corners = evaluate(cells[:, None] + size * _QUARTERS)
    followed = float(effort.most_followed)
    while size > 1 and len(chosen := _most_promising(corners, round(followed), noise)):
        size //= 2
        cells, values = cells[chosen], np.empty((len(chosen), 3, 3))
        values[:, *(2 * _QUARTERS).T] = corners[chosen]
        values[:, *_MIDPOINTS.T] = evaluate(cells[:, None] + size * _MIDPOINTS)
        cells = (cells[:, None] + size * _QUARTERS).reshape(-1, 2)
        corners = values[:, *np.moveaxis(_QUARTERS[:, None] + _QUARTERS, -1, 0)].reshape(-1, 4)
        followed = max(effort.fewest_followed, followed * _NARROWING)


def _most_promising(corners: Floats, count: int, noise: float) -> Indices:
    """Of the cells that are not flat: half by their best corner, half by what may lie between."""
    best, spread = corners.max(axis=1), np.ptp(corners, axis=1)
    uneven = np.flatnonzero(spread > noise)
    by_best = uneven[np.lexsort((-spread[uneven], -np.round(best[uneven] / noise)))]
    rest = by_best[count // 2 :]
    by_hope = rest[np.argsort(-(best + spread)[rest], kind="stable")]
    return np.concatenate([by_best[: count // 2], by_hope[: count - count // 2]])
