"""Where to draw the buses. A place is a complex number, x + iy."""

import functools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from market.support.arrays import Floats, Indices

Places = NDArray[np.complex128]

_MOST_PAIRS, _FEWEST_PIVOTS = 150_000, 30
_SWEEPS = 80
_MOST_UNFOLDED = 30  # islands; smaller ones become rings
_SEA = 1.0  # between islands, in lengths of a line
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def places_of(scenario: Mapping[str, Any]) -> tuple[Places, Indices]:
    """By bus its place, and by line the numbers of its two buses."""
    buses = scenario["buses"]
    number = {bus["name"]: place for place, bus in enumerate(buses)}
    ends = tuple((number[line["from_bus"]], number[line["to_bus"]]) for line in scenario["lines"])
    given = tuple(
        None if None in (bus["x"], bus["y"]) else complex(bus["x"], bus["y"]) for bus in buses
    )
    return _places(given, ends), np.array(ends, np.int64).reshape(-1, 2)


@functools.lru_cache(maxsize=4)  # the app draws one grid again and again
def _places(given: tuple[complex | None, ...], ends: tuple[tuple[int, int], ...]) -> Places:
    pairs = np.array(ends, np.int64).reshape(-1, 2)
    graph = sparse.csr_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(given),) * 2)
    graph = (graph + graph.T).sign()
    if len(set(given) - {None}) < 2:
        return _side_by_side(graph)
    return _filled_in(np.array([np.nan if each is None else each for each in given]), graph)


def _filled_in(places: Places, graph: Any) -> Places:
    """A bus without coordinates goes beside its neighbours; an island without any, below all."""
    size = max(np.ptp(part[~np.isnan(places)]) for part in (places.real, places.imag))
    aside = size / (2 + 2 * math.sqrt(len(places))) * _spiral(len(places))
    while True:
        is_known = ~np.isnan(places)
        neighbours = graph @ is_known.astype(float)
        if not (is_next := ~is_known & (neighbours > 0)).any():
            break
        places[is_next] = (graph @ np.nan_to_num(places))[is_next] / neighbours[is_next]
        places[is_next] += aside[is_next]
    if not is_known.all():
        rest = _side_by_side(graph[~is_known][:, ~is_known])
        rest *= size / max(np.ptp(rest.real), np.ptp(rest.imag), math.sqrt(len(places)))
        corner = complex(places[is_known].real.min(), places[is_known].imag.min() - size / 8)
        places[~is_known] = rest + corner
    return places


def _spiral(count: int) -> Places:
    """Directions of which no two are alike."""
    directions: Places = np.exp(1j * _GOLDEN_ANGLE * np.arange(1, count + 1))
    return directions


def _side_by_side(graph: Any) -> Places:
    """The islands in rows, the largest first, to the right of and below the origin."""
    _, labels = csgraph.connected_components(graph)
    islands = np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])
    islands.sort(key=len, reverse=True)
    shapes = [
        _unfolded(graph[buses][:, buses])
        if len(buses) > 3 and rank < _MOST_UNFOLDED
        else _ring(len(buses))
        for rank, buses in enumerate(islands)
    ]
    boxes = [(np.ptp(shape.real) + _SEA, np.ptp(shape.imag) + _SEA) for shape in shapes]
    row_width = 1.4 * math.sqrt(sum(width * height for width, height in boxes))
    places, left, top, bottom = np.zeros(len(labels), complex), 0.0, 0.0, 0.0
    for buses, shape, (width, height) in zip(islands, shapes, boxes, strict=True):
        if left + width > row_width:
            left, top = 0.0, bottom
        places[buses] = shape + complex(left - shape.real.min(), top - shape.imag.max())
        left, bottom = left + width, min(bottom, top - height)
    return places


def _ring(count: int) -> Places:
    turns = np.exp(2j * np.pi * np.arange(count) / count)
    return np.asarray(-turns * math.sqrt(count) / 3, np.complex128)


def _unfolded(graph: Any) -> Places:
    """Distances on the page follow hops along lines.

    Each bus heeds only its neighbours and some pivots, so the work grows as the buses do.
    """
    count = graph.shape[0]
    pivots, hops = _pivots(graph, min(count, max(_FEWEST_PIVOTS, _MOST_PAIRS // count)))
    places = _projected(hops) + 0.2 * _spiral(count)  # or twins would never part
    stands_for = np.bincount(hops.argmin(axis=1), minlength=len(pivots))
    weights = np.minimum(stands_for, hops**2) / np.maximum(hops, 1) ** 2
    buses, neighbours = graph.nonzero()
    total = weights.sum(axis=1) + np.bincount(buses)
    reach = (weights * hops).astype(np.float32)
    for _ in range(_SWEEPS):
        single = places.astype(np.complex64)
        pulls = weights @ places[pivots].real + 1j * (weights @ places[pivots].imag)
        pulls += (reach * _direction(single[:, None] - single[pivots])).sum(axis=1)
        along = places[neighbours] + _direction(places[buses] - places[neighbours])
        np.add.at(pulls, buses, along)
        places = 0.1 * places + 0.9 * pulls / total
    return places


def _direction(gaps: NDArray[Any]) -> NDArray[Any]:
    directions: NDArray[Any] = gaps * (1 / (np.abs(gaps) + 1e-9))
    return directions


def _pivots(graph: Any, count: int) -> tuple[list[int], Floats]:
    """Buses far from each other, and the hops from each bus to each of them."""
    pivots, hops, nearest = list[int](), [], np.full(graph.shape[0], np.inf)
    for _ in range(count):
        pivots.append(int(nearest.argmax()))
        hops.append(csgraph.dijkstra(graph, indices=pivots[-1]))
        nearest = np.minimum(nearest, hops[-1])
    return pivots, np.array(hops).T


def _projected(hops: Floats) -> Places:
    """Classical scaling from the pivots, with its longer side level."""
    centred = hops**2 - (hops**2).mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    axes = centred @ np.linalg.eigh(centred.T @ centred)[1][:, [-1, -2]]
    axes /= np.sqrt(np.linalg.norm(axes, axis=0)) + 1e-9
    axes *= np.where(axes[0] > 0, -1, 1) * hops.max() / np.ptp(axes[:, 0])  # signs are arbitrary
    places: Places = axes[:, 0] + 1j * axes[:, 1]
    return places
