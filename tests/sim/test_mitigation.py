"""Limits on bids relative to cost bind in every command."""

import pytest

import sim
from agents import Strategy, make_strategy
from market import Bid, InputError
from scenarios import load_scenario
from sim.rl import MarketEnv
from tests.markets import supplier

GREEDY = make_strategy("fixed", marginal_bid=90, startup_bid=900)


def market(**mitigation):
    """Above 30 MW, the firm North is needed; above 60, South is too."""
    units = [
        supplier("A", 30, 0, 100, 10, firm="North"),
        supplier("B", 30, 0, 50, -4, firm="North"),
        supplier("South", 30, 0, 20, 20),
    ]
    limits = {"marginal_markup": 0.5, "startup_markup": 2.0} | mitigation
    caps = {"max_marginal_bid": 90, "max_startup_bid": 900}
    return load_scenario({"suppliers": units, "demand": 50, "mitigation": limits, **caps})


def bids(table, prefix=""):
    return table[[f"{prefix}marginal_bid", f"{prefix}startup_bid"]].to_numpy().tolist()


def test_it_holds_the_owners_that_a_rounds_demand_needs():
    results = sim.sweep(market(), [30, 31, 61], schemes="mzu", strategy=GREEDY)
    free, held = [[90, 900]] * 3, [[15, 300], [-2, 150], [30, 60]]
    assert bids(results.suppliers) == [*free, *held[:2], free[0], *held]
    assert results.markets["bids_mitigated"].tolist() == [0, 2, 3]


def test_an_owner_is_pivotal_where_the_others_cannot_run_low_enough():
    units = [supplier("Block", 100, 80, 0, 5), supplier("Small", 20, 0, 0, 10)]
    scenario = {"suppliers": units, "mitigation": {"marginal_markup": 0}}
    table = sim.clear(scenario, 15, schemes="ac", strategy="markup").suppliers
    assert table["marginal_bid"].tolist() == [5.5, 10]


def test_it_may_hold_everyone_and_one_part_of_the_bid():
    scenario = market(applies_to="all", startup_markup=None)
    table = sim.clear(scenario, 10, schemes="ac", strategy=GREEDY).suppliers
    assert bids(table) == [[15, 900], [-2, 900], [30, 900]]


def test_it_binds_over_a_day():
    table = sim.clear(market().with_demand({"day": [20, 50]}), schemes="mzu", strategy=GREEDY)
    assert bids(table.suppliers) == [[15, 300], [-2, 150], [90, 900]]


@pytest.mark.parametrize("scheme", ["pay-as-bid", "gu"])
def test_a_deviation_stays_within_it(scheme):
    found = sim.deviate(market(), 70, schemes=scheme)
    best, ceilings = bids(found.deviations, "best_"), [[15, 300], [-2, 150], [30, 60]]
    assert all(b <= high and f <= top for (b, f), (high, top) in zip(best, ceilings, strict=True))
    if scheme == "pay-as-bid":
        assert best == ceilings
        assert found.deviations["gain"].tolist() == pytest.approx([510, 510, 140])


def test_an_equilibrium_stays_within_it():
    found = sim.equilibrium(market(), 70, schemes="pay-as-bid", marginal_steps=3, startup_steps=2)
    assert bids(found.profiles) == [[15, 300], [-2, 150], [30, 60]]


def test_what_a_bid_would_earn_is_what_it_earns_once_mitigated():
    class Curious(Strategy):
        informed = True

        def bid(self, notice):
            self.expected = notice.profits_if and notice.profits_if([Bid(90, 900)])
            return Bid(90, 900)

    scenario = market().with_demand([10, 70])
    model = sim.MarketModel(scenario, "ac", strategy={"North": GREEDY, "South": Curious()})
    model.step(), model.step()
    assert model.suppliers[2].strategy.expected == [model.results().suppliers["profit"].iloc[-1]]


def test_it_binds_in_the_environment():
    env = MarketEnv(market().with_demand(70), "pay-as-bid", suppliers=["South"])
    assert env.step({"South": (90, 900)})[1] == {"South": pytest.approx(140)}


def test_the_summary_says_what_it_did(run, tmp_path):
    run("init")
    path = tmp_path / "market.toml"
    path.write_text(path.read_text().replace("# mitigation", "mitigation"))
    out = run("clear", path, "--strategy", "markup,marginal_factor=2").out
    assert "holds a pivotal owner's b to 10% above cost and f to 200% above cost" in out
    assert "Mitigation lowered 5 bids" in out


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({}, "give marginal_markup, startup_markup or both"),
        ({"marginal_markup": -0.1}, "marginal_markup = -0.1"),
        ({"marginal_markup": 0, "applies_to": "big"}, "'pivotal' or 'all'"),
    ],
)
def test_a_bad_rule_is_refused(limits, message):
    with pytest.raises(InputError, match=message):
        load_scenario("scarf").replace(mitigation=limits)
