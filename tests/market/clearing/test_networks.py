"""Clearing on a network: against enumeration, and what it says when it cannot."""

from dataclasses import replace

import numpy as np
import pytest

import sim
from market import InfeasibleDemandError, InputError, UnsolvedError
from market.audit.validator import validate
from market.clearing.general import commitment, lazy_limits
from scenarios import load_scenario
from tests.networks import auction_of, feasible, random_network
from tests.oracles import network_enumeration


@pytest.fixture(scope="module")
def enumerated():
    markets = [*map(random_network, range(30)), *(random_network(s, periods=2) for s in range(12))]
    served = [m for m in markets if np.min(sum(np.array(bus["demand"]) for bus in m["buses"])) > 0]
    return [(market, network_enumeration.least_cost(market)) for market in served]


@pytest.mark.parametrize(
    ("switches", "flows"), [(10, 500), (0, 500), (0, 0)], ids=["branching", "highs", "lazy"]
)
def test_the_least_cost_matches_enumeration(enumerated, monkeypatch, switches, flows):
    monkeypatch.setattr(commitment, "_FEW_SWITCHES", switches)
    monkeypatch.setattr(lazy_limits, "_FEW_FLOWS", flows)
    assert 20 < sum(cost < np.inf for _, cost in enumerated) < len(enumerated)
    for market, cost in enumerated:
        auction = auction_of(market)
        if cost == np.inf:
            with pytest.raises(InfeasibleDemandError):
                _ = auction.schedule
        else:
            assert auction.least_cost == pytest.approx(cost, rel=1e-9), market
            assert auction.schedule.proven


def test_the_range_of_a_price_is_what_more_and_less_demand_cost():
    """The line is exactly full, so the city's price lies anywhere between the two bids."""
    market = two_buses(city=50, limit=50)
    prices = sim.clear(market, schemes="marginal").prices.set_index("bus")
    assert prices.loc["City", ["price", "lowest_dual", "highest_dual"]].tolist() == [10, 10, 30]
    assert prices.loc["Hill", ["price", "lowest_dual", "highest_dual"]].tolist() == [10, 10, 10]


def test_of_prices_that_cost_consumers_alike_those_with_the_least_rent_are_taken():
    market = two_buses(city=70, limit=50)
    market["suppliers"][0]["capacity"] = 50
    results = sim.clear(market, schemes="marginal")
    assert results.prices["price"].tolist() == [30, 30]
    assert results.prices["lowest_dual"].tolist() == [10, 30]


def two_buses(city, limit, **line):
    free = {"startup_cost": 0, "capacity": 100}
    return {
        "buses": [{"name": "Hill"}, {"name": "City", "demand": city}],
        "lines": [{"from_bus": "Hill", "to_bus": "City", "reactance": 1, "limit": limit} | line],
        "suppliers": [
            {"name": "Wind", "bus": "Hill", "marginal_cost": 10, **free},
            {"name": "Gas", "bus": "City", "marginal_cost": 30, **free},
        ],
    }


def test_a_one_way_link_carries_nothing_back():
    market = two_buses(50, 80, reactance=None, from_bus="City", to_bus="Hill", min_flow=0)
    market["buses"][0]["demand"] = 5
    results = sim.clear(market, schemes="marginal")
    assert results.flows[["flow", "shadow_price", "full"]].to_numpy().tolist() == [[0, 20, True]]


def test_a_link_carries_no_more_than_it_must():
    market = two_buses(70, 50)
    market["lines"].append({"from_bus": "Hill", "to_bus": "City", "limit": 60})
    assert sim.clear(market, schemes="pd,ac").flows["flow"].tolist() == pytest.approx([50, 20] * 2)


def test_an_island_without_demand_has_no_price():
    results = sim.clear(two_buses(50, 0) | {"lines": []}, schemes="all")
    assert results.prices.query("bus == 'Hill'")["price"].isna().all()
    assert results.markets.query("scheme != 'vcg'")["price"].tolist() == pytest.approx([30] * 14)
    assert not results.suppliers.query("supplier == 'Wind'")["would_self_schedule"].any()


def test_a_total_demand_scales_those_of_the_buses():
    prices = sim.sweep("three-bus", [120, 240, 1000], schemes="marginal").prices
    assert prices["demand"].tolist()[:6] == [10, 15, 95, 20, 30, 190]
    assert prices["price"].tolist()[:6] == pytest.approx([20, 20, 20, 20, 35, 50])
    assert prices["price"][6:].isna().all()


@pytest.mark.parametrize(
    ("market", "cause"),
    [
        (two_buses(170, 50), "'City' lacks 20 MW. It would take 20 MW more on 'Hill-City'"),
        (two_buses(170, 0) | {"lines": []}, "'City' lacks 70 MW. No higher limit helps"),
        (two_buses([60, 170], 50), "period 2 cannot be served: the network .* 'City' lacks 20"),
        (two_buses(250, 500), "above the fleet's capacity"),
    ],
)
def test_an_impossible_market_names_the_buses_and_lines_at_fault(market, cause):
    with pytest.raises(InfeasibleDemandError, match=cause):
        sim.clear(market)


def test_power_that_cannot_leave_its_bus_is_named():
    market = two_buses(100, 30)
    market["buses"][0]["demand"] = -45
    with pytest.raises(InfeasibleDemandError, match=r"'Hill' is left with 15 MW.*15 MW more on"):
        sim.clear(market)


def test_the_validator_works_the_flows_out_for_itself():
    auction = auction_of("three-bus")
    schedule, market = auction.schedule, (auction.fleet, auction.demand)
    overloading = replace(schedule, quantity=np.array([[200.0], [40], [0], [0]]))
    with pytest.raises(UnsolvedError, match="line 'West-City' breaks its limit"):
        validate(*market, overloading)
    circling = schedule.places._replace(flows=schedule.places.flows + np.array([[5], [5], [-5]]))
    with pytest.raises(UnsolvedError, match="line 'West-East' has another flow"):
        validate(*market, replace(schedule, places=circling))


def test_a_single_bus_keeps_the_compiled_path():
    results = sim.clear(load_scenario("scarf").replace(buses=[{"name": "Only", "demand": 1}]))
    assert set(results.markets["engine"]) == {"search"}
    assert set(results.prices["bus"]) == {"Only"}
    assert results.markets["price"].tolist() == sim.clear("scarf").markets["price"].tolist()


def test_the_same_bids_give_the_same_schedule_whatever_was_cleared_before():
    markets = feasible(random_network, 8)
    tied = [m | {"suppliers": [u | {"marginal_cost": 5} for u in m["suppliers"]]} for m in markets]
    forth = [auction_of(market).schedule.quantity.tolist() for market in tied]
    assert [auction_of(market).schedule.quantity.tolist() for market in tied[::-1]] == forth[::-1]


def test_periods_are_cut_from_the_buses_too():
    day = two_buses([20, 90, 60], 50)
    assert sim.clear(load_scenario(day, period=2), schemes="ac").markets["total_cost"][0] == 1700
    assert load_scenario(day, periods=2).day == [20, 90]
    with pytest.raises(InputError, match="--period"):
        sim.clear(day, 70)
