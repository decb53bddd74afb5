"""The most that a participant can earn over a day at given prices, within its own limits."""

import math

import numpy as np

from market.audit.best_runs import Plant, best_profit_if_running
from market.audit.two_sided import best_arbitrage, best_surplus
from market.bids import Cost
from market.support.arrays import Floats
from market.system.fleet import Unit
from market.system.roles import Purchase, Storage


def best_own_profit(
    unit: Unit, cost: Cost, prices: Floats, reserve_prices: Floats, charge: float = 0.0
) -> float:
    """`charge` is due once if the unit runs at all."""
    running: float | Floats
    if isinstance(role := unit.role, Purchase):
        running, may_stay_off = best_surplus(unit, role, cost.marginal - prices), True
    elif isinstance(role, Storage):
        running = best_arbitrage(unit, role, cost.marginal, prices)
        may_stay_off = role.final_energy <= role.initial_energy
    elif unit.dynamics.is_renewable:
        least, most = np.array(unit.dynamics.output_range[: len(prices)]).T
        margins = prices - cost.marginal
        running = margins @ np.where(margins > 0, most, least) if most.any() else -math.inf
        may_stay_off = not least.any()
    else:
        running = best_profit_if_running(_plant(unit, cost, len(prices)), prices, reserve_prices)
        may_stay_off = _may_start_the_day_off(unit)
    return float(max(running - charge, 0.0 if may_stay_off else -math.inf))


def _may_start_the_day_off(unit: Unit) -> bool:
    limits = unit.dynamics
    least, most = _range_at_switch(
        unit, limits.shutdown_floor, limits.shutdown_limit, limits.ramp_down
    )
    is_in_range = least - 1e-9 <= limits.initial_output <= most + 1e-9
    may_stop = limits.hours_held == 0 and (is_in_range or not limits.initial_output_known)
    return not limits.must_run and (may_stop or not limits.initially_on)


def _range_at_switch(unit: Unit, floor: float, limit: float, ramp: float) -> tuple[float, float]:
    """Of output in the period of a start, or in the last before a stop."""
    return floor, min(limit, unit.min_output + ramp) if unit.dynamics.ramps_at_switch else limit


def _plant(unit: Unit, cost: Cost, periods: int) -> Plant:
    limits, shape, span = unit.dynamics, unit.shape, unit.capacity - unit.min_output

    def start_cost(hours_off: float) -> float:
        start = shape.start_after(hours_off)
        return (
            start.share * cost.startup + start.extra if hours_off >= limits.min_down else math.inf
        )

    def above_minimum(least: float, most: float) -> tuple[float, float]:
        return float(max(least - unit.min_output, 0)), float(min(most - unit.min_output, span))

    starting = _range_at_switch(unit, limits.startup_floor, limits.startup_limit, limits.ramp_up)
    stopping = _range_at_switch(
        unit, limits.shutdown_floor, limits.shutdown_limit, limits.ramp_down
    )
    opening = limits.initial_output - limits.ramp_down, limits.initial_output + limits.ramp_up
    off_before = 0 if limits.initially_on else limits.initial_hours
    first_starts = np.array([start_cost(off_before + period) for period in range(periods)])
    if not _may_start_the_day_off(unit):
        first_starts[0 if limits.initially_on else 1 :] = math.inf
    hourly_costs = [
        (
            output - unit.min_output,
            cost.marginal * output + bend + shape.hourly_share * cost.startup,
        )
        for output, bend in shape.points(unit.min_output, unit.capacity)
    ]
    return Plant(
        float(unit.min_output),
        np.array(hourly_costs, dtype=np.float64),
        np.array([start_cost(hours) for hours in range(periods)], dtype=np.float64),
        first_starts.astype(np.float64),
        float(min(limits.ramp_up, span)),
        float(min(limits.ramp_down, span)),
        above_minimum(*starting),
        above_minimum(*stopping),
        float(min(limits.shutdown_limit - unit.min_output, span)),
        int(limits.min_up),
        int(limits.min_down),
        bool(limits.must_run),
        bool(limits.initially_on),
        above_minimum(*opening if limits.initial_output_known else (0, math.inf)),
        limits.hours_held,
    )
