"""Clearing and pricing a day, against enumeration and against the one-period market."""

import random
from dataclasses import replace

import numpy as np
import pytest

import sim
from market import InfeasibleDemandError, InputError, Scheme, SolverOptions, UnsolvedError
from market.audit.self_schedule import best_own_profit
from market.audit.validator import validate
from market.pricing import SCHEMES
from market.pricing.scheme import Promise
from market.support.activity import watching
from scenarios import Scenario, load_scenario
from tests.days import feasible_days, random_day, random_unit
from tests.markets import supplier
from tests.oracles import day_enumeration
from tests.samples import sample

DAYS = sample(12, 25)


@pytest.fixture(scope="module")
def days():
    return feasible_days(DAYS)


def test_the_least_cost_matches_enumeration():
    outcomes = set()
    for day in map(random_day, range(sample(40, 100))):
        expected = day_enumeration.least_cost(day)
        outcomes.add(expected is None)
        if expected is None:
            with pytest.raises(InfeasibleDemandError, match=r"period \d cannot be served: its"):
                sim.clear(day, schemes="pay-as-bid")
        else:
            cost = sim.clear(day, schemes="pay-as-bid").markets["total_cost"].item()
            assert cost == pytest.approx(expected, rel=1e-7)
    assert outcomes == {True, False}


def test_chp_reaches_the_convex_hull_and_pays_all_lost_opportunity(days):
    for day in days:
        outcome = sim.clear(day, schemes="chp").markets.iloc[0]
        hull = day_enumeration.least_cost(day, convexified=True)
        assert outcome[["dual_value", "dual_upper_bound"]].tolist() == pytest.approx([hull] * 2)
        assert outcome["external_uplift"] == pytest.approx(outcome["total_cost"] - hull, abs=1e-4)
        assert outcome["lost_opportunity"] == 0


def test_the_best_self_schedule_matches_enumeration():
    for rng in map(random.Random, range(sample(120, 300))):
        periods = rng.randint(1, 5)
        day = Scenario(suppliers=[random_unit(rng, "g")], demand={"day": [1] * periods})
        prices = np.array([rng.uniform(-20, 70) for _ in range(periods)])
        reserve_prices = np.array([rng.choice([0.0, rng.uniform(0, 30)]) for _ in prices])
        found = best_own_profit(day.fleet.units[0], day.costs[0], prices, reserve_prices)
        expected = day_enumeration.best_profit(day.suppliers[0], prices, reserve_prices)
        assert found == pytest.approx(expected, abs=1e-5)


def test_marginal_prices_are_what_a_little_less_demand_saves(days):
    compared = 0
    for day in days:
        model = sim.MarketModel(day, "marginal", shuffle=False)
        model.step()
        auction, less = model.latest_auction(), 1 - 1e-5
        prices, demand = auction.marginal_prices, day.demand
        lower = day.replace(
            demand={
                "day": [less * d for d in demand.day],
                "reserves": [less * r for r in demand.reserves],
            }
        )
        if np.isfinite(prices.lowest).all():
            saving = (auction.least_cost - day_enumeration.least_cost(lower)) / (1 - less)
            paid = prices.energy @ demand.day + prices.reserve @ demand.reserves
            assert paid == pytest.approx(saving, rel=1e-3, abs=1e-2)
            compared += 1
    assert compared > DAYS / 2


def under_each_scheme(market, with_pd=True):
    """Side by side, the schemes share one clearing. `pd` takes longer than all the others."""
    results = sim.clear(market, schemes=[name for name in SCHEMES if with_pd or name != "pd"])
    return {
        name: replace(
            results,
            tables={key: rows[rows["scheme"] == name] for key, rows in results.tables.items()},
        )
        for name in results.markets["scheme"]
    }


@pytest.fixture(scope="module")
def priced_days(days):
    return [(day, under_each_scheme(day, place < sample(3, 6))) for place, day in enumerate(days)]


@pytest.mark.parametrize("name", SCHEMES)
def test_the_contract_over_a_day(name, priced_days):
    promises = SCHEMES[name].promises
    priced = [(day, by_scheme[name]) for day, by_scheme in priced_days if name in by_scheme]
    assert len(priced) >= 3
    for day, results in priced:
        outcome, prices, suppliers = results.markets.iloc[0], results.prices, results.suppliers
        served = results.dispatch.groupby("period")[["quantity", "reserve"]].sum()
        assert served["quantity"].tolist() == pytest.approx(day.demand.day)
        assert served["reserve"].tolist() == pytest.approx(day.demand.reserves)
        at_prices = (
            prices["price"] @ prices["demand"] + prices["reserve_price"] @ day.demand.reserves
        )
        assert outcome["consumer_payment"] == pytest.approx(at_prices + outcome["external_uplift"])
        if Promise.NO_OUTSIDE_MONEY in promises:
            assert outcome["external_uplift"] == 0
        if Promise.NO_LOSS in promises:
            losers = suppliers[suppliers["profit"] < 0]
            assert name in ("chp", "vcg") or (losers["quantity"] == 0).all()
            assert all(repr(loser) in outcome["note"] for loser in losers["supplier"])


