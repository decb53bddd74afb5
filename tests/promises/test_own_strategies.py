"""A user's own strategy: what it is told, and the ways to name it."""

from pathlib import Path
from random import Random

import pytest

import sim
from agents import BidCappedWarning, Bidder, Feedback, Notice, Strategy, make_strategy
from market import Bid, BidCaps, Cost, Unit
from scenarios import load_scenario
from tests.promises.comparing import printed_table
from tests.promises.own_rules import Creep, Shrewd


class Diarist(Strategy):
    informed = True

    def start(self):
        self.notices, self.forecasts, self.feedback = [], [], []

    def bid(self, notice):
        self.notices.append(notice)
        if notice.profits_if:
            self.forecasts.append(list(notice.profits_if([Bid(10, 300), Bid(12, 300)])))
        return Bid(12, 300)

    def learn(self, feedback):
        self.feedback.append(feedback)


def coal_bids(suppliers):
    return suppliers.query("supplier == 'Coal'")["marginal_bid"].tolist()


@pytest.mark.parametrize(
    ("scenario", "demand", "price", "quantity", "profit"),
    [("duopoly", 50, 18, 50, 100), ("plain-day.toml", 180, 2800 / 180, 150, 300)],
)
def test_all_that_a_strategy_is_told(scenario, demand, price, quantity, profit):
    market = load_scenario(scenario).replace(
        min_marginal_bid=-1, max_marginal_bid=60, max_startup_bid=600
    )
    given = Diarist()
    model = sim.MarketModel(market, "pay-as-bid", strategy={"Coal": given})
    model.step()
    model.step()
    coal = model.suppliers[0].strategy
    assert not hasattr(given, "notices"), "each supplier has a copy"

    bidder, unit, caps = coal.bidder, coal.bidder.unit, coal.bidder.caps
    kinds = [(bidder, Bidder), (unit, Unit), (bidder.cost, Cost), (caps, BidCaps)]
    kinds += [(bidder.random, Random), (coal.notices[0], Notice), (coal.feedback[0], Feedback)]
    assert all(isinstance(value, kind) for value, kind in kinds)
    assert (unit.name, unit.capacity, unit.min_output, unit.firm) == ("Coal", 60, 20, None)
    assert (bidder.cost.marginal, bidder.cost.startup) == (10, 300)
    assert (caps.min_marginal, caps.max_marginal, caps.max_startup) == (-1, 60, 600)

    assert [(each.round, each.demand) for each in coal.notices] == [(1, demand), (2, demand)]
    assert coal.forecasts == [pytest.approx([0, profit], abs=1e-6)]
    _, last = coal.feedback
    assert last.bid == Bid(12, 300)
    told = [last.demand, last.price, last.quantity, last.profit]
    assert told == pytest.approx([demand, price, quantity, profit])


@pytest.mark.parametrize("scenario", ["duopoly", "plain-day.toml"])
def test_as_an_object_or_by_name(scenario, command):
    line = f"simulate {scenario} --rounds 3 --scheme mzu --table suppliers --format csv"
    printed = command(f"{line} --strategy own_rules:Creep,step=2")
    assert coal_bids(printed_table(printed)) == [10, 12, 14]
    for strategy in (
        Creep(2),
        "own_rules:Creep,step=2",
        {"Coal": make_strategy("own_rules:Creep", step=2)},
    ):
        results = sim.simulate(scenario, rounds=3, schemes="mzu", strategy=strategy)
        assert coal_bids(results.suppliers) == [10, 12, 14]


def test_named_in_a_scenario_with_parameters(importable):
    with Path("plain-day.toml").open("a") as file:
        file.write('[strategies]\nCoal = { name = "own_rules:Creep", step = 3 }\n')
    results = sim.simulate("plain-day.toml", rounds=2, schemes="mzu")
    assert coal_bids(results.suppliers) == [10, 13]


def test_an_informed_strategy_takes_its_best_bid():
    results = sim.simulate("duopoly", rounds=2, schemes="ac", strategy={"Coal": Shrewd()})
    assert coal_bids(results.suppliers) == [10, 14]


def test_a_bid_outside_the_caps_is_moved_with_a_warning():
    with pytest.warns(BidCappedWarning):
        results = sim.simulate("duopoly", rounds=2, schemes="mzu", strategy={"Coal": Creep(999)})
    assert coal_bids(results.suppliers) == [10, 60]
    assert results.markets["bids_capped"].tolist() == [0, 1]
