import pandas as pd
import pytest

import sim
from agents import Feedback, Strategy, make_strategy
from agents.participants import BidCappedWarning
from agents.strategies import STRATEGIES
from market import Bid, InputError
from scenarios import Scenario, load_scenario
from tests.markets import supplier

DEMAND = {"distribution": "uniform", "low": 0, "high": 130}


@pytest.mark.parametrize("name", STRATEGIES)
def test_the_contract(name):
    strategy, caps = make_strategy(name), load_scenario("duopoly").caps
    untouched = dict(vars(strategy))

    def bids(seed):
        results = sim.simulate(
            "duopoly", DEMAND, rounds=60, seed=seed, schemes="mzu", strategy=strategy
        )
        return results.suppliers[["marginal_bid", "startup_bid"]]

    first, _, again = bids(1), bids(2), bids(1)
    pd.testing.assert_frame_equal(first, again, check_exact=True)
    assert all(caps.allows(Bid(*bid)) for bid in first.to_numpy())
    assert vars(strategy) == untouched

    one, other = (
        vars(each.strategy) for each in sim.MarketModel("duopoly", strategy=strategy).suppliers
    )
    assert not [key for key in one if one[key] is other[key] and not _is_constant(one[key])]
    assert strategy.summary().endswith(".")


def _is_constant(value):
    return isinstance(value, int | float | str | None)


@pytest.mark.parametrize(
    ("name", "parameters", "bid"),
    [
        ("truthful", {}, (10, 300)),
        ("markup", {}, (11, 300)),
        ("markup", {"startup_factor": 1.5}, (10, 450)),
        ("markup", {"marginal_factor": 2, "startup_amount": 5}, (20, 305)),
        ("self-commit", {}, (10, 0)),
        ("self-schedule", {}, (load_scenario("duopoly").caps.min_marginal, 0)),
        ("fixed", {"marginal_bid": 12}, (12, 300)),
    ],
)
def test_rules(name, parameters, bid):
    table = sim.clear("duopoly", schemes="ac", strategy=make_strategy(name, **parameters)).suppliers
    assert tuple(table.loc[0, ["marginal_bid", "startup_bid"]]) == bid


def test_a_bid_beyond_the_caps_is_moved_to_them_with_a_warning():
    with pytest.warns(BidCappedWarning):
        results = sim.clear("duopoly", strategy=make_strategy("markup", marginal_factor=99))
    assert set(results.suppliers["marginal_bid"]) == {60}
    assert set(results.markets["bids_capped"]) == {2}


@pytest.mark.parametrize("name", STRATEGIES)
def test_a_recorded_strategy_can_be_given_again(name):
    label = sim.clear("duopoly", schemes="ac", strategy=name).settings["strategies"]["Coal"]
    assert make_strategy(label) == make_strategy(name) or label == name


def test_one_auction_says_that_learners_have_not_learned(run):
    assert "before it has learned" in run("clear", "duopoly", "--strategy", "roth-erev").out
    assert "learned" not in run("clear", "duopoly", "--strategy", "markup").out
    assert "learned" not in run("simulate", "duopoly", "--strategy", "roth-erev").out


def menu_profits(model, unit):
    """What each bid on a learner's menu earns against the others' fixed bids."""
    auction, menu = model.latest_auction(), model.suppliers[unit].strategy.menu
    return [model.rules.profits(auction.with_bids({unit: bid}))[unit] for bid in menu]


@pytest.mark.parametrize(
    ("name", "rounds"),
    [("roth-erev", 3000), ("q-learning", 3000), ("exp3", 12_000), ("best-response", 200)],
)
@pytest.mark.parametrize(("scheme", "demand"), [("mzu", 50), ("marginal", 50), ("ac", 70)])
@pytest.mark.slow
def test_a_learner_ends_near_the_best_profit_on_its_menu(name, rounds, scheme, demand):
    market = load_scenario("duopoly").replace(demand=demand)
    model = sim.MarketModel(market, scheme, strategy={"Coal": name}, seed=1, shuffle=False)
    for _ in range(rounds):
        model.step()
    late = model.results().suppliers.query("supplier == 'Coal'")["profit"].tail(rounds // 10)
    profits = menu_profits(model, 0)
    # Under `marginal` no bid earns anything, and the lesson is to avoid the losses.
    at_stake = max(profits) or -min(profits)
    assert late.mean() >= max(profits) - 0.15 * at_stake


def test_q_learning_bids_by_the_level_of_demand():
    results = sim.simulate(
        "duopoly", [50, 110], rounds=2000, schemes="pay-as-bid", strategy={"Coal": "q-learning"}
    )
    late = results.suppliers.query("supplier == 'Coal'").iloc[1800:]
    low, high = (late.loc[late["round"] % 2 == odd, "marginal_bid"].median() for odd in (1, 0))
    assert (low < 20, high) == (True, 60)


def test_identical_suppliers_earn_alike_over_many_rounds():
    table = sim.simulate("scarf", 70.5, rounds=3000, schemes="slr").suppliers
    profits = table[table["supplier"].str.startswith("SmokeStack")].groupby("supplier")["profit"]
    assert profits.mean().tolist() == pytest.approx([profits.mean().mean()] * 6, rel=0.1)
    assert profits.mean().min() > 0


class Spy(Strategy):
    """Bids a dollar over cost, and keeps what it is told."""

    def start(self):
        self.seen = []

    def bid(self, notice):
        assert notice.profits_if is None
        return Bid(self.bidder.cost.marginal + 1, self.bidder.cost.startup)

    def learn(self, feedback):
        self.seen.append(feedback)


def test_strategies_mix_by_unit_and_firm_and_a_firm_learns_its_joint_profit():
    market = Scenario(
        suppliers=[supplier("A", 5, 0, 0, 1, count=2, firm="F"), supplier("B", 9, 0, 0, 3)],
        demand=12,
        strategies={"F": f"{__name__}:Spy", "B": {"name": "markup", "marginal_amount": 2}},
    )
    model = sim.MarketModel(market, "marginal")
    model.step()
    assert model.suppliers[0].strategy.seen == [Feedback(12, 5, (2, 0), 5, 40)]


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("roth-erv", {}, "Did you mean 'roth-erev'"),
        ("exp3", {"exploration": 2}, "exploration = 2"),
        ("q-learning", {"marginal_steps": 0}, "marginal_steps = 0"),
        ("markup", {"marginal_amount": float("nan")}, "marginal_amount"),
        ("pathlib:Path", {}, "not a subclass of Strategy"),
    ],
)
def test_a_bad_strategy_is_refused(name, parameters, message):
    with pytest.raises(InputError, match=message):
        make_strategy(name, **parameters)