def one_period_pair(seed):
    """A market with no ties, plain and with a ramp that never binds but takes the general path."""
    rng = random.Random(seed)
    units = []
    for number in range(rng.randint(2, 4)):
        capacity = rng.uniform(3, 12)
        minimum = capacity * rng.choice([0, 0, rng.random(), 1])
        costs = rng.choice([0, rng.uniform(1, 40), rng.uniform(1, 40)]), rng.uniform(-2, 9)
        units.append(supplier(f"u{number}", capacity, minimum, *costs))
    demand = rng.uniform(0.1, 0.9) * sum(unit["capacity"] for unit in units)
    ramped = [unit | {"ramp_up_limit": 99} for unit in units]
    return Scenario(suppliers=units, demand=demand), Scenario(
        suppliers=ramped, demand={"day": [demand]}
    )


@pytest.fixture(scope="module")
def priced_pairs():
    pairs = []
    for seed in range(sample(12, 25)):
        (plain, general), with_pd = one_period_pair(seed), seed < 12
        try:
            expected = under_each_scheme(plain, with_pd)
        except InfeasibleDemandError:
            continue
        pairs.append((expected, under_each_scheme(general, with_pd)))
    return pairs


@pytest.mark.parametrize("name", SCHEMES)
def test_on_one_period_the_general_path_gives_the_one_period_result(name, priced_pairs):
    pairs = [(plain[name], general[name]) for plain, general in priced_pairs if name in plain]
    for expected, found in pairs:
        assert found.markets[["engine", "status"]].iloc[0].tolist() == ["milp", "optimal"]
        assert found.markets["price"].item() == pytest.approx(
            expected.markets["price"].item(), 1e-5
        )
        for column in ("quantity", "side_payment", "profit", "lost_opportunity"):
            assert found.suppliers[column].tolist() == pytest.approx(
                expected.suppliers[column].tolist(), rel=1e-5, abs=1e-4
            )
    assert len(pairs) >= 10


def test_a_unit_held_on_at_zero_output_loses_openly():
    held = supplier("held", 9, 0, 0, 50, no_load_cost=7, must_run=True)
    day = Scenario(suppliers=[supplier("A", 9, 0, 0, 1), held], demand={"day": [3, 4]})
    markets = sim.clear(day).markets.set_index("scheme")
    assert markets.index[~markets["revenue_adequate"]].tolist() == ["slr", "pd", "ac"]
    assert "held on at zero output: 'held'" in markets.loc["ac", "note"]


@pytest.mark.parametrize(
    ("fields", "demand", "message"),
    [
        ({}, {"day": [5, 11, 12]}, "period 2 .* 11 MW is above the capacity of 10 MW"),
        ({"ramp_up_limit": 3}, {"day": [5, 5, 9]}, "period 3 .* 9 MW is above the 8 MW that ramps"),
        ({"time_up_minimum": 2}, {"day": [5, 0]}, "period 2 .* 0 MW is below the 2 MW"),
        ({}, {"day": [5, 1]}, "period 2 .* gap left by minimum outputs, from 0 to 2 MW"),
        (
            {},
            {"day": [5, 9], "reserves": [2, 2]},
            "period 2 .* at most 1 MW of the 2 MW of reserve",
        ),
    ],
)
def test_an_infeasible_day_names_the_first_period_and_why(fields, demand, message):
    with pytest.raises(InfeasibleDemandError, match=message):
        sim.clear(Scenario(suppliers=[supplier("A", 10, 2, 1, 1, **fields)], demand=demand))


def test_an_hour_without_demand_has_no_price():
    day = Scenario(suppliers=[supplier("A", 10, 2, 6, 1)], demand={"day": [3, 0, 3]})
    prices = sim.clear(day, schemes="all").prices
    assert (prices["price"].isna() == (prices["period"] == 2)).all()


@pytest.mark.parametrize(
    ("quantity", "message"),
    [
        ([[70, 100, 70], [0, 0, 100]], "'Unit2' breaks its ramp-up limit in period 3"),
        ([[70, 40, 70], [0, 40, 100]], "period 2 gets 80 MW"),
        ([[70, 110, 70], [0, -10, 100]], "'Unit1' breaks its capacity in period 2"),
    ],
)
def test_the_validator_catches_a_wrong_schedule(quantity, message):
    model = sim.MarketModel("ramping-two-unit", shuffle=False)
    model.step()
    auction = model.latest_auction()
    wrong = replace(auction.schedule, quantity=np.array(quantity, dtype=float))
    with pytest.raises(UnsolvedError, match=message):
        validate(auction.fleet, auction.demand, wrong)


