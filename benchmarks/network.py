"""Networks: a small one against Pyomo, a day against Egret, and large ones against PyPSA."""

import logging
import math
import statistics
import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any
from unittest import mock

import numpy as np
import pyomo.opt

import sim
from benchmarks.baseline import faster_baseline
from benchmarks.clearing import assert_same, play
from benchmarks.day import egret_data, first_periods_of, forget_blocks
from benchmarks.measure import DATA, limit_row, markdown, seconds, timed, timed_each
from benchmarks.scale import run_command
from market import Auction
from scenarios import Scenario, load_scenario
from tests.networks import auction_of, congested_rts_day

_GAP = 1e-4
_POLISH_CASE = DATA / "networks" / "pglib-opf" / "pglib_opf_case2383wp_k.m"
_SCIGRID = DATA / "networks" / "pypsa" / "scigrid-de"


def _row(work: str, ours: float, rival: str, theirs: float) -> list[str]:
    return limit_row(work, f"{seconds(ours)}; {rival} {seconds(theirs)}", ours / theirs, most=1)


def small_round() -> list[str]:
    """No demand comes twice, so nothing is served from a cache."""
    spread = {"distribution": "uniform", "low": 200, "high": 280}
    market = load_scenario("three-bus").with_demand(spread)
    model = sim.MarketModel(market, "mzu", strategy="roth-erev")
    baseline, ours, theirs = faster_baseline(market.fleet, play(model)[1]), [], []
    for _ in range(3):
        times, cases, bid_costs = play(model)
        their_times, costs = timed_each(baseline.least_cost, cases)
        assert_same(bid_costs, costs)
        ours, theirs = ours + times, theirs + their_times
    work = "A whole `three-bus` round of learners, `mzu`"
    return _row(work, statistics.median(ours), "baseline", statistics.median(theirs))


def small_trial() -> list[str]:
    spent, results = timed(partial(sim.trial, "load-pocket", schemes="mzu,ac,gu"))
    assert results.verdicts["settled"].all()
    return ["A trial of `load-pocket` under `mzu`, `ac` and `gu`", seconds(spent), "", "minutes"]


def _egret_cost(market: Scenario) -> float:
    from egret.models.unit_commitment import solve_unit_commitment

    case = egret_data(first_periods_of(DATA / "pglib-uc" / "rts_gmlc_2020-07-06.json", 24))
    elements, network = case.data["elements"], market.fleet.network
    load = zip(network.buses, network.load(next(market.demands())).tolist(), strict=True)
    elements["bus"] = {bus: {} for bus in network.buses}
    elements["load"] = {
        bus: {"bus": bus, "in_service": True, "p_load": {"data_type": "time_series", "values": mw}}
        for bus, mw in load
    }
    elements["branch"] = {
        line.name: {"from_bus": line.from_bus, "to_bus": line.to_bus, "branch_type": "line"}
        | {"reactance": line.reactance, "resistance": 0.0, "in_service": True}
        | {f"rating_{kind}": line.limit for kind in ("long_term", "short_term", "emergency")}
        | {"angle_diff_min": -90, "angle_diff_max": 90}
        for line in network.lines
    }
    for name, generator in elements["generator"].items():
        generator["bus"] = name[:3]
    case.data["system"] |= {"reference_bus": network.buses[0], "reserve_shortfall_cost": 1e5}
    options = {"solver_options": {"mip_rel_gap": _GAP}, "ptdf_options": {"lazy": True}}
    # Only this interface takes Egret's warm start, and it lacks two things that Egret looks for.
    solver = pyomo.opt.SolverFactory("appsi_highs")
    solver.name, solver.reset = "highs", lambda: None
    with mock.patch("pyomo.opt.SolverFactory", return_value=solver):
        solved = solve_unit_commitment(case, "highs", solver_tee=False, **options)
    return float(solved.data["system"]["total_cost"])


def congested_day() -> list[str]:
    forget_blocks()
    ours, cost = timed(lambda: auction_of(congested_rts_day(DATA)).least_cost)
    theirs, their_cost = timed(partial(_egret_cost, congested_rts_day(DATA)))
    assert 2_073_696.32 <= cost <= 2_073_697.41 * (1 + _GAP)
    assert_same([cost], [their_cost], 2 * _GAP)
    return _row(f"The RTS day at 70% ratings, committed to {_GAP:g}", ours, "Egret", theirs)


