"""Scenarios, built in and stored, are read as they were read."""

import json

import pandas as pd
import pytest

from market import BidCaps, Fleet, InputError
from scenarios import Scenario, load_scenario
from tests.promises.cases import STORED
from tests.promises.comparing import assert_holds

RELEASED = json.loads((STORED / "scenarios.json").read_text())
UNIT = {"name": "A", "capacity": 50, "startup_cost": 80, "marginal_cost": 9}


@pytest.mark.parametrize("source", RELEASED)
def test_fields_costs_and_caps(source):
    scenario, released = load_scenario(source), RELEASED[source]
    assert_holds(scenario, released["fields"] | {key: released[key] for key in ("costs", "caps")})


def test_a_users_words_are_kept():
    scenario = load_scenario("firms.toml")
    assert scenario.description.startswith("A firm of two kinds")
    assert "Costs are invented." in scenario.notes


def test_the_defaults():
    scenario = load_scenario({"suppliers": pd.DataFrame([UNIT]).to_dict("records")})
    assert isinstance(scenario, Scenario)
    assert isinstance(scenario.fleet, Fleet)
    assert scenario.caps == BidCaps(-106, 106, 800)
    assert not scenario.strategies
    supplier = {"min_output": 0, "no_load_cost": 0, "count": 1, "must_run": False}
    supplier |= {"time_up_minimum": 1, "time_down_minimum": 1, "unit_on_t0": False}
    supplier |= dict.fromkeys(
        [
            *("firm", "piecewise_production", "startup", "ramp_up_limit", "ramp_down_limit"),
            *("ramp_startup_limit", "ramp_shutdown_limit", "power_output_t0", "time_up_t0"),
            *("time_down_t0", "capacity_by_period", "min_output_by_period"),
        ]
    )
    fields = dict.fromkeys(["demand", "max_marginal_bid", "min_marginal_bid", "max_startup_bid"])
    fields |= {"name": "market", "description": "", "notes": [], "value_of_lost_load": 10_000}
    assert_holds(scenario, fields | {"strategy": {"name": "truthful"}, "suppliers": [supplier]})


def test_replace_gives_a_checked_copy():
    scenario = load_scenario("firms.toml")
    changed = scenario.replace(max_marginal_bid=90).replace_supplier("Gas", startup_cost=150)
    assert (scenario.max_marginal_bid, changed.max_marginal_bid) == (80, 90)
    assert [cost.startup for cost in changed.costs] == [300, 40, 150, 150]
    with pytest.raises(InputError):
        scenario.replace(no_such_field=1)


def test_part_of_a_day():
    assert list(load_scenario("day.toml", periods=2).demand.day) == [100, 130]
    hour = load_scenario("every-field.toml", period=2)
    assert (hour.demand.constant, hour.fleet.capacity.tolist()) == (190, [150, 40, 40, 10])
