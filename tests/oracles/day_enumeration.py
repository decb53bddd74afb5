"""A tiny day as a choice among all of each unit's on-off sequences, solved on SCIP.

With whole choices this is the commitment problem, and with fractional ones its convex hull.
"""

import itertools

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
    model = _model()
    output, held, cost = _plans(model, unit, len(prices), whole=False)
    pairs = zip([*prices, *reserve_prices], output + held, strict=True)
    return -_minimum(model, cost - quicksum(float(price) * amount for price, amount in pairs))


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
    was_on, before, held_before = unit.unit_on_t0, unit.power_output_t0 * weight, 0
    for is_on in sequence:
        shares = [model.addVar() for _ in unit.piecewise_production]
        model.addCons(quicksum(shares) == int(is_on) * weight)
        points = list(zip(shares, unit.piecewise_production, strict=True))
        q, r = quicksum(share * point.mw for share, point in points), model.addVar()
        cost += quicksum(share * point.cost for share, point in points)
        rise = q - before - unit.min_output * (is_on - was_on) * weight
        model.addCons(q + r <= unit.capacity * is_on * weight)
        model.addCons(rise + r <= unit.ramp_up_limit * weight)
        model.addCons(-rise <= unit.ramp_down_limit * weight)
        if is_on and not was_on:
            model.addCons(q + r <= unit.ramp_startup_limit * weight)
        if was_on and not is_on:
            model.addCons(before + held_before <= unit.ramp_shutdown_limit * weight)
        output.append(q)
        held.append(r)
        was_on, before, held_before = is_on, q, r
    return output, held, cost
