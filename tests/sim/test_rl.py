import pytest
from pettingzoo.test import parallel_api_test, parallel_seed_test

from market import InputError
from scenarios import load_scenario
from sim.rl import MarketEnv

MARKET = load_scenario("scarf").replace(demand={"distribution": "uniform", "low": 0, "high": 170})


def test_pettingzoos_own_tests():
    parallel_api_test(MarketEnv(MARKET, rounds=30), num_cycles=100)
    parallel_seed_test(lambda: MarketEnv(MARKET, rounds=30), num_cycles=30)


def test_the_reward_is_the_profit_and_other_suppliers_follow_the_scenario():
    env = MarketEnv("duopoly", "pay-as-bid", rounds=1, suppliers=["Coal"])
    assert env.reset(seed=1)[0]["Coal"].tolist() == [50, 0, 0, 0, 0]
    observations, rewards, _, truncated, _ = env.step({"Coal": (12, 300)})
    assert (rewards, truncated, env.agents) == ({"Coal": 100}, {"Coal": True}, [])
    assert observations["Coal"].tolist() == [50, 1, 18, 50, 100]
    assert env.observation_space("Coal").contains(observations["Coal"])


def test_a_missing_action_is_refused():
    with pytest.raises(InputError, match="'Gas'"):
        MarketEnv("duopoly").step({"Coal": (12, 300)})
