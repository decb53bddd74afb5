"""Running a market round by round: `MarketModel` and `MarketEnv`."""

import mesa
import pytest

import sim
from agents import ISOAgent, Strategy, SupplierAgent
from tests.promises.cases import MARKET_TABLES
from tests.promises.comparing import assert_has_values


@pytest.fixture
def make_env():
    pettingzoo = pytest.importorskip("pettingzoo")
    from sim.rl import MarketEnv

    assert issubclass(MarketEnv, pettingzoo.ParallelEnv)
    return MarketEnv


def test_the_model_and_its_agents():
    model = sim.MarketModel("firms.toml", "ac")
    assert isinstance(model, mesa.Model)
    assert isinstance(model.iso, ISOAgent)
    assert (model.round, model.iso.scheme.name) == (0, "ac")
    assert [each.unit.name for each in model.suppliers] == ["Coal", "Peaker", "Gas 1", "Gas 2"]
    coal = model.suppliers[0]
    assert isinstance(coal, SupplierAgent)
    assert isinstance(coal.strategy, Strategy)
    assert (coal.unit.firm, coal.cost) == ("Acme", (10, 300))


def test_stepping_gives_the_tables_of_simulate():
    model = sim.MarketModel("firms.toml", "mzu", strategy="roth-erev", seed=4)
    for _ in range(5):
        model.step()
    simulated = sim.simulate("firms.toml", rounds=5, seed=4, schemes="mzu", strategy="roth-erev")
    assert model.round == 5
    assert isinstance(model.results(), sim.Results)
    for name in MARKET_TABLES:
        assert_has_values(model.results()[name], simulated[name])


def test_an_episode(make_env):
    env = make_env("duopoly", "pay-as-bid", rounds=2, suppliers=["Coal"])
    observations, infos = env.reset(seed=1)
    assert env.agents == env.possible_agents == list(infos) == ["Coal"]
    assert observations["Coal"].tolist() == [50, 0, 0, 0, 0]
    assert env.observation_space("Coal").shape == (5,)
    assert env.action_space("Coal").high.tolist() == [60, 600]
    for is_last in (False, True):
        observations, rewards, terminated, truncated, infos = env.step({"Coal": (12, 300)})
        assert observations["Coal"].tolist() == pytest.approx([50, 1, 18, 50, 100])
        assert rewards == pytest.approx({"Coal": 100})
        assert (terminated, truncated) == ({"Coal": False}, {"Coal": is_last})
        assert infos["Coal"]["status"] == "optimal"
    assert env.agents == []


def test_an_episode_has_the_demands_of_its_seed_and_rewards_a_firm_jointly(make_env):
    env = make_env("firms.toml", "ac", suppliers=["Coal", "Peaker"])
    observations, _ = env.reset(seed=11)
    _, rewards, *_ = env.step({"Coal": (10, 300), "Peaker": (33, 40)})
    truthful = sim.simulate("firms.toml", rounds=1, seed=11, schemes="ac")
    joint = truthful.suppliers["profit"][:2].sum()
    assert observations["Coal"][0] == truthful.markets["demand"][0]
    assert rewards == pytest.approx({"Coal": joint, "Peaker": joint})


def test_an_episode_of_days(make_env):
    env = make_env("plain-day.toml", "pay-as-bid")
    env.reset(seed=0)
    _, rewards, *_ = env.step({"Coal": (12, 300), "Gas": (21, 100)})
    assert rewards == pytest.approx({"Coal": 300, "Gas": 30})