def test_a_schemes_own_schedule_is_validated_too():
    class Careless(Scheme):
        def price(self, auction):
            schedule = replace(auction.schedule, quantity=auction.schedule.quantity / 2)
            return replace(auction.settle(1), schedule=schedule)

    with pytest.raises(UnsolvedError, match="breaks the market's rules"):
        sim.clear("ramping-two-unit", schemes=Careless())


def test_a_solve_can_be_stopped():
    def interrupt(activity):
        if activity.startswith("committing"):
            raise KeyboardInterrupt

    with watching(interrupt), pytest.raises(KeyboardInterrupt):
        sim.clear("ten-unit")


def test_a_wide_gap_gives_a_schedule_marked_feasible():
    outcome = sim.clear("ten-unit", schemes="mzu", solver=SolverOptions(gap=0.5)).markets.iloc[0]
    assert outcome["status"] == "feasible"
    assert outcome["total_cost"] * (1 - outcome["gap"]) <= 563948.84 <= outcome["total_cost"] + 0.01


def test_vcg_out_of_time_pays_a_lower_bound_and_says_so():
    day = load_scenario("ten-unit", periods=3)
    model = sim.MarketModel(day, "vcg", shuffle=False)
    model.step()
    auction, scheme = model.latest_auction(), model.iso.scheme
    exact = scheme.settle(auction)
    auction.options = SolverOptions(time_limit=1e-9)
    hurried = scheme.settle(auction)
    assert (exact.proven, hurried.proven) == (True, False)
    assert "lower bound" in hurried.note
    assert (hurried.payments <= exact.payments + 1e-6).all()


def test_a_day_has_no_compiled_search():
    with pytest.raises(InputError, match="one period only"):
        sim.clear("ten-unit", solver=SolverOptions("search"))


def test_a_convex_hull_price_with_no_floor_follows_the_one_period_rule():
    units = [supplier("A", 10, 5, 0, 10, must_run=True), supplier("B", 20, 0, 50, 30)]
    prices = sim.clear(Scenario(suppliers=units, demand={"day": [5, 15]}), schemes="chp").prices
    assert prices["price"].tolist() == pytest.approx([10, 32.5])


def test_nothing_can_be_sold_in_an_hour_without_demand():
    units = [supplier("A", 10, 0, 100, 10), supplier("B", 20, 0, 500, 12)]
    day = Scenario(suppliers=units, demand={"day": [2, 0, 3]})
    lost = sim.clear(day, schemes="ac,slr,pay-as-bid").suppliers["lost_opportunity"]
    assert lost.tolist() == pytest.approx([300, 220] * 3)


def test_a_day_whose_cost_nets_to_zero_clears():
    curve = [{"mw": mw, "cost": cost} for mw, cost in [(0, 0), (10, 0), (30, 700)]]
    unit = {"name": "A", "capacity": 30, "startup_cost": 0, "piecewise_production": curve}
    markets = sim.clear(Scenario(suppliers=[unit], demand={"day": [1, 6]})).markets
    assert markets["price"].tolist() == pytest.approx([0] * 5, abs=1e-6)
    assert markets["revenue_adequate"].all()


def test_deviate_tries_the_truth_whatever_the_standing_bid():
    units = [supplier("A", 10, 0, 0, 10), supplier("B", 20, 0, 50, 30)]
    day = Scenario(
        suppliers=units,
        demand={"day": [5, 8]},
        strategies={"A": {"name": "fixed", "marginal_bid": 50}},
    )
    assert sim.deviate(day, supplier="A", schemes="vcg").deviations["gain"].item() == pytest.approx(
        310
    )


def test_deviate_finds_that_a_unit_the_day_needs_asks_for_both_caps():
    units = [supplier("A", 10, 0, 5, 10), supplier("B", 20, 0, 50, 30)]
    day = Scenario(suppliers=units, demand={"day": [12, 25]}, max_startup_bid=400)
    [best] = sim.deviate(day, supplier="B", schemes="pay-as-bid").deviations.itertuples()
    assert (best.best_marginal_bid, best.best_startup_bid) == (day.caps.max_marginal, 400)


def test_deviate_moves_a_start_up_bid_towards_the_jump():
    units = [supplier("A", 10, 0, 10, 30), supplier("B", 10, 0, 300, 30)]
    day = Scenario(suppliers=units, demand={"day": [5, 8]}, max_marginal_bid=30)
    day = day.replace(max_startup_bid=400)
    [best] = sim.deviate(day, supplier="A", schemes="pay-as-bid").deviations.itertuples()
    assert 300 - (400 - 20) / 8 <= best.best_startup_bid <= 300
