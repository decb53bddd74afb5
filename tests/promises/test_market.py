"""Clearing and pricing with the package `market` alone."""

import pytest

from market import (
    Auction,
    Bid,
    Cost,
    Demand,
    Fleet,
    InfeasibleDemandError,
    InputError,
    Schedule,
    Scheme,
    Settlement,
    SolverOptions,
    Unit,
    choose_schemes,
)
from tests.promises.cases import PAPER_SCHEMES, SCHEMES
from tests.promises.own_rules import HalfWhole


def auction_for(demand, *options):
    fleet = Fleet([Unit("Coal", capacity=60, min_output=20), Unit("Gas", 60, 5, "Acme")])
    return Auction(fleet, [Bid(10, 300), Bid(20, 100)], demand, *options)


def names(choice=None):
    return [scheme.name for scheme in choose_schemes(choice)]


def test_schemes_are_chosen_by_name_list_or_instance():
    assert names() == PAPER_SCHEMES
    assert [name for name in names("all") if name in SCHEMES] == SCHEMES
    assert names("ac, mzu") == ["ac", "mzu"]
    assert names(["vcg", HalfWhole()]) == ["vcg", "HalfWhole"]
    assert all(isinstance(scheme, Scheme) for scheme in choose_schemes("all"))
    with pytest.raises(InputError):
        choose_schemes("no-such-scheme")


@pytest.mark.parametrize("pair", [Bid, Cost])
def test_a_bid_and_a_cost_are_two_numbers(pair):
    marginal, startup = both = pair(10, 300)
    assert (marginal, startup) == (both.marginal, both.startup) == both == (10, 300)


@pytest.mark.parametrize("engine", ["auto", "search", "milp"])
def test_a_settlement(engine):
    (scheme,) = choose_schemes("make-whole")
    settlement = scheme.settle(auction_for(Demand.single(90), SolverOptions(engine)))
    assert isinstance(settlement, Settlement)
    assert isinstance(settlement.schedule, Schedule)
    assert settlement.schedule.energy.tolist() == pytest.approx([60, 30])
    assert settlement.prices.tolist() == pytest.approx([20])
    assert settlement.side_payments.tolist() == pytest.approx([0, 100])
    assert settlement.payments.tolist() == pytest.approx([1200, 700])


@pytest.mark.parametrize(
    ("load", "quantity", "prices", "costs", "profits"),
    [
        ([50], [[50], [0]], [10], [800, 0], [-300, 0]),
        ([40, 90, 50], [[40, 60, 50], [0, 30, 0]], [10, 20, 10], [1800, 700], [300, -100]),
    ],
    ids=["period", "day"],
)
def test_all_that_a_scheme_may_read_of_an_auction(load, quantity, prices, costs, profits):
    def rounded(array):
        return array.round(6).tolist()

    auction = auction_for(Demand(load))
    assert auction.fleet.capacity.tolist() == [60, 60]
    assert auction.fleet.min_output.tolist() == [20, 5]
    assert auction.marginal_bids.tolist() == [10, 20]
    assert auction.startup_bids.tolist() == [300, 100]
    assert (list(auction.demand.load), auction.demand.total) == (load, sum(load))
    assert rounded(auction.schedule.quantity) == quantity
    assert auction.schedule.committed.tolist() == [[each > 0 for each in row] for row in quantity]
    assert rounded(auction.schedule.energy) == [sum(row) for row in quantity]
    energy = auction.marginal_prices.energy
    assert rounded(energy) == prices
    assert auction.least_cost == pytest.approx(sum(costs))
    assert rounded(auction.bid_costs()) == costs
    assert rounded(auction.bid_profits(energy)) == profits
    assert rounded(auction.bid_losses(energy)) == [max(0, -each) for each in profits]


def test_a_demand_that_cannot_be_met():
    with pytest.raises(InfeasibleDemandError):
        _ = auction_for(Demand.single(500)).schedule
