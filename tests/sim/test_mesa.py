"""What users of Mesa and of reinforcement learning libraries expect of a model."""

import copy
import gc
import pickle
import weakref

import mesa
import numpy as np
import pandas as pd
import pytest

import sim
from agents import Strategy
from market import Bid, InputError
from scenarios import load_scenario
from sim.rl import MarketEnv

MARKET = load_scenario("scarf").replace(demand={"distribution": "uniform", "low": 10, "high": 150})
COPIERS = [copy.deepcopy, lambda original: pickle.loads(pickle.dumps(original))]


class Stumbling(Strategy):
    def bid(self, notice):
        if notice.round == 2:
            raise RuntimeError("stumbled")
        return Bid(*self.bidder.cost)


def test_a_model_steps_on_after_an_exception():
    model = sim.MarketModel("duopoly", strategy=Stumbling())
    model.step()
    with pytest.raises(RuntimeError, match="stumbled"):
        model.step()
    model.step()
    model.step()
    assert model.results().markets["round"].tolist() == [1, 3, 4]


def test_an_episode_ends_after_a_refused_action():
    env = MarketEnv("duopoly", rounds=3, suppliers=["Coal"])
    with pytest.raises(InputError, match="not a Bid of two numbers"):
        env.step({"Coal": (np.nan, 0)})
    env.step({"Coal": (12, 300)})
    assert env.step({"Coal": (12, 300)})[3] == {"Coal": True}


def batch(**parameters):
    rows = mesa.batch_run(
        sim.MarketModel, {"market": [MARKET], **parameters}, max_steps=3, display_progress=False
    )
    return pd.DataFrame(rows)


def test_batch_run_gives_the_models_own_figures_for_each_seed():
    rows = batch(rng=[1, 2], scheme=["mzu", "ac"])
    assert len(rows) == 4 * 16
    for (seed, scheme, number), found in rows.groupby(["seed", "scheme", "round"]):
        expected = sim.simulate(MARKET, seed=seed, schemes=scheme, rounds=number)
        assert set(found["price"]) == {expected.markets["price"].iloc[-1]}
        assert found["profit"].tolist() == expected.suppliers["profit"].tolist()[-16:]
    assert set(rows["seed"]) == {1, 2}


def test_a_model_without_a_seed_draws_one_and_records_it():
    rows = batch(seed=[None, None]).drop_duplicates("RunId")
    assert rows["demand"].nunique() == 2
    again = sim.simulate(MARKET, seed=rows["seed"].iloc[0], rounds=rows["round"].iloc[0])
    assert again.markets["demand"].iloc[-1] == rows["demand"].iloc[0]


def test_the_datacollector_follows_the_model():
    model = sim.MarketModel(MARKET)
    collector = model.datacollector
    assert collector.get_model_vars_dataframe().empty
    for rounds in (1, 2):
        model.step()
        prices = collector.get_model_vars_dataframe()["price"]
        assert prices.tolist() == model.results().markets["price"].tolist()
        assert len(collector.get_agent_vars_dataframe()) == 16 * rounds


def test_a_user_may_bring_a_datacollector():
    model = sim.MarketModel()
    model.datacollector = mesa.DataCollector({"round": "round"})
    model.step()
    model.datacollector.collect(model)
    assert model.datacollector.model_vars == {"round": [1]}


@pytest.mark.parametrize("copier", [lambda model: model, *COPIERS])
def test_an_added_agent_has_an_id_of_its_own(copier):
    model = copier(sim.MarketModel())
    mesa.Agent(model), mesa.Agent(model)
    assert sorted(agent.unique_id for agent in model.agents) == list(range(1, 20))


def test_a_model_is_freed():
    model = sim.MarketModel()
    mesa.Agent(model)
    alive = weakref.ref(model)
    del model
    gc.collect()
    assert alive() is None


@pytest.mark.parametrize("copier", COPIERS)
@pytest.mark.parametrize(
    ("market", "strategy"),
    [(MARKET, "roth-erev"), (MARKET, "best-response"), ("ramping-two-unit", "q-learning")],
    ids=["learning", "informed", "day"],
)
def test_a_copy_of_a_model_goes_on_alike_and_apart(copier, market, strategy):
    model = sim.MarketModel(market, strategy=strategy, seed=3)
    model.step()
    assert model.datacollector.model_vars["round"] == [1]
    twin = copier(model)
    twin.step(), twin.step()
    assert (model.round, twin.datacollector.model_vars["round"]) == (1, [1, 2, 3])
    model.step(), model.step()
    pd.testing.assert_frame_equal(copier(twin.results()).suppliers, model.results().suppliers)


@pytest.mark.parametrize("copier", COPIERS)
def test_a_copy_of_an_environment_goes_on_alike(copier):
    env = MarketEnv(MARKET, suppliers=["MedTech 1"])
    env.step({"MedTech 1": (1, 0)})
    twin = copier(env)
    for each in (env, twin):
        each.outcome = [each.step({"MedTech 1": (2, 0)})[0], each.reset()[0]]
    np.testing.assert_equal(env.outcome, twin.outcome)
