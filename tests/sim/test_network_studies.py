"""Every study on a network."""

import pickle

import numpy as np
import pytest

import sim
from market import Bid
from market.gaming.what_if import WhatIf
from scenarios import load_scenario
from sim.rl import MarketEnv

HELD = {"marginal_markup": 0.1, "startup_markup": 0.1}


def widened(market):
    return market.replace(lines=[market.lines[0].model_copy(update={"limit": None})])


def test_it_is_the_line_that_makes_a_unit_pivotal():
    pocket = load_scenario("load-pocket")
    gains = sim.deviate(pocket, schemes="mzu").deviations.set_index("supplier")
    assert gains["pivotal"].tolist() == [False, False, True]
    assert gains["gain"].tolist() == pytest.approx([0, 0, 440 * 100 + 1000], abs=1e-3)
    assert not sim.deviate(widened(pocket), schemes="mzu", supplier="Oil").deviations["pivotal"][0]


def test_mitigation_holds_only_the_unit_that_the_pocket_needs():
    held = load_scenario("load-pocket").replace(mitigation=HELD)
    for market, bids in (held, [40, 40, 110]), (widened(held), [40, 40, 200]):
        results = sim.clear(market, schemes="mzu", strategy="markup,marginal_factor=2")
        assert results.suppliers["marginal_bid"].tolist() == pytest.approx(bids)


def test_a_deviation_does_as_well_as_a_grid():
    market = load_scenario("three-bus").replace(max_marginal_bid=120, max_startup_bid=3000)
    found = sim.deviate(market, schemes="ac", supplier="Gas").deviations.iloc[0]
    model = sim.MarketModel(market, "ac", shuffle=False)
    model.step()
    what_if = WhatIf(model.latest_auction(), model.rules, [1], [1])
    grid = np.dstack(np.meshgrid(np.linspace(0, 120, 13), np.linspace(0, 3000, 9))).reshape(-1, 2)
    assert found["best_profit"] >= what_if.profits(grid).max() > 0


def test_remembered_profits_are_those_of_an_auction_in_either_order():
    model = sim.MarketModel("load-pocket", "pay-as-bid", strategy="markup")
    bids, winners = np.array([[22.0, 200.0], [21.0, 200.0]]), set()
    for _ in range(8):
        model.step()
        what_if = WhatIf(model.latest_auction(), model.rules, [0], [0])
        profits = what_if.profits(bids).tolist()
        assert profits == [what_if.profit(Bid(*bid)) for bid in bids.tolist()]
        winners.add(profits[0] > 0)
    assert winners == {True, False}


@pytest.mark.slow
def test_the_pocket_goes_to_the_caps_in_equilibrium_and_on_trial():
    results = sim.equilibrium("load-pocket", schemes="mzu", marginal_steps=3, startup_steps=1)
    assert set(results.profiles.query("supplier == 'Oil'")["marginal_bid"]) == {200}
    trial = sim.trial("load-pocket", schemes="mzu", rounds=4)
    assert trial.verdicts["truthful_payment"].tolist() == pytest.approx([51_400])
    assert trial.owners["rounds_pivotal"].tolist() == [0, 0, 1] * 2


def test_an_agent_sees_the_price_at_its_own_bus():
    env = MarketEnv("three-bus", "marginal", rounds=1)
    costs = dict(zip(env.agents, env.model.market.costs, strict=True))
    seen, rewards, *_ = env.step(costs)
    assert [each[2] for each in seen.values()] == pytest.approx([20, 35, 50, 50])
    assert rewards["Coal"] == pytest.approx(-1500)


def test_a_model_on_a_network_can_be_copied():
    model = sim.MarketModel("three-bus", "gu", strategy="roth-erev")
    model.step()
    copy = pickle.loads(pickle.dumps(model))
    model.step(), copy.step()
    assert copy.results().flows.equals(model.results().flows)


@pytest.mark.slow
def test_an_experiment_keeps_the_flows_and_resumes(tmp_path):
    (file := tmp_path / "study.toml").write_text(
        'format_version = 1\nscenario = "three-bus"\nrounds = 3\nreplications = 2\n'
        'detail = "all"\ngrid.scheme = ["mzu"]\n'
    )
    for _ in range(2):
        results = sim.experiment(file, tmp_path / "out")
        assert results.runs["consumer_payment"].tolist() == pytest.approx([13_350] * 2)
        assert results.flows["flow"].tolist() == pytest.approx([10, 90, 100] * 6)
