"""Who is paid what over a day, where units cannot move or cannot stop."""

import tomllib

import numpy as np
import pytest

import sim
from market.solvers import quadratic
from scenarios import Scenario, load_scenario
from tests.days import feasible_days
from tests.markets import supplier
from tests.oracles import day_uplift
from tests.samples import sample

SOLAR = supplier("Solar", 80, 0, 0, 0, capacity_by_period=[80, 80], min_output_by_period=[80, 80])
NO_FLOOR = tomllib.loads("""
demand = { day = [165, 95, 160, 160], reserves = [82, 59, 105, 47] }

[[suppliers]]
name = "G0"
capacity = 110
min_output = 35
marginal_cost = 42
no_load_cost = 70
startup = [{ lag = 1, cost = 750 }, { lag = 3, cost = 1200 }]
ramp_down_limit = 45
time_down_t0 = 2

[[suppliers]]
name = "G1"
capacity = 120
piecewise_production = [{ mw = 0, cost = 240 }, { mw = 60, cost = 2040 }, { mw = 120, cost = 5160 }]
time_down_minimum = 2
startup_cost = 250
ramp_up_limit = 55
ramp_down_limit = 30
ramp_shutdown_limit = 30
unit_on_t0 = true
power_output_t0 = 25
time_up_t0 = 2

[[suppliers]]
name = "G2"
capacity = 130
min_output = 55
piecewise_production = [
    { mw = 55, cost = 1820 }, { mw = 92.5, cost = 3020 }, { mw = 130, cost = 5120 },
]
time_up_minimum = 3
startup_cost = 1200
ramp_up_limit = 45
time_down_t0 = 4

[[suppliers]]
name = "Wind"
capacity = 40
marginal_cost = 0
startup_cost = 0
capacity_by_period = [35, 20, 35, 15]
min_output_by_period = [35, 20, 35, 15]
""")


@pytest.mark.parametrize("fixed", [SOLAR, supplier("Solar", 80, 80, 0, 0, must_run=True)])
def test_a_unit_that_cannot_move_is_paid_the_price(fixed):
    day = Scenario(suppliers=[fixed, supplier("Gas", 100, 0, 0, 30)], demand={"day": [130, 130]})
    results = sim.clear(day)
    assert results.prices["price"].tolist() == pytest.approx([30] * 10)
    assert results.suppliers["payment"].tolist() == pytest.approx([4800, 3000] * 5)


def test_gu_has_the_least_charges_at_which_each_schedule_is_its_units_best():
    drawn = feasible_days(sample(12, 25))
    days = [day for day in drawn if all(unit.min_output < unit.capacity for unit in day.suppliers)]
    norms = []
    for day in days:
        results = sim.clear(day, schemes="gu")
        shape, prices, suppliers = (len(day.fleet), -1), results.prices, results.suppliers
        on, output, held, charges = (
            results.dispatch[name].to_numpy(float).reshape(shape)
            for name in ("committed", "quantity", "reserve", "marginal_adjustment")
        )
        reserve_prices = prices["reserve_price"].to_numpy()
        for place, unit in enumerate(day.suppliers):
            faced, commitment = (
                prices["price"].to_numpy() - charges[place],
                (on[place] > 0).tolist(),
            )
            best, best_held, cost = day_uplift.best_plan(unit, commitment, faced, reserve_prices)
            gain = faced @ (best - output[place]) + reserve_prices @ (best_held - held[place])
            assert gain <= cost - day_uplift.hourly_costs(unit, on[place], output[place]) + 1e-5
        norms.append(((charges * output) ** 2).sum() + (suppliers["startup_adjustment"] ** 2).sum())
        costs = suppliers["true_cost"].to_numpy()
        least = day_uplift.least_norm(day, on > 0, output, held, reserve_prices, costs)
        assert norms[-1] == pytest.approx(least, rel=1e-5, abs=1e-4)
    assert np.count_nonzero(norms) > 0.4 * len(drawn)


def test_gu_says_when_its_charges_are_not_proven(monkeypatch):
    monkeypatch.setattr(quadratic, "_GAPS", (0.0,))
    outcome = sim.clear(load_scenario("ten-unit", periods=6), schemes="gu").markets.iloc[0]
    assert (outcome["status"], "not proven" in outcome["note"]) == ("feasible", True)


def test_a_dual_with_no_floor_of_its_own_still_costs_consumers_least():
    results = sim.clear(NO_FLOOR, schemes="marginal")
    assert results.markets["consumer_payment"].item() == pytest.approx(20840)
    assert results.prices["price"].tolist() == pytest.approx([32, 28, 36, 42])
    assert results.prices["reserve_price"].tolist() == pytest.approx([0, 0, 4, 0])


def test_an_hour_with_no_floor_at_all_leaves_the_other_hours_alone():
    """In a fifth hour, every unit that runs is at its minimum."""
    day = load_scenario(NO_FLOOR)
    wind = {key: [35, 20, 35, 15, 0] for key in ("capacity_by_period", "min_output_by_period")}
    fixed = [0, 0, 0, 0, 500]
    sun = supplier("Sun", 500, 0, 0, 1, capacity_by_period=fixed, min_output_by_period=fixed)
    units = [*NO_FLOOR["suppliers"][:3], NO_FLOOR["suppliers"][3] | wind, sun]
    demand = {"day": [*day.day, 500], "reserves": [*day.demand.reserves, 0]}
    prices = sim.clear({"suppliers": units, "demand": demand}, schemes="marginal").prices
    assert prices["price"].tolist() == pytest.approx([32, 28, 36, 42, 1])


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"time_up_minimum": 3, "time_up_t0": 1}, "until its minimum up time is over"),
        ({"ramp_down_limit": 20, "power_output_t0": 100}, "until it has ramped down"),
        ({"must_run": True}, "must run"),
    ],
)
def test_a_loss_that_a_scheme_rules_out_is_explained(fields, cause):
    old = supplier("Old", 100, 40, 0, 50, unit_on_t0=True, power_output_t0=40) | fields
    day = {
        "suppliers": [old, supplier("New", 150, 0, 0, 20, count=2)],
        "demand": {"day": [100] * 2},
    }
    markets = sim.clear(day, schemes="all").markets.set_index("scheme")
    assert markets.index[~markets["revenue_adequate"]].tolist() == ["marginal", "chp", "vcg"]
    explained = markets["note"].str.contains(f"{cause}: 'Old'")
    assert markets.index[explained].tolist() == ["chp", "vcg"]


def test_vcg_explains_the_loss_of_a_unit_dearer_than_lost_load():
    market = {"suppliers": [supplier("A", 10, 0, 0, 50)], "value_of_lost_load": 40}
    note = sim.clear(market, 5, schemes="vcg").markets["note"].item()
    assert "costs more than the value_of_lost_load: 'A'" in note
