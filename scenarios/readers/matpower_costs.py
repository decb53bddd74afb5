"""A row of MATPOWER's `gencost` as a supplier's costs, or as what a load is worth."""

import math
from bisect import bisect_right
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from scenarios.readers.matpower_case import Row
from scenarios.schema import LARGEST_NUMBER

_Point = tuple[float, float]

_PIECEWISE, _POLYNOMIAL = 1, 2
_SEGMENT_ERROR = 1e-4  # of a unit's cost in the middle of its range
_MOST_SEGMENTS = 100  # enough for that error with any quadratic
_HIGHEST_DEGREE = 10
_FILE_ROUNDING = 1e-5  # of a curve's highest cost
_NOISE = 1e-12


class Costs:
    """Keeps count of how the curves that it gives differ from the file's."""

    def __init__(self) -> None:
        self._segment_errors: list[tuple[float, float]] = []
        self._load_errors: list[tuple[float, float]] = []
        self._dents: list[float] = []
        self._extended = 0

    def fields(self, row: Row, least: float, most: float) -> dict[str, Any]:
        if (startup := row.finite("STARTUP")) < 0:
            raise row.fault(f"STARTUP is {startup:g}, and cannot be negative")
        model, values = _model_and_values(row)
        if model == _PIECEWISE:
            points = self._clipped(row, values, least, most)
        elif any(values[:-2]) or values[-1] < 0:  # a no_load_cost cannot be negative
            points = self._segments(row, Polynomial(values[::-1]).trim(), least, most)
        else:
            slope, constant = [0.0, *values][-2:]
            return {"startup_cost": startup, "marginal_cost": slope, "no_load_cost": constant}
        curve = [{"mw": mw, "cost": cost} for mw, cost in self._convex(row, points)]
        return {"startup_cost": startup, "piecewise_production": curve}

    def steps(self, row: Row, least: float, most: float) -> list[tuple[float, float]]:
        """The MW and the $/MWh of each step of a load, the most valued first.

        Its output is negative, so the slope of its cost is what a MWh is worth to it.
        """
        model, values = _model_and_values(row)
        if least == most:
            return []
        if model == _PIECEWISE:
            points = self._clipped(row, values, least, most)
        elif any(values[:-2]):
            points = self._segments(row, Polynomial(values[::-1]).trim(), least, most)
        else:
            return [(most - least, [0.0, *values][-2])]
        segments = pairwise(self._convex(row, points))
        return [(right[0] - left[0], _slope(left, right)) for left, right in segments][::-1]

    def notes(self) -> list[str]:
        notes = []
        if self._segment_errors:
            costs, slopes = zip(*self._segment_errors, strict=True)
            notes.append(
                f"Polynomial costs ({len(costs):,}) became segments. These overstate a unit's cost "
                f"by at most {_up(max(costs))} $/h and the total by {_up(sum(costs))} $/h, "
                f"and a unit's marginal cost is off by at most {_up(max(slopes))} $/MWh."
            )
        if self._load_errors:
            worths, slopes = zip(*self._load_errors, strict=True)
            notes.append(
                f"Polynomial costs of loads ({len(worths):,}) became steps. These understate what "
                f"the loads are worth by at most {_up(sum(worths))} $/h in all, and a load's value "
                f"is off by at most {_up(max(slopes))} $/MWh."
            )
        if self._dents:
            notes.append(
                f"Cost curves that rounding left not quite convex ({len(self._dents):,}) were "
                f"lowered by at most {_up(max(self._dents))} $/h to make them so."
            )
        if self._extended:
            notes.append(
                f"Cost curves that stop short of PMIN or PMAX ({self._extended:,}) go on along "
                "their end segments, as in MATPOWER."
            )
        return notes

    def _segments(self, row: Row, cost: Polynomial, least: float, most: float) -> list[_Point]:
        if cost.degree() > _HIGHEST_DEGREE:
            raise row.fault(f"the cost's degree is {cost.degree()}; the limit is {_HIGHEST_DEGREE}")
        count = int(most > least)
        if count and cost.degree() > 1:
            turns = np.clip(cost.deriv(3).roots().real, least, most) if cost.degree() > 3 else []
            curvatures = cost.deriv(2)(np.array([least, most, *turns]))
            if curvatures.min() < -_NOISE * (curvature := float(curvatures.max())):
                raise row.fault("the cost is not convex: its slope falls between PMIN and PMAX")
            # A chord of width w is at most curvature × w² / 8 above the curve.
            allowed = _SEGMENT_ERROR * Polynomial(np.abs(cost.coef))(abs(least + most) / 2)
            needed = (most - least) * math.sqrt(curvature / (8 * allowed)) if allowed else 1
            count = max(1, math.ceil(min(needed, _MOST_SEGMENTS)))
            width = (most - least) / count
            errors = self._load_errors if least < 0 else self._segment_errors
            errors.append((curvature * width**2 / 8, curvature * width / 2))
        outputs = np.linspace(least, most, count + 1)
        return list(zip(outputs.tolist(), cost(outputs).tolist(), strict=True))

    def _clipped(self, row: Row, values: list[float], least: float, most: float) -> list[_Point]:
        points = list(dict.fromkeys(zip(values[::2], values[1::2], strict=True)))
        if any(right[0] <= left[0] for left, right in pairwise(points)):
            raise row.fault("the cost curve's points must rise in MW")
        if len(points) == 1:
            if not least == most == points[0][0]:
                raise row.fault("the cost curve has one point, and needs two")
            return points
        margin = 1e-9 * max(most, -least)  # a narrower segment's slope would be noise
        self._extended += points[0][0] > least + margin or points[-1][0] < most - margin
        inner = [point for point in points[1:-1] if least + margin < point[0] < most - margin]
        first, last = ((mw, _cost_at(mw, points)) for mw in (least, most))
        return [first, *inner, last] if most > least else [first]

    def _convex(self, row: Row, points: list[_Point]) -> list[_Point]:
        if not all(abs(cost) <= LARGEST_NUMBER for _, cost in points):
            raise row.fault(f"the cost passes {LARGEST_NUMBER:g} within the unit's range")
        hull: list[_Point] = []
        for point in points:
            while len(hull) > 1 and _slope(hull[-2], hull[-1]) >= _slope(hull[-1], point):
                hull.pop()
            hull.append(point)
        if len(hull) == len(points):
            return hull
        dent, output = max((cost - _cost_at(mw, hull), mw) for mw, cost in points)
        scale = max(abs(cost) for _, cost in points)
        if dent > _FILE_ROUNDING * scale:
            raise row.fault(
                f"the cost is not convex: at {output:g} MW it is {dent:.6g} $/h too high for that"
            )
        if dent > _NOISE * scale:
            self._dents.append(dent)
        return hull


