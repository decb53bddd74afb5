"""Seeded random days, small enough to enumerate, with every field of pglib-uc in play."""

import itertools
import random

from scenarios import Scenario
from tests.oracles import day_enumeration


def random_unit(rng, name):
    low = rng.choice([0, rng.uniform(5, 30)])
    span = rng.uniform(20, 60) if rng.random() < 0.9 or not low else 0
    outputs = sorted(
        {low, low + span, *(low + span * rng.random() for _ in range(rng.randint(0, 2)))}
    )
    slopes = sorted(rng.uniform(-2, 40) for _ in outputs[1:])
    rises = (
        slope * (b - a) for slope, (a, b) in zip(slopes, itertools.pairwise(outputs), strict=True)
    )
    costs = itertools.accumulate(rises, initial=rng.choice([0, rng.uniform(0, 600)]))
    lags = sorted(rng.sample(range(1, 6), rng.randint(1, 3)))
    start_costs = sorted(rng.choice([0, rng.uniform(0, 500)]) for _ in lags)
    is_on = rng.random() < 0.5

    def limit(base):
        return base + span * rng.choice([rng.uniform(0, 0.7), 2])

    return {
        "name": name,
        "capacity": outputs[-1],
        "min_output": low,
        "piecewise_production": [{"mw": q, "cost": c} for q, c in zip(outputs, costs, strict=True)],
        "startup": [{"lag": t, "cost": c} for t, c in zip(lags, start_costs, strict=True)],
        "ramp_up_limit": limit(0),
        "ramp_down_limit": limit(0),
        "ramp_startup_limit": limit(low),
        "ramp_shutdown_limit": limit(low),
        "time_up_minimum": rng.randint(1, 4),
        "time_down_minimum": rng.randint(1, 3),
        "must_run": is_on and rng.random() < 0.15,
        "unit_on_t0": is_on,
        "power_output_t0": (low + span * rng.random()) * is_on,
        "time_up_t0": rng.randint(0, 4) * is_on,
        "time_down_t0": rng.randint(0, 5) * (not is_on),
    }


def random_day(seed):
    rng = random.Random(seed)
    periods = rng.randint(2, 4)
    units = [random_unit(rng, f"g{number}") for number in range(rng.randint(2, 4))]
    capacity = sum(unit["capacity"] for unit in units)
    level = rng.uniform(0.2, 0.6) * capacity
    day = [level * rng.uniform(0.7, 1.3) for _ in range(periods)]
    share = rng.choice([0, 0.15])
    if rng.random() < 0.4:
        most = [rng.uniform(0, 20) for _ in day]
        wind = {"capacity_by_period": most, "min_output_by_period": [each / 4 for each in most]}
        units.append(
            {"name": "wind", "capacity": 20, "marginal_cost": 0, "startup_cost": 0, **wind}
        )
    return Scenario(suppliers=units, demand={"day": day, "reserves": [share * d for d in day]})


def feasible_days(count, first_seed=0):
    days = map(random_day, itertools.count(first_seed))
    return list(itertools.islice((d for d in days if day_enumeration.least_cost(d)), count))


def convex_day(seed):
    """With ramps, reserve and must-take output, but no minimum output and no fixed cost."""
    rng = random.Random(seed)
    day = [rng.uniform(60, 120) for _ in range(rng.randint(2, 4))]
    most = [rng.choice([load, rng.uniform(0, 50), rng.uniform(0, 50)]) for load in day]
    least = rng.choice([most, [each / 2 for each in most]])
    sun = {"capacity": 120, "capacity_by_period": most, "min_output_by_period": least}
    units = [{"name": "sun", "marginal_cost": 0, **sun}]
    for number in range(rng.randint(1, 3)):
        ramps = {key: rng.uniform(10, 60) for key in ("ramp_up_limit", "ramp_down_limit")}
        unit = {"capacity": rng.uniform(30, 80), "marginal_cost": rng.uniform(5, 40)}
        units.append({"name": f"g{number}", **unit, **ramps})
    units.append({"name": "peaker", "capacity": 150, "marginal_cost": 60})
    demand = {"day": day, "reserves": [rng.choice([0, 15])] * len(day)}
    return Scenario(suppliers=[unit | {"startup_cost": 0} for unit in units], demand=demand)
