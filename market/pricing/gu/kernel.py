"""The quadratic programme (8)-(14) of generalized uplift, for the units that run.

In x = Δb·q and y = Δf, only the price and the multiplier of (14) tie the units together. Given
both, each unit's (x, y) is the point nearest to (multiplier, multiplier) that meets its own
constraints. That leaves two monotone equations: Σ q(x - multiplier) = 0 makes the price optimal,
and Σ (x + y) = 0 is (14).
"""

from typing import NamedTuple

import numpy as np

from market.clearing.compiled.problem import Problem
from market.clearing.compiled.variants import Rows, owner_runs, variant
from market.pricing.gu.roots import MOST_STEPS, bracket, is_closed, narrow
from market.support.arrays import Flags, Floats
from market.support.jit import compiled, inner

_CONVERGED = 1e-15  # relative to the terms of the sum that must vanish


class Running(NamedTuple):
    quantity: Floats
    marginal: Floats
    startup: Floats
    above_minimum: Flags
    below_capacity: Flags


@compiled
def uplifts(problem: Problem, quantity: Floats) -> tuple[float, Floats]:
    """The lowest optimal price, and two rows by unit: Δb·q and Δf."""
    running, charges = np.flatnonzero(quantity), np.zeros((2, len(quantity)))
    numbers, flags = np.empty((3, len(running))), np.empty((2, len(running)), np.bool_)
    units = Running(numbers[0], numbers[1], numbers[2], flags[0], flags[1])
    for place, unit in enumerate(running):
        units.quantity[place] = output = quantity[unit]
        units.marginal[place], units.startup[place] = problem.marginal[unit], problem.startup[unit]
        units.above_minimum[place] = output > problem.min_output[unit]
        units.below_capacity[place] = output < problem.capacity[unit]
    price, x, y = _solve(units)
    for place, unit in enumerate(running):
        charges[0, unit], charges[1, unit] = x[place], y[place]
    return price, charges


@compiled
def owners_payments(rows: Rows) -> Floats:
    payments = np.zeros(len(rows.quantity))
    for row in range(len(payments)):
        if owner_runs(rows, row):
            price, charges = uplifts(variant(rows, row), rows.quantity[row])
            for unit in rows.owned:
                payments[row] += (
                    price * rows.quantity[row, unit] - charges[0, unit] - charges[1, unit]
                )
    return payments


@compiled
def _solve(units: Running) -> tuple[float, Floats, Floats]:
    x, y = np.zeros(len(units.quantity)), np.zeros(len(units.quantity))
    reach = _multiplier_reach(units, x, y)
    interval, price = bracket(-reach, reach, 0.0), 0.0
    for step in range(MOST_STEPS):
        price = _fit_price(units, interval.guess, price, x, y)
        total, size = _net_charge(x, y)
        interval = narrow(interval, total, step)
        if abs(total) <= _CONVERGED * size or is_closed(interval):
            break
    return _lowest_price(units, x, y), x, y


@inner
def _multiplier_reach(units: Running, x: Floats, y: Floats) -> float:
    """A bound on the size of the optimal multiplier."""
    reach = 0.0
    for unit, quantity in enumerate(units.quantity):
        reach = max(reach, abs(units.marginal[unit]) * quantity + units.startup[unit])
    while reach > 0 and not _brackets_multiplier(units, reach, x, y):
        reach *= 16
    return reach


@inner
def _brackets_multiplier(units: Running, reach: float, x: Floats, y: Floats) -> bool:
    for sign in (-1.0, 1.0):
        _fit_price(units, sign * reach, 0.0, x, y)
        if sign * _net_charge(x, y)[0] < 0:
            return False
    return True


@inner
def _net_charge(x: Floats, y: Floats) -> tuple[float, float]:
    total = size = 0.0
    for unit in range(len(x)):
        total += x[unit] + y[unit]
        size += abs(x[unit]) + abs(y[unit])
    return total, size


@inner
def _fit_price(units: Running, multiplier: float, guess: float, x: Floats, y: Floats) -> float:
    """An optimal price for this multiplier. Leaves the units' charges at it in `x` and `y`."""
    low, high = np.inf, -np.inf
    for unit, quantity in enumerate(units.quantity):
        enough = max(multiplier, 2 * multiplier + units.startup[unit])
        low = min(low, units.marginal[unit] + multiplier / quantity)
        high = max(high, units.marginal[unit] + enough / quantity)
    interval = bracket(low, high, guess)
    for step in range(MOST_STEPS):
        slope, size = _project(units, interval.guess, multiplier, x, y)
        interval = narrow(interval, slope, step)
        if abs(slope) <= _CONVERGED * size or is_closed(interval):
            break
    return interval.last


@inner
def _project(
    units: Running, price: float, multiplier: float, x: Floats, y: Floats
) -> tuple[float, float]:
    """Set each unit's charges. Returns the objective's slope in the price, and its terms' size."""
    slope = size = 0.0
    for unit, quantity in enumerate(units.quantity):
        margin = (price - units.marginal[unit]) * quantity
        profit = margin - units.startup[unit]
        charge = min(multiplier, profit / 2)
        if units.below_capacity[unit] == units.above_minimum[unit]:  # (10), or (9) with (11)
            charge = margin
        elif units.above_minimum[unit]:  # (9)
            charge = min(charge, margin)
        else:  # (11)
            charge = max(charge, margin)
        x[unit], y[unit] = charge, min(multiplier, profit - charge)  # (13)
        slope += quantity * (charge - multiplier)
        size += quantity * (abs(charge) + abs(multiplier))
    return slope, size


@inner
def _lowest_price(units: Running, x: Floats, y: Floats) -> float:
    """The charges are unique, but (9) and (13) may leave the price open above."""
    price = -np.inf
    for unit, quantity in enumerate(units.quantity):
        needed = x[unit] + y[unit] + units.startup[unit]
        if units.above_minimum[unit] or not units.below_capacity[unit]:
            needed = max(needed, x[unit])
        price = max(price, units.marginal[unit] + needed / quantity)
    return price
