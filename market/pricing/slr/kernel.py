"""Dinkelbach's iteration for many variants of an auction."""

import numpy as np

from market.clearing.compiled.problem import Problem, dispatch_cost
from market.clearing.compiled.variants import Rows, copy_into, owner_runs, search
from market.support.arrays import Floats
from market.support.jit import compiled


@compiled
def saving_rate(problem: Problem, before: Floats, after: Floats) -> float:
    """For each MWh that `after` leaves unserved, which is its last entry.

    It is summed from the changes, since the difference of two large totals would lose digits.
    """
    saving = 0.0
    for unit, output in enumerate(before):
        stops = int(output > 0) - int(after[unit] > 0)
        saving += problem.marginal[unit] * (output - after[unit]) + problem.startup[unit] * stops
    return float(saving / after[-1])


@compiled
def raise_prices(rows: Rows, relaxed: Problem, prices: Floats) -> None:
    """From the average cost, wherever the owner runs. `relaxed` ends with unserved demand."""
    for row in range(len(prices)):
        scheduled = rows.quantity[row]
        copy_into(relaxed.marginal, rows.marginal[row])
        copy_into(relaxed.startup, rows.startup[row])
        cost, tolerance = dispatch_cost(relaxed, scheduled)
        while owner_runs(rows, row):
            relaxed.marginal[-1] = prices[row]
            complete, found, cheaper = search(relaxed, cost - tolerance, False)
            if not complete:
                prices[row] = np.nan
            if not (complete and found and saving_rate(relaxed, scheduled, cheaper) > prices[row]):
                break
            prices[row] = saving_rate(relaxed, scheduled, cheaper)
