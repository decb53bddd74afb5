import itertools
import random
from fractions import Fraction

import numpy as np
import pytest

from market import (
    Auction,
    Bid,
    Demand,
    Fleet,
    InfeasibleDemandError,
    InputError,
    SolverOptions,
    Unit,
)
from market.clearing.compiled import engines, milp, search
from tests.markets import Market, Offer, random_market
from tests.oracles.enumeration import least_cost
from tests.samples import sample


def market_of(demand, *offers):
    return Market([Offer(*map(Fraction, offer)) for offer in offers], Fraction(demand))


def assert_matches_enumeration(market, expected, engine, listing=None):
    auction = market.auction(engine, listing)
    if expected is None:
        with pytest.raises(InfeasibleDemandError):
            _ = auction.schedule
        return
    schedule = auction.schedule
    assert (schedule.engine, schedule.proven, schedule.tie_rule_applied) == (engine, True, True)
    assert schedule.energy == pytest.approx(np.array(expected[1], dtype=float), abs=1e-9), market
    assert auction.least_cost == pytest.approx(float(expected[0]), abs=1e-9 * market.scale)
    assert (schedule.committed == (schedule.quantity > 0)).all()


@pytest.mark.parametrize(
    ("engine", "markets"), [("search", sample(750, 1500)), ("milp", sample(60, 150))]
)
def test_cost_and_tie_rule_match_enumeration(engine, markets):
    for seed in range(markets):
        market = random_market(seed)
        listing = random.Random(seed).sample(range(len(market.offers)), len(market.offers))
        assert_matches_enumeration(market, least_cost(market, listing), engine, listing)


def test_search_matches_highs_on_fleets_too_large_to_enumerate():
    compared, seeds = 0, range(sample(10, 25))
    for seed in seeds:
        market = random_market(seed, most_units=40)
        try:
            searched = market.auction("search").schedule
        except InfeasibleDemandError:
            continue
        assert market.auction("milp").schedule.energy == pytest.approx(searched.energy, abs=1e-9)
        compared += 1
    assert compared >= 0.8 * len(seeds)


@pytest.mark.parametrize("engine", ["search", "milp"])
def test_a_near_tie_goes_to_the_cheaper_unit(engine):
    market = market_of(5, (10, 0, 1, "100.001"), (6, 0, 1, 100))
    assert market.auction(engine).schedule.energy.tolist() == [0, 5]


@pytest.mark.parametrize("engine", ["search", "milp"])
@pytest.mark.parametrize(
    ("demand", "message"),
    [(6, "gap left by minimum outputs.*are 4 and 8"), (15, "above the fleet's capacity.*is 14")],
)
def test_a_refusal_names_the_nearest_demands(engine, demand, message):
    with pytest.raises(InfeasibleDemandError, match=message):
        _ = market_of(demand, (4, 3, 1, 0), (10, 8, 1, 0)).auction(engine).schedule


@pytest.mark.parametrize(
    ("demand", "price", "lowest", "highest"),
    [(7, 2, 2, 2), (10, 2, 2, np.inf), (13, 2, 2, 2), (14, 2, 2, 5), (2, 2, -np.inf, 2)],
)
def test_the_marginal_price_is_the_lowest_valid_dual(demand, price, lowest, highest):
    prices = market_of(demand, (10, 2, 2, 0), (8, 4, 5, 0)).auction().marginal_prices
    assert (prices.energy[0], prices.lowest[0], prices.highest[0]) == (price, lowest, highest)


def fixed_outputs(count, demand_share, **options):
    """Equal prices and even sizes against an odd demand: the bound prunes nothing."""
    sizes = [2 * size for size in random.Random(1).sample(range(1000, 9000), count)]
    fleet = Fleet([Unit(f"u{size}", size, size) for size in sizes] + [Unit("peaker", 999)])
    demand = Demand.single(2 * int(sum(sizes) * demand_share / 2) + 1)
    return Auction(fleet, [Bid(1, 0)] * count + [Bid(5, 0)], demand, SolverOptions(**options))


def test_auto_hands_over_to_highs_past_the_node_budget(monkeypatch):
    monkeypatch.setattr("market.clearing.compiled.search._SLICE", 10)
    monkeypatch.setattr(engines, "NODE_BUDGET", 10)
    handed_over, searched = fixed_outputs(10, 0.5), fixed_outputs(10, 0.5, engine="search")
    assert (handed_over.schedule.engine, searched.schedule.engine) == ("milp", "search")
    assert handed_over.schedule.energy.tolist() == searched.schedule.energy.tolist()


def test_a_search_that_runs_out_of_time_says_so():
    auction = fixed_outputs(60, 0.5, engine="search", time_limit=0.2)
    assert not auction.schedule.proven
    assert auction.schedule.gap > 0
    assert auction.schedule.energy.sum() == auction.demand.total


def test_milp_admits_to_an_unbroken_tie_on_a_large_fleet(monkeypatch):
    monkeypatch.setattr(milp, "LARGEST_FLEET_FOR_TIES", 2)
    schedule = market_of(4, (4, 4, 1, 0), (2, 2, 1, 0), (2, 2, 1, 0)).auction("milp").schedule
    assert schedule.proven
    assert not schedule.tie_rule_applied


def test_the_listing_decides_between_twins():
    market = market_of(3, *[(5, 0, 1, 2)] * 3)
    for listing in itertools.permutations(range(3)):
        assert market.auction(listing=listing).schedule.energy.argmax() == listing[0]


@pytest.mark.parametrize("bid", [Bid(1, -1), Bid(np.nan, 0), Bid(1, np.inf), (1, 2)])
def test_a_bad_bid_names_its_supplier(bid):
    with pytest.raises(InputError, match="'A'"):
        Auction(Fleet([Unit("A", 1)]), [bid], Demand.single(1))


@pytest.fixture(scope="module")
def enumerated():
    return [(market, least_cost(market)) for market in map(random_market, range(400))]


@pytest.mark.parametrize("gaps", [(0.002, 0.03), (0.0, 0.5), (1.0, 10.0)])
def test_a_guessed_cutoff_changes_no_result(enumerated, monkeypatch, gaps):
    monkeypatch.setattr(search, "SMALLEST_FLEET_TO_GUESS_FOR", 0)
    monkeypatch.setattr(search, "_GUESSED_GAPS", gaps)
    for market, expected in enumerated:
        assert_matches_enumeration(market, expected, "search")


@pytest.mark.parametrize(("startup", "proven"), [(0, True), (500, False)])
def test_a_hard_subset_sum_ends_in_a_schedule_that_says_what_is_proven(startup, proven):
    draw = random.Random(1)
    sizes = [draw.uniform(100, 1000) for _ in range(60)]
    fleet = Fleet(Unit(f"U{place}", size, size) for place, size in enumerate(sizes))
    demand = Demand.single(sum(draw.sample(sizes, 30)))
    options = SolverOptions(time_limit=0.2)
    schedule = Auction(fleet, [Bid(30, startup)] * 60, demand, options).schedule
    assert schedule.energy.sum() == pytest.approx(demand.total, rel=1e-12)
    assert set(schedule.energy) <= {0, *sizes}
    assert (schedule.proven, schedule.gap > 0) == (proven, not proven)
    assert not schedule.tie_rule_applied