def _model_and_values(row: Row) -> tuple[int, list[float]]:
    model, count = row.whole("MODEL"), row.whole("NCOST")
    if model not in (_PIECEWISE, _POLYNOMIAL):
        raise row.fault(f"MODEL is {model}, and should be 1 (piecewise) or 2 (polynomial)")
    if count < 1:
        raise row.fault(f"NCOST is {count}, and should be at least 1")
    size, given = count * 2 if model == _PIECEWISE else count, row.cells[4:]
    if len(given) < size:
        raise row.fault(f"NCOST is {count}, so {size} numbers should follow it, not {len(given)}")
    if any(abs(value) > 0 for value in given[size:]):
        raise row.fault(f"NCOST is {count}, so only zeros should follow the first {size} numbers")
    if not all(abs(value) <= LARGEST_NUMBER for value in given[:size]):
        raise row.fault(f"a cost should be a number of at most {LARGEST_NUMBER:g}")
    return model, given[:size]


def _slope(left: _Point, right: _Point) -> float:
    return (right[1] - left[1]) / (right[0] - left[0])


def _cost_at(mw: float, points: list[_Point]) -> float:
    place = bisect_right(points, mw, 1, len(points) - 1, key=lambda point: point[0])
    left, right = points[place - 1], points[place]
    return right[1] if mw == right[0] else left[1] + (mw - left[0]) * _slope(left, right)


def _up(bound: float) -> str:
    """To two digits, and still a bound."""
    step = 10.0 ** (math.floor(math.log10(bound)) - 1) if bound > 1e-300 else 1.0
    return f"{math.ceil(bound / step - 1e-9) * step:g}"
