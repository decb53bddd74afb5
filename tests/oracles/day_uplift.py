"""Generalized uplift over a tiny day, by cutting off each plan that a unit would rather follow."""

import numpy as np
from pyscipopt import quicksum
from scipy.optimize import minimize

from tests.oracles.day_enumeration import _minimum, _model, _operation


def best_plan(unit, committed, prices, reserve_prices):
    """Output, reserve and hourly costs of its most profitable plan with this commitment."""
    if unit.capacity_by_period:
        output = np.where(prices > 0, unit.capacity_by_period, unit.min_output_by_period)
        return output, 0 * output, 0.0
    model = _model()
    output, held, cost = _operation(model, unit, committed, model.addVar(lb=1, ub=1))
    pairs = zip([*prices, *reserve_prices], output + held, strict=True)
    _minimum(model, cost - quicksum(float(price) * amount for price, amount in pairs))
    *amounts, cost = map(model.getVal, [*output, *held, cost])
    return *np.reshape(amounts, (2, -1)), cost


def hourly_costs(unit, committed, output):
    if unit.capacity_by_period:
        return 0.0
    mw, cost = np.array([(point.mw, point.cost) for point in unit.piecewise_production]).T
    return np.interp(output, mw, cost) @ committed


def least_norm(day, committed, output, reserve, reserve_prices, costs):
    """The objective (8). The variables are λ, Δb and Δf."""
    units, periods = output.shape
    size = np.concatenate([np.zeros(periods), output.ravel(), committed.any(axis=1)])

    def at_faced_prices(unit, amounts):
        row = np.zeros((units + 1, periods))
        row[0], row[unit + 1] = amounts, -amounts
        return np.append(row, np.zeros(units))

    startup = np.eye(len(size))[-units:]
    rows = [at_faced_prices(unit, output[unit]) - startup[unit] for unit in range(units)]
    limits = list(costs - reserve @ reserve_prices)
    x = np.zeros(len(size))
    while True:
        found = minimize(
            lambda x: ((size * x) ** 2).sum() / 1e4,
            x,
            jac=lambda x: 2 * size**2 * x / 1e4,
            method="SLSQP",
            constraints=[
                {"type": "eq", "fun": size.__matmul__, "jac": lambda _: size},
                {"type": "ineq", "fun": lambda x: rows @ x - limits, "jac": lambda _: rows},
            ],
            options={"ftol": 1e-13, "maxiter": 1000},
        )
        x, known = found.x, len(rows)
        for place, unit in enumerate(day.suppliers):
            on, faced = (
                committed[place].tolist(),
                x[:periods] - x[periods:][place * periods :][:periods],
            )
            other, held, cost = best_plan(unit, on, faced, reserve_prices)
            row = at_faced_prices(place, output[place] - other)
            limit = hourly_costs(unit, on, output[place]) - cost
            limit -= (reserve[place] - held) @ reserve_prices
            if row @ x < limit - 1e-5:
                rows.append(row)
                limits.append(limit)
        if len(rows) == known:
            return 1e4 * found.fun
