"""One Scarf clearing in PyPSA and in Egret, with the model's build, as their users run it."""

import logging
import warnings
from functools import partial

from benchmarks.clearing import assert_same, cases_of, cleared
from benchmarks.day import egret_least_cost
from benchmarks.measure import Race, race_table, timed_each
from scenarios import Scenario, load_scenario


def pypsa_cost(market: Scenario, demand: float) -> float:
    import pypsa

    network, fleet = pypsa.Network(), market.fleet
    network.add("Bus", "bus")
    network.add("Load", "load", bus="bus", p_set=demand)
    network.add(
        "Generator",
        list(fleet.names),
        bus="bus",
        committable=True,
        up_time_before=0,
        p_nom=fleet.capacity.tolist(),
        p_min_pu=(fleet.min_output / fleet.capacity).tolist(),
        marginal_cost=[cost.marginal for cost in market.costs],
        start_up_cost=[cost.startup for cost in market.costs],
    )
    network.optimize(solver_name="highs", solver_options={"mip_rel_gap": 0, "output_flag": False})
    return float(network.objective)


def egret_cost(market: Scenario, demand: float) -> float:
    ramps = ("ramp_up_limit", "ramp_down_limit", "ramp_startup_limit", "ramp_shutdown_limit")
    off = {"must_run": 0, "unit_on_t0": 0, "power_output_t0": 0, "time_up_t0": 0, "time_down_t0": 1}
    generators = {
        unit.name: dict.fromkeys(ramps, unit.capacity)
        | {"name": unit.name, **off}
        | {"time_up_minimum": 1, "time_down_minimum": 1}
        | {"power_output_minimum": unit.min_output, "power_output_maximum": unit.capacity}
        | {"startup": [{"lag": 1, "cost": cost.startup}]}
        | {
            "piecewise_production": [
                {"mw": mw, "cost": mw * cost.marginal} for mw in (unit.min_output, unit.capacity)
            ]
        }
        for unit, cost in zip(market.fleet.units, market.costs, strict=True)
    }
    case = {"time_periods": 1, "demand": [demand], "reserves": [0], "renewable_generators": {}}
    return egret_least_cost(case | {"thermal_generators": generators}, gap=0)


def report() -> str:
    scarf, races = load_scenario("scarf"), []
    cases = cases_of(scarf, 12)
    ours, auctions = timed_each(partial(cleared, scarf.fleet), cases)
    logging.disable(logging.WARNING)
    for name, cost_of in (("PyPSA", pypsa_cost), ("Egret", egret_cost)):
        with warnings.catch_warnings(action="ignore"):
            theirs, costs = timed_each(partial(cost_of, scarf), [case.demand for case in cases])
        assert_same([auction.least_cost for auction in auctions], costs)
        races.append(Race("Commitment, Scarf", ours, name, theirs))
    return race_table(races)
