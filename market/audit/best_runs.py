"""A price taker's best day, by dynamic programming. It shares nothing with the Pyomo model.

Within one run, the best profit so far is a concave, piecewise linear function of the output above
the minimum (Frangioni and Gentile, 2006). Such a function is an array of rows (MW, $) here, and an
empty one where the limits leave no output. The runs are then chained by their start-up costs.
"""

from typing import NamedTuple

import numpy as np

from market.support.arrays import Floats
from market.support.jit import compiled, inner

_SAME_OUTPUT = 1e-9  # MW


class Plant(NamedTuple):
    """All limits are on the output above the minimum, and finite."""

    min_output: float
    hourly_costs: Floats
    start_costs: Floats
    """By hours off."""
    first_start_costs: Floats
    """By period, for a unit that has not run since before the day; inf where it may not."""
    ramp_up: float
    ramp_down: float
    starting: tuple[float, float]
    """The least output in the period of a start, and the most with reserve."""
    stopping: tuple[float, float]
    """The least and the most output in the last period before a stop."""
    shutdown_limit: float
    """The most with reserve then."""
    min_up: int
    min_down: int
    must_run: bool
    initially_on: bool
    opening: tuple[float, float]
    """Like `starting`, for the first period of a plant that was on before it."""
    hours_held: int


@inner
def _value_at(function: Floats, output: float) -> float:
    for row in range(1, len(function)):
        left, right = function[row - 1, 0], function[row, 0]
        if output < right:
            share = max(0.0, output - left) / (right - left) if right > left else 0.0
            return float(function[row - 1, 1] + share * (function[row, 1] - function[row - 1, 1]))
    return float(function[-1, 1])


@compiled
def _plus(one: Floats, other: Floats) -> Floats:
    """The sum of two functions where both are defined."""
    if len(one) == 0:
        return one
    output, end = max(one[0, 0], other[0, 0]), min(one[-1, 0], other[-1, 0])
    total, count = np.empty((len(one) + len(other), 2)), 0
    in_one = in_other = 0
    while output <= end + _SAME_OUTPUT:
        total[count, 0], total[count, 1] = output, _value_at(one, output) + _value_at(other, output)
        count += 1
        if output >= end - _SAME_OUTPUT:
            break
        while one[in_one, 0] <= output + _SAME_OUTPUT:
            in_one += 1
        while other[in_other, 0] <= output + _SAME_OUTPUT:
            in_other += 1
        output = min(one[in_one, 0], other[in_other, 0], end)
    return total[:count]


@compiled
def _level(least: float, most: float, value: float) -> Floats:
    """The function with one value from `least` to `most`."""
    function = np.empty((2, 2))
    function[0, 0], function[0, 1], function[1, 0], function[1, 1] = least, value, most, value
    return function


@compiled
def _after_ramp(function: Floats, plant: Plant, reserve_price: float, most: float) -> Floats:
    """The best value with which each output of the next period can be reached.

    Reserve fills the room from that output up to the lower of `most` and the ramp. The part of its
    worth that depends on the earlier output is counted here, and the rest in `_period_profit`.
    """
    span, worth = plant.hourly_costs[-1, 0], np.empty((3, 2))
    for row, output in enumerate((0.0, min(max(most - plant.ramp_up, 0.0), span), span)):
        worth[row, 0], worth[row, 1] = output, reserve_price * min(most, output + plant.ramp_up)
    before = _plus(function, worth)
    after, peak = np.empty((len(before) + 1, 2)), 0
    for row in range(len(before)):
        peak = row if before[row, 1] > before[peak, 1] else peak
    for row in range(len(after) if len(before) else 0):
        source, shift = (row, -plant.ramp_down) if row <= peak else (row - 1, plant.ramp_up)
        after[row, 0], after[row, 1] = before[source, 0] + shift, before[source, 1]
    return after if len(before) else before


@compiled
def _period_profit(plant: Plant, price: float, reserve_price: float) -> Floats:
    profit = np.empty((len(plant.hourly_costs), 2))
    for row in range(len(profit)):
        above, cost = plant.hourly_costs[row, 0], plant.hourly_costs[row, 1]
        profit[row, 0] = above
        profit[row, 1] = price * (plant.min_output + above) - reserve_price * above - cost
    return profit


@inner
def _highest(function: Floats) -> float:
    highest = -np.inf
    for row in range(len(function)):
        highest = max(highest, function[row, 1])
    return highest


@compiled
def _run_profits(plant: Plant, prices: Floats, reserve_prices: Floats, first: int) -> Floats:
    """The best profit of a run from period `first`, by its last period. -1 is the initial run."""
    profits, span = np.full(len(prices), -np.inf), plant.hourly_costs[-1, 0]
    function, may_stop = np.empty((0, 2)), _level(plant.stopping[0], plant.stopping[1], 0.0)
    for period in range(max(first, 0), len(prices)):
        reserve_price = reserve_prices[period]
        if period == max(first, 0):
            least, most = plant.opening if first < 0 else plant.starting
            last = min(most, plant.shutdown_limit)
            stopping = _level(least, last, reserve_price * last)
            staying = _level(least, most, reserve_price * most)
        else:
            stopping = _after_ramp(function, plant, reserve_price, plant.shutdown_limit)
            staying = _after_ramp(function, plant, reserve_price, span)
        gain = _period_profit(plant, prices[period], reserve_price)
        function, ending = _plus(staying, gain), _plus(_plus(stopping, gain), may_stop)
        profits[period] = _highest(function if period == len(prices) - 1 else ending)
    return profits


@compiled
def best_profit_if_running(plant: Plant, prices: Floats, reserve_prices: Floats) -> float:
    """The most that the plant can earn in a day on which it runs, or -inf if it cannot."""
    periods = len(prices)
    until = np.full(periods, -np.inf)  # the best profit so far, by the last period of the last run
    for first in range(-1 if plant.initially_on else 0, periods):
        before = _profit_before(plant, until, first)
        if before > -np.inf:
            profits = _run_profits(plant, prices, reserve_prices, first)
            earliest = plant.hours_held - 1 if first < 0 else first + plant.min_up - 1
            for last in range(periods):
                if last == periods - 1 or (last >= earliest and not plant.must_run):
                    until[last] = max(until[last], before + profits[last])
    best = -np.inf
    for profit in until:
        best = max(best, profit)
    return best


@inner
def _profit_before(plant: Plant, until: Floats, first: int) -> float:
    """The best profit before a run from period `first`, less the cost of its start."""
    if first < 0:
        return 0.0
    best = -plant.first_start_costs[first]
    for last in range(first - plant.min_down):
        best = max(best, until[last] - plant.start_costs[first - last - 1])
    return float(best)
