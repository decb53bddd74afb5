"""What must hold of every scheme on a network."""

import copy

import numpy as np
import pytest

import sim
from market import InputError, Scheme
from market.pricing import SCHEMES
from market.pricing.scheme import Promise
from scenarios import load_scenario
from tests.networks import auction_of, convex, feasible, random_network

INCONSISTENT = ["pd", "elmp", "chp"]
FLAT = ["pay-as-bid", "vcg"]


@pytest.fixture(scope="module")
def markets():
    return feasible(random_network, 9, 100) + feasible(random_network, 3, 200, periods=2)


def test_money_balances_and_promises_are_kept(markets):
    for market in markets:
        results = sim.clear(market, schemes="all")
        prices, units = results.prices.fillna({"price": 0}), results.suppliers
        sold = results.dispatch.merge(units[["scheme", "supplier", "bus"]]).merge(
            prices[["scheme", "bus", "period", "price"]]
        )
        paid = (prices["price"] * prices["demand"]).groupby(prices["scheme"]).sum()
        received = (sold["price"] * sold["quantity"]).groupby(sold["scheme"]).sum()
        for outcome in results.markets.itertuples():
            name, own = outcome.scheme, units[units["scheme"] == outcome.scheme]
            assert outcome.congestion_rent == pytest.approx(paid[name] - received[name], abs=1e-6)
            assert outcome.consumer_payment == pytest.approx(paid[name] + outcome.external_uplift)
            assert outcome.consumer_payment == pytest.approx(
                own["payment"].sum() + outcome.congestion_rent
            )
            assert outcome.price * outcome.demand == pytest.approx(paid[name])
            assert name in INCONSISTENT or outcome.network_lost_opportunity == 0, name
            assert name not in FLAT or outcome.congestion_rent == 0
            assert name != "pd" or outcome.congestion_rent > -1e-6
            is_day = prices["period"].max() > 1
            kept = {
                Promise.NO_LOSS: outcome.revenue_adequate,
                Promise.NO_OUTSIDE_MONEY: outcome.external_uplift == 0,
                Promise.NO_SIDE_PAYMENTS: (own["side_payment"] == 0).all(),
                Promise.NO_SELF_SCHEDULING: outcome.lost_opportunity == 0
                or (is_day and name == "gu"),
            }
            assert [each for each in SCHEMES[name].promises if not kept[each]] == [], (name, market)


def test_a_convex_market_needs_no_help(markets):
    names, checked = [name for name in SCHEMES if name not in ("ip", *FLAT)], 0
    for market in map(convex, markets):
        outcomes = (results := sim.clear(market, schemes=names)).markets.set_index("scheme")
        if outcomes.loc["marginal", "congestion_rent"] >= 0:
            checked += 1
            lost = outcomes[["lost_opportunity_at_price", "network_lost_opportunity"]]
            assert (lost == 0).all(axis=None), market
            assert np.abs(results.suppliers["side_payment"]).max() < 1e-6
    assert checked >= 10


def in_another_form(market, money):
    """Buses reversed, each line turned round and split in two, and another unit of money."""
    other = copy.deepcopy(market) | {"lines": [], "value_of_lost_load": 10_000 * money}
    other["buses"].reverse()
    for line in market["lines"]:
        half = {"from_bus": line["to_bus"], "to_bus": line["from_bus"]}
        half["limit"] = line["limit"] and line["limit"] / 2
        if "reactance" in line:
            half |= {"reactance": 200 * line["reactance"], "shift_flow": -line["shift_flow"] / 2}
        other["lines"] += [half, half]
    for unit in other["suppliers"]:
        for cost in ("marginal_cost", "startup_cost", "no_load_cost"):
            unit[cost] *= money
    return other


@pytest.mark.parametrize("name", SCHEMES)
def test_form_does_not_matter(markets, name):
    scheme = SCHEMES[name]()
    for market, money in zip(markets, [1000, 0.001] * 6, strict=True):
        one, other = (
            scheme.settle(auction_of(m)) for m in (market, in_another_form(market, money))
        )
        if name == "pd":  # a local search, which stops when a step would gain little
            gap = other.details["duality_gap"] / money
            assert gap == pytest.approx(one.details["duality_gap"], rel=1e-4)
            continue
        has_price = one.schedule.places.has_price
        assert (other.prices[::-1] / money)[has_price] == pytest.approx(one.prices[has_price])
        assert other.payments / money == pytest.approx(one.payments, abs=1e-4)


@pytest.mark.parametrize("name", SCHEMES)
@pytest.mark.parametrize("limit", [None, 10_000])
def test_wide_lines_give_the_one_bus_result(name, limit):
    scheme = SCHEMES[name]()
    markets = [random_network(seed, is_plain=True) for seed in range(5)]
    for market in markets + [random_network(1, 2, is_plain=True)] * (name != "pd"):
        wide = market | {"lines": [line | {"limit": limit} for line in market["lines"]]}
        alone = {
            "suppliers": [unit | {"bus": None} for unit in market["suppliers"]],
            "demand": load_scenario(market).total_demand,
        }
        nodal, single = (scheme.settle(auction_of(each)) for each in (wide, alone))
        assert nodal.prices == pytest.approx(np.broadcast_to(single.prices, nodal.prices.shape))
        assert nodal.payments == pytest.approx(single.payments, abs=1e-3)


def test_wide_lines_keep_the_papers_tie_rule():
    scarf = load_scenario("scarf")
    placed = [unit.model_copy(update={"bus": n % 2}) for n, unit in enumerate(scarf.suppliers)]
    line = {"from_bus": 0, "to_bus": 1, "reactance": 1, "limit": 100}
    buses = [{"name": 0, "demand": 1}, {"name": 1, "demand": 2}]
    results = sim.clear(scarf.replace(suppliers=placed, buses=buses, lines=[line]), 47.5)
    assert results.markets["price"].tolist() == pytest.approx([7, 23 / 3, 301.5 / 47.5, 7, 7])


class HalfWhole(Scheme):
    def price(self, auction):
        prices = auction.marginal_prices.energy
        return auction.settle(prices, auction.bid_losses(prices) / 2)


def test_a_users_scheme_is_refused_until_it_says_that_it_is_nodal():
    class Nodal(HalfWhole):
        nodal = True

    class Changed(SCHEMES["mzu"]):
        def price(self, auction):
            return auction.settle(auction.marginal_prices.energy.sum())

    for scheme in HalfWhole(), Changed():
        with pytest.raises(InputError, match=r"written for one bus.*nodal = True"):
            sim.clear("three-bus", schemes=scheme)
    assert sim.clear("three-bus", schemes=Nodal()).markets["external_uplift"].tolist() == [1200]
