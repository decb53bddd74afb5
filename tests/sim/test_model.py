import numpy as np
import pandas as pd
import pytest

import sim
from agents import ISOAgent, SupplierAgent, make_strategy
from market import InputError, SolverOptions
from scenarios import Scenario
from tests.markets import supplier

RANDOM_DEMAND = {"distribution": "uniform", "low": 10, "high": 150}


def test_the_model_holds_a_mesa_agent_for_each_supplier_and_the_iso():
    model = sim.MarketModel("scarf", "ac")
    assert [len(model.agents_by_type[kind]) for kind in (SupplierAgent, ISOAgent)] == [16, 1]
    model.step()
    assert model.results().markets["price"].tolist() == [7]


def test_the_same_seed_gives_the_same_tables():
    first, again, other = (
        sim.simulate("scarf", RANDOM_DEMAND, rounds=20, seed=seed) for seed in (3, 3, 4)
    )
    for name, table in first.tables.items():
        pd.testing.assert_frame_equal(table, again[name], check_exact=True)
    assert first.markets["demand"].tolist() != other.markets["demand"].tolist()


def test_all_schemes_face_the_same_demands():
    markets = sim.simulate("scarf", RANDOM_DEMAND, rounds=10).markets
    assert (markets.groupby("round")["demand"].nunique() == 1).all()
    assert markets["demand"].between(10, 150).all()


def test_a_profile_repeats_and_an_impossible_round_is_recorded():
    markets = sim.simulate("scarf", [10, 500], rounds=3, schemes="ac").markets
    assert markets["demand"].tolist() == [10, 500, 10]
    assert markets["status"].tolist() == ["optimal", "infeasible", "optimal"]


def test_identical_suppliers_take_turns_in_a_simulation_only():
    def earners(results):
        return set(results.suppliers.query("committed")["supplier"])

    assert earners(sim.sweep("scarf", [16] * 60, schemes="ac")) == {"SmokeStack 1"}
    assert len(earners(sim.simulate("scarf", 16, rounds=60, schemes="ac"))) == 6


def test_the_iso_sees_bids_and_profit_comes_from_true_costs():
    market = Scenario(suppliers=[supplier("A", 10, 0, 20, 2), supplier("B", 10, 0, 20, 3)])
    markup = make_strategy("markup", marginal_amount=2)
    results = sim.clear(market, 5, schemes="ac", strategy={"A": markup})
    outcome = results.markets.iloc[0]
    assert results.suppliers["quantity"].tolist() == [0, 5]
    assert outcome["efficiency_loss"] == pytest.approx(35 / 30 - 1)

    outcome = sim.clear(market, 5, schemes="ac", strategy=markup).markets.iloc[0]
    assert outcome[["price", "bid_cost", "total_cost", "total_profit"]].tolist() == [8, 40, 30, 10]


def test_a_supplier_notices_a_loss_and_a_better_output():
    market = Scenario(suppliers=[supplier("A", 10, 0, 20, 2)])
    columns = ["profit", "lost_opportunity", "lost_opportunity_at_price", "would_self_schedule"]
    checks = sim.clear(market, 5, schemes="marginal,ac,gu").suppliers[columns]
    assert checks.to_numpy().tolist() == [[-20, 20, 20, True], [0, 20, 20, True], [0, 0, 20, False]]


def test_a_unit_of_zero_capacity_never_runs():
    market = Scenario(suppliers=[supplier("none", 0, 0, 0, -5), supplier("A", 10, 0, 20, 2)])
    assert (
        not sim.clear(market, 5, schemes="all")
        .suppliers.query("supplier == 'none'")["committed"]
        .any()
    )


@pytest.mark.parametrize("seed", [-1, 1.5, "one"])
def test_a_bad_seed_is_refused(seed):
    with pytest.raises(InputError, match="seed"):
        sim.MarketModel(seed=seed)


@pytest.mark.parametrize("series", [list, tuple, np.array, pd.Series])
def test_any_series_serves_as_a_profile(series):
    results = sim.simulate("duopoly", series([30, 40]), rounds=3, schemes="ac")
    assert results.markets["demand"].tolist() == [30, 40, 30]


def test_a_model_takes_solver_options_and_records_its_seed():
    model = sim.MarketModel("duopoly", seed=7, solver=SolverOptions(engine="milp"))
    model.step()
    assert model.results().markets["engine"].tolist() == ["milp"]
    assert model.results().settings["seed"] == 7