def _priced(auction: Auction) -> tuple[float, Any]:
    return auction.least_cost, auction.marginal_prices.energy


def _pypsa_power_flow(market: Scenario) -> tuple[float, Any]:
    """From tables that are read already. A shifter is a pair of loads and a shifted limit."""
    import pypsa

    model, fleet, network = pypsa.Network(), market.fleet, market.fleet.network
    buses, load = np.array(network.buses), network.demands[:, 0].copy()
    np.add.at(load, network.starts, network.shift_flows)
    np.subtract.at(load, network.ends, network.shift_flows)
    model.add("Bus", buses)
    model.add("Load", buses, bus=buses, p_set=load)
    names = [line.name for line in network.lines]
    ends = {"bus0": buses[network.starts], "bus1": buses[network.ends]}
    is_shifter = network.shift_flows != 0
    limits = np.where(is_shifter, 1e6, network.limits)
    model.add("Line", names, x=network.reactances, s_nom=limits, **ends)
    model.add(
        "Generator",
        fleet.names,
        bus=buses[fleet.buses],
        p_nom=fleet.capacity,
        p_min_pu=fleet.min_output / fleet.capacity.clip(min=1e-9),
        marginal_cost=[cost.marginal for cost in market.costs],
    )

    # Not by `optimize`, which goes on to spend minutes on the angles.
    built = model.optimize.create_model()
    for place in np.flatnonzero(is_shifter):
        flow, shift = built["Line-s"].loc[:, names[place]], network.shift_flows[place]
        built.add_constraints(flow <= network.limits[place] - shift)
        built.add_constraints(flow >= -network.limits[place] - shift)
    built.solve("highs", output_flag=False)
    prices = built.constraints["Bus-nodal_balance"].dual.sel(name=buses)
    return float(built.objective.value), prices.to_numpy()


def large_case() -> Iterator[list[str]]:
    def read() -> Scenario:
        return load_scenario(_POLISH_CASE).replace(all_on=True)

    _pypsa_power_flow(load_scenario("three-bus"))  # imports are not timed
    ours, (cost, prices) = timed(lambda: _priced(auction_of(read())))
    theirs, (their_cost, their_prices) = timed(partial(_pypsa_power_flow, read()))
    assert math.isclose(cost, 1_796_340.1011, abs_tol=1e-3)
    assert_same([cost, *prices.ravel()], [their_cost, *their_prices.ravel()], 1e-6)
    yield _row("`case2383wp_k`, all on, from the file to marginal prices", ours, "PyPSA", theirs)
    peak = run_command("clear", str(_POLISH_CASE), "--all-on", "--scheme", "marginal")[1]
    yield limit_row(
        "The same by `clear`: peak memory, in GB", f"{peak:.0f} MB", peak / 1000, most=2
    )


def _pypsa_optimum() -> float:
    """Without what `optimize` does after the solve."""
    import pypsa

    with pypsa.option_context("general.allow_network_requests", False):
        built = pypsa.Network(_SCIGRID).optimize.create_model()
    built.solve("highs", output_flag=False, progress=False)
    return float(built.objective.value)


def day_with_stores() -> list[str]:
    _pypsa_power_flow(load_scenario("three-bus"))  # imports are not timed
    _priced(auction_of("two-sided-day"))
    ours, (cost, _) = timed(lambda: _priced(auction_of(_SCIGRID)))
    theirs, their_cost = timed(_pypsa_optimum)
    assert math.isclose(cost, 6_684_817.32, abs_tol=0.01)
    assert_same([cost], [their_cost], 1e-8)
    return _row("SciGRID's day, from the folder to marginal prices", ours, "PyPSA", theirs)


def report() -> str:
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore", FutureWarning)
    rows = [small_round(), small_trial()]
    if DATA.is_dir():
        rows += [congested_day(), *large_case(), day_with_stores()]
    return markdown(["Work", "Measured", "Ratio", "Target"], rows)
