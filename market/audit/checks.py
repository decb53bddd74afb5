"""What a participant verifies after each auction, from its true cost and its own statement.

This file shares no code with the pricing schemes, so that it can catch their mistakes.
"""

import math
from typing import NamedTuple

import numpy as np

from market.audit.self_schedule import best_own_profit
from market.bids import Cost
from market.settlement import Statement
from market.system.fleet import Unit

# An amount this small beside the sums that it is the difference of is rounding error.
_ROUNDING = 1e-10
_RUINOUS = 1e5


class Check(NamedTuple):
    true_cost: float
    profit: float
    lost_opportunity: float
    """What it would gain by choosing its own output and giving up its side payment."""
    lost_opportunity_at_price: float
    """The same with no side payment on either side: the literature's uplift."""


_NOTHING = Check(0.0, 0.0, 0.0, 0.0)


def check_statement(unit: Unit, cost: Cost, statement: Statement) -> Check:
    if len(statement.prices) > 1 or statement.reserve_prices[0] or not unit.is_plain:
        return _check_by_search(unit, cost, statement)
    (price,), (quantity,) = statement.prices, statement.quantity
    (marginal_charge,), startup_charge = statement.marginal_adjustment, statement.startup_adjustment
    is_on, margin = statement.committed[0], price - cost.marginal
    is_involved = is_on or quantity or statement.side_payment or marginal_charge or startup_charge
    # Most units, in most rounds, are idle at a price that could not cover their costs.
    if math.isnan(price) or not (is_involved or margin * unit.capacity > cost.startup):
        return _NOTHING
    true_cost = cost.marginal * quantity + cost.startup if is_on else 0.0
    profit_at_price = price * quantity - true_cost
    profit = profit_at_price + statement.side_payment

    best = best_at_price = _best_profit(unit, margin, cost.startup)
    if marginal_charge or startup_charge:
        best = _best_profit(unit, margin - marginal_charge, cost.startup + startup_charge)

    per_mw = abs(price) + abs(cost.marginal)
    noise = _ROUNDING * (per_mw * quantity + abs(true_cost))
    wider_noise = noise + (_ROUNDING + statement.precision) * per_mw * unit.capacity
    lost, lost_at_price = best - profit, best_at_price - profit_at_price
    return _without_noise(true_cost, profit, lost, lost_at_price, noise, wider_noise)


def _check_by_search(unit: Unit, cost: Cost, statement: Statement) -> Check:
    prices, reserve_prices = np.nan_to_num([statement.prices, statement.reserve_prices])
    startups, other_costs = unit.shape.usage(unit.dynamics, statement.committed, statement.quantity)
    metered = sum(statement.quantity) + sum(statement.charging)
    true_cost = cost.marginal * metered + cost.startup * startups + other_costs
    revenue = float(prices @ statement.quantity + reserve_prices @ statement.reserve)
    profit = revenue - true_cost + statement.side_payment

    # An hour with no price has no buyer, which a ruinous price stands for.
    ruinous = _RUINOUS * (np.abs(prices).max() + abs(cost.marginal) + cost.startup + 1)
    offered = np.where(np.isnan(statement.prices), -ruinous, prices)
    best = best_at_price = best_own_profit(unit, cost, offered, reserve_prices)
    if any(statement.marginal_adjustment) or statement.startup_adjustment:
        net_prices = offered - np.array(statement.marginal_adjustment)
        best = best_own_profit(unit, cost, net_prices, reserve_prices, statement.startup_adjustment)

    noise = _ROUNDING * (
        float(np.abs(prices * statement.quantity).sum()) + abs(true_cost) + abs(other_costs)
    )
    at_stake = unit.capacity * float((np.abs(prices) + reserve_prices + abs(cost.marginal)).sum())
    lost, lost_at_price = best - profit, best_at_price - (revenue - true_cost)
    wider_noise = noise + (statement.precision or _ROUNDING) * at_stake
    return _without_noise(true_cost, profit, lost, lost_at_price, noise, wider_noise)


def _without_noise(
    true_cost: float,
    profit: float,
    lost: float,
    lost_at_price: float,
    noise: float,
    wider_noise: float,
) -> Check:
    fields = (
        true_cost,
        profit if abs(profit) > noise else 0.0,
        lost if lost > wider_noise else 0.0,
        lost_at_price if lost_at_price > wider_noise else 0.0,
    )
    return tuple.__new__(Check, fields)  # `Check()` takes twice as long


def _best_profit(unit: Unit, margin: float, startup: float) -> float:
    """The most a price taker can earn: at one of its two limits, or by staying off."""
    profit = margin * (unit.capacity if margin > 0 else unit.min_output) - startup
    return profit if profit > 0 else 0.0
