"""PyPSA's ramp rule against enumeration, and the notes on units that cannot start or stop."""

import itertools
import random

import numpy as np
import pytest

import sim
from market import InfeasibleDemandError, InputError
from market.audit.self_schedule import best_own_profit
from market.audit.validator import unit_faults
from scenarios import Scenario
from tests.days import random_day, random_unit
from tests.markets import supplier
from tests.oracles import day_enumeration
from tests.samples import sample


def under_pypsa(rng, unit):
    """With an initial output that may be unknown, or outside the unit's range."""
    before = rng.choice([unit["power_output_t0"], None, rng.uniform(0, 1.3) * unit["capacity"]])
    return unit | {"ramp_rule": "pypsa", "power_output_t0": before if unit["unit_on_t0"] else 0}


def pypsa_day(seed):
    rng, day = random.Random(seed), random_day(seed)
    units = [each.model_dump(exclude_unset=True) for each in day.suppliers]
    return day.replace(suppliers=[under_pypsa(rng, u) if "startup" in u else u for u in units])


def test_the_least_cost_and_the_convex_hull_match_enumeration():
    outcomes = []
    for day in map(pypsa_day, range(sample(32, 80))):
        outcomes.append(expected := day_enumeration.least_cost(day))
        if expected is None:
            with pytest.raises(InfeasibleDemandError):
                sim.clear(day, schemes="pay-as-bid")
        else:
            outcome = sim.clear(day, schemes="chp").markets.iloc[0]
            hull = day_enumeration.least_cost(day, convexified=True)
            assert outcome["total_cost"] == pytest.approx(expected, rel=1e-7)
            assert outcome["dual_value"] == pytest.approx(hull)
    assert 1 / 8 < outcomes.count(None) / len(outcomes) < 3 / 4


def test_the_best_self_schedule_matches_enumeration():
    for rng in map(random.Random, range(sample(160, 400))):
        periods = rng.randint(1, 5)
        unit = under_pypsa(rng, random_unit(rng, "g"))
        day = Scenario(suppliers=[unit], demand={"day": [1] * periods})
        prices = np.array([rng.uniform(-40, 70) for _ in range(periods)])
        reserve_prices = np.array([rng.choice([0.0, rng.uniform(0, 30)]) for _ in prices])
        found = best_own_profit(day.fleet.units[0], day.costs[0], prices, reserve_prices)
        expected = day_enumeration.best_profit(day.suppliers[0], prices, reserve_prices)
        assert found == pytest.approx(expected, abs=1e-5)


def test_the_validator_accepts_just_the_schedules_that_enumeration_does():
    verdicts = []
    for rng in map(random.Random, range(sample(40, 60))):
        fields = random_unit(rng, "g") | {"time_up_minimum": 1, "time_down_minimum": 1}
        day = Scenario(suppliers=[under_pypsa(rng, fields)], demand={"day": [1, 1]})
        unit = day.fleet.units[0]
        for committed in itertools.product([False, True], repeat=2):
            output = [on * rng.uniform(unit.min_output, unit.capacity) for on in committed]
            reserve = [on * rng.choice([0, 2]) for on in committed]
            verdicts.append(not any(unit_faults(unit, committed, output, reserve)))
            allowed = day_enumeration.allows(day.suppliers[0], committed, output, reserve)
            assert verdicts[-1] == allowed
    assert 1 / 4 < sum(verdicts) / len(verdicts) < 3 / 4


def test_only_pypsas_rule_does_without_an_initial_output():
    with pytest.raises(InputError, match="power_output_t0 is missing"):
        sim.clear({"suppliers": [supplier("A", 9, 0, 0, 1, unit_on_t0=True)], "demand": 1})


ON = {"unit_on_t0": True, "power_output_t0": 100}
PYPSA = {"ramp_rule": "pypsa", "ramp_startup_limit": 50, "ramp_shutdown_limit": 90}


@pytest.mark.parametrize(
    ("fields", "note"),
    [
        ({"ramp_startup_limit": 20}, "can never start: ramp_startup_limit is below min_output"),
        (ON | {"ramp_startup_limit": 20}, "can never start again"),
        ({"ramp_shutdown_limit": 20}, "can never stop after an hour on"),
        ({"time_down_minimum": 3, "time_down_t0": 1}, "cannot start in this day: time_down_min"),
        (ON | {"time_up_minimum": 3, "time_up_t0": 1}, "cannot stop in this day: time_up_min"),
        (ON | {"ramp_down_limit": 29}, "cannot stop in this day: ramp_down_limit"),
        ({"ramp_up_limit": 0}, "can never rise above min_output"),
        (PYPSA | {"ramp_down_limit": 39}, "can never start: PyPSA's ramp rule"),
        (PYPSA | {"ramp_down_limit": 40}, None),
        ({"ramp_startup_limit": 40, "ramp_shutdown_limit": 40}, None),
        ({"time_down_minimum": 2, "time_down_t0": 1}, None),
        (ON | {"ramp_down_limit": 30}, None),
    ],
)
def test_a_stuck_unit_is_named(fields, note):
    day = Scenario(suppliers=[supplier("Heron", 100, 40, 0, 20, **fields)], demand={"day": [1, 1]})
    found = [each for each in day.all_notes() if "Heron" in each]
    assert [each.startswith(f"'Heron' {note}") for each in found] == [True] * bool(note)


@pytest.mark.parametrize("command", ["validate", "clear"])
def test_the_commands_say_that_a_unit_can_never_start(command, run, tmp_path):
    (tmp_path / "units.csv").write_text(
        "name,capacity,min_output,marginal_cost,ramp_startup_limit\n"
        "Heron,100,40,20,20\nSwift,200,0,70,200\n"
    )
    (tmp_path / "case.toml").write_text(
        'format_version = 1\nfleet = "units.csv"\ndemand = { day = [60, 60] }\n'
    )
    assert "'Heron' can never start" in " ".join(run(command, "case.toml").out.split())
