"""A tiny day as a choice among all of each unit's on-off sequences, solved on SCIP.

With whole choices this is the commitment problem, and with fractional ones its convex hull.
"""

import itertools
import math

import pyscipopt
from pyscipopt import quicksum


def least_cost(scenario, convexified=False):
    model, demand = _model(), scenario.demand
    plans = [_plans(model, unit, len(demand.day), not convexified) for unit in scenario.suppliers]
    for t, (load, reserve) in enumerate(zip(demand.day, demand.reserves, strict=True)):
        model.addCons(quicksum(output[t] for output, _, _ in plans) == load)
        model.addCons(quicksum(held[t] for _, held, _ in plans) >= reserve)
    return _minimum(model, quicksum(cost for _, _, cost in plans))


def best_profit(unit, prices, reserve_prices):
    """Minus infinity if the unit cannot keep to its own limits."""
    model = _model()
    output, held, cost = _plans(model, unit, len(prices), whole=False)
    pairs = zip([*prices, *reserve_prices], output + held, strict=True)
    loss = _minimum(model, cost - quicksum(float(price) * amount for price, amount in pairs))
    return -math.inf if loss is None else -loss


def allows(unit, sequence, output, reserve):
    model = _model()
    q, r, _ = _operation(model, unit, sequence, model.addVar(lb=1, ub=1))
    for variable, value in zip(q + r, [*output, *reserve], strict=True):
        model.addCons(variable == value)
    return _start_costs(unit, sequence) is not None and _minimum(model, r[0]) is not None


def _model():
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParam("numerics/feastol", 1e-9)
    return model


def _minimum(model, objective):
    model.setObjective(objective)
    model.optimize()
    return model.getObjVal() if model.getStatus() == "optimal" else None


def _plans(model, unit, periods, whole):
    if unit.capacity_by_period:
        ranges = zip(unit.min_output_by_period, unit.capacity_by_period, strict=True)
        output = [model.addVar(lb=least, ub=most) for least, most in ranges]
        return output, [model.addVar(ub=0) for _ in output], 0
    weights, outputs, reserves, costs = [], [], [], []
    for sequence in itertools.product([False, True], repeat=periods):
        if (starts := _start_costs(unit, sequence)) is not None:
            weights.append(weight := model.addVar(vtype="B" if whole else "C"))
            output, held, cost = _operation(model, unit, sequence, weight)
            outputs.append(output)
            reserves.append(held)
            costs.append(cost + starts * weight)
    model.addCons(quicksum(weights) == 1)
    by_period = ([quicksum(t) for t in zip(*each, strict=True)] for each in (outputs, reserves))
    return *by_period, quicksum(costs)


def _start_costs(unit, sequence):
    """None if the sequence breaks a run time or the duty to run."""
    state, total = unit.unit_on_t0, 0
    hours = unit.time_up_t0 if state else unit.time_down_t0
    for is_on in sequence:
        if is_on != state:
            if hours < (unit.time_up_minimum if state else unit.time_down_minimum):
                return None
            due = [entry.cost for entry in unit.startup if entry.lag <= hours]
            total += is_on * (due[-1] if due else unit.startup[0].cost)
            state, hours = is_on, 0
        hours += 1
    return None if unit.must_run and not all(sequence) else total


def _operation(model, unit, sequence, weight):
    """Every limit is scaled by the weight of the sequence."""
    output, held, cost = [], [], 0
    was_on, held_before = unit.unit_on_t0, 0
    before = None if unit.power_output_t0 is None else unit.power_output_t0 * weight
    for is_on in sequence:
        shares = [model.addVar() for _ in unit.piecewise_production]
        model.addCons(quicksum(shares) == int(is_on) * weight)
        points = list(zip(shares, unit.piecewise_production, strict=True))
        q, r = quicksum(share * point.mw for share, point in points), model.addVar()
        cost += quicksum(share * point.cost for share, point in points)
        model.addCons(q + r <= unit.capacity * is_on * weight)
        if before is not None:
            up, down = _steps(unit, was_on, is_on)
            model.addCons(q + r - before <= up * weight)
            model.addCons(before - q <= down * weight)
        if is_on and not was_on:
            model.addCons(q + r <= unit.ramp_startup_limit * weight)
        if was_on and not is_on and before is not None:
            model.addCons(before + held_before <= unit.ramp_shutdown_limit * weight)
        output.append(q)
        held.append(r)
        was_on, before, held_before = is_on, q, r
    return output, held, cost


def _steps(unit, was_on, is_on):
    """How far output may rise and fall from one period to the next."""
    change = is_on - was_on
    if unit.ramp_rule == "pypsa":
        return (
            unit.ramp_up_limit * was_on + unit.ramp_startup_limit * change,
            unit.ramp_down_limit * is_on - unit.ramp_shutdown_limit * change,
        )
    return (
        unit.ramp_up_limit + unit.min_output * change,
        unit.ramp_down_limit - unit.min_output * change,
    )
