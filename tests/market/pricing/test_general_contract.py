"""What must hold of every scheme in every kind of market."""

import copy
import itertools
import re

import numpy as np
import pandas as pd
import pytest

import sim
from market import InputError, Scheme
from market.pricing import SCHEMES
from market.pricing.scheme import Promise
from scenarios import load_scenario
from tests.conftest import ROOT
from tests.markets import feasible_markets
from tests.networks import auction_of, clearing, convex, plain_day, random_network, two_sided
from tests.samples import sample

INCONSISTENT = ["pd", "elmp", "chp", "aic"]
FLAT = ["pay-as-bid", "vcg"]


def promised():
    """The manual's table, by scheme and promise."""
    section = (ROOT / "docs" / "schemes.md").read_text("utf-8").partition("scheme promises\n")[2]
    lines = re.search(r"(\|.*\n)+", section)[0].splitlines()
    headings, _, *rows = ([cell.strip(" `") for cell in line.split("|")[1:-1]] for line in lines)
    return pd.DataFrame(rows, columns=headings).set_index("Scheme")


@pytest.fixture(scope="module")
def markets():
    networks = clearing(random_network, sample(5, 20), 100) + clearing(
        random_network, 2, 200, periods=2
    )
    return networks + clearing(two_sided, sample(8, 30)) + clearing(two_sided, 5, 50, periods=2)


@pytest.fixture(scope="module")
def cleared(markets):
    others = [each.scenario() for each in feasible_markets(4)] + clearing(plain_day, 3)
    return [sim.clear(market, schemes="all") for market in [*markets, *others, BLOCK_BUYER]]


# Its least quantity takes the price above its value, even at the margin.
BLOCK_BUYER = {
    "suppliers": [
        {"name": name, "capacity": 50, "startup_cost": 0, "marginal_cost": cost}
        for name, cost in [("cheap", 10), ("dear", 40)]
    ],
    "buyers": [{"name": "block", "quantity": 60, "min_quantity": 60, "value": 30}],
}


def test_each_scheme_keeps_the_promises_of_the_manual_and_no_others(cleared):
    table, broken = promised(), set()
    assert list(table.index) == list(SCHEMES)
    for number, results in enumerate(cleared):
        paid_aside = results.suppliers["side_payment"].ne(0).groupby(results.suppliers["scheme"])
        for outcome in results.markets.itertuples():
            kept = [
                outcome.revenue_adequate or "more than the value_of_lost_load" in outcome.note,
                outcome.buyers_with_loss + outcome.stores_with_loss == 0,
                outcome.lost_opportunity == 0,
                outcome.external_uplift == 0,
                not paid_aside.any()[outcome.scheme],
            ]
            applies = {
                "yes": True,
                "no": False,
                "in one period": results.prices["period"].max() == 1,
                "with firm demand": outcome.demand > outcome.unserved + 1e-6,
            }
            for (promise, when), is_kept in zip(
                table.loc[outcome.scheme].items(), kept, strict=True
            ):
                assert is_kept or not applies[when], (number, outcome.scheme, promise)
                broken |= set() if is_kept else {(outcome.scheme, promise)}
            if not kept[1] and outcome.scheme != "marginal":
                assert "leaves a loss to a" in outcome.note
    assert {cell for cell, when in table.stack().items() if when != "yes"} - broken == set()


def test_the_classes_promise_what_the_manual_does():
    flags = [
        Promise.NO_LOSS,
        None,
        *(Promise.NO_SELF_SCHEDULING, Promise.NO_OUTSIDE_MONEY, Promise.NO_SIDE_PAYMENTS),
    ]
    for name, row in promised().iterrows():
        in_manual = {flag for flag, when in zip(flags, row, strict=True) if flag and when != "no"}
        assert set(SCHEMES[name].promises) == in_manual


def test_money_balances(cleared):
    for results in cleared:
        prices, units = results.prices.fillna({"price": 0}), results.suppliers
        keys = ["scheme", *["bus"] * ("bus" in prices)]
        sold = results.dispatch.merge(units[[*keys, "supplier"]]).merge(
            prices[[*keys, "period", "price"]]
        )
        served = prices["demand"] - prices.get("unserved", 0)
        from_firm_demand = (prices["price"] * served).groupby(prices["scheme"]).sum()
        received = (sold["price"] * sold["quantity"]).groupby(sold["scheme"]).sum()
        for outcome in results.markets.itertuples():
            name, own = outcome.scheme, units[units["scheme"] == outcome.scheme]
            is_buyer = own["kind"] == "buyer" if "kind" in own else own["payment"].isna()
            paid = from_firm_demand[name] - own.loc[is_buyer, "payment"].sum()
            noise = 1e-9 * own["payment"].abs().sum() + 1e-9
            assert outcome.congestion_rent == pytest.approx(
                from_firm_demand[name] - received[name], abs=noise
            )
            assert outcome.consumer_payment == pytest.approx(
                paid + outcome.external_uplift, abs=noise
            )
            assert name in INCONSISTENT or outcome.network_lost_opportunity == 0, name
            assert name not in FLAT or outcome.congestion_rent == 0
            assert name != "pd" or outcome.congestion_rent > -1e-6


def test_a_convex_market_needs_no_help(markets):
    names, checked = [name for name in SCHEMES if name not in ("ip", *FLAT)], 0
    markets = markets[:: sample(2, 1)]
    for market in map(convex, markets):
        outcomes = (results := sim.clear(market, schemes=names)).markets.set_index("scheme")
        if outcomes.loc["marginal", "congestion_rent"] >= 0:  # which a shifter can deny to pd
            checked += 1
            lost = outcomes[["lost_opportunity_at_price", "network_lost_opportunity"]]
            assert list(lost.index[lost.any(axis=1)]) == [], market
            assert np.abs(results.suppliers["side_payment"]).max() < 1e-6
    assert checked >= 0.8 * len(markets)


def test_a_buyer_that_would_pay_anything_gets_the_dispatch_of_firm_demand():
    for market in clearing(random_network, 5, is_plain=True) + clearing(plain_day, 2):
        load = {bus["name"]: np.array(bus["demand"]) for bus in market["buses"]}
        buyers = [
            {"name": f"at {bus}", "bus": bus, "quantity": mw.tolist(), "value": 1e5}
            for bus, mw in load.items()
        ]
        bidding = auction_of(market | {"buses": [{"name": bus} for bus in load], "buyers": buyers})
        outputs = bidding.schedule.quantity[: len(market["suppliers"])]
        assert outputs == pytest.approx(auction_of(market).schedule.quantity)


def in_another_form(market, money):
    """Buses reversed, each line turned round and split in two, and another unit of money."""
    other = copy.deepcopy(market) | {
        "lines": [],
        "value_of_lost_load": market.get("value_of_lost_load", 10_000) * money,
    }
    other["buses"].reverse()
    for line in market["lines"]:
        half = {"from_bus": line["to_bus"], "to_bus": line["from_bus"]}
        half["limit"] = line["limit"] and line["limit"] / 2
        if "reactance" in line:
            half |= {"reactance": 200 * line["reactance"], "shift_flow": -line["shift_flow"] / 2}
        other["lines"] += [half, half]
    for entry in [*other["suppliers"], *other.get("buyers", []), *other.get("stores", [])]:
        for cost in entry.keys() & {"marginal_cost", "startup_cost", "no_load_cost", "value"}:
            entry[cost] *= money
    return other


@pytest.fixture(scope="module")
def in_two_forms(markets):
    chosen = zip(markets[:: sample(2, 1)], itertools.cycle([1000, 0.001]))
    return [(auction_of(m), auction_of(in_another_form(m, money)), money) for m, money in chosen]


@pytest.mark.parametrize("name", SCHEMES)
def test_form_does_not_matter(in_two_forms, name):
    for number, (*auctions, money) in enumerate(in_two_forms):
        one, other = map(SCHEMES[name]().settle, auctions)
        if name == "pd":  # a local search, which stops when a step would gain little
            gap = other.details["duality_gap"] / money
            assert gap == pytest.approx(one.details["duality_gap"], rel=1e-4)
            continue
        has_price = one.schedule.places.has_price
        ours, theirs = np.atleast_2d(one.prices), np.atleast_2d(other.prices)[::-1] / money
        assert theirs[has_price] == pytest.approx(ours[has_price]), number
        assert other.payments / money == pytest.approx(one.payments, abs=1e-4)


@pytest.fixture(scope="module")
def wide_and_alone():
    pairs = []
    for seed, limit in zip(range(sample(6, 30)), itertools.cycle([None, 10_000])):
        market = random_network(seed, 1 + (seed % 5 == 4), is_plain=True)
        wide = market | {"lines": [line | {"limit": limit} for line in market["lines"]]}
        units = [unit | {"bus": None} for unit in market["suppliers"]]
        alone = {"suppliers": units, "demand": load_scenario(market).total_demand}
        if sum(unit["capacity"] for unit in units) > 1.1 * max(
            next(load_scenario(alone).demands()).load
        ):
            pairs.append((auction_of(wide), auction_of(alone)))
    return pairs


@pytest.mark.parametrize("name", SCHEMES)
def test_wide_lines_give_the_one_bus_result(wide_and_alone, name):
    assert len(wide_and_alone) >= 4
    for auctions in wide_and_alone:
        nodal, single = map(SCHEMES[name]().settle, auctions)
        if name == "pd" and auctions[0].demand.periods > 1:
            gaps = [each.details["duality_gap"] for each in (nodal, single)]
            assert gaps[0] == pytest.approx(gaps[1], rel=1e-4)
            continue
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


def test_a_users_scheme_is_refused_until_it_says_that_it_is_general():
    class General(HalfWhole):
        general = True

    class Changed(SCHEMES["mzu"]):
        def price(self, auction):
            return auction.settle(auction.marginal_prices.energy.sum())

    for scheme in HalfWhole(), Changed():
        with pytest.raises(InputError, match=r"written for one bus.*general = True"):
            sim.clear("three-bus", schemes=scheme)
    assert sim.clear("three-bus", schemes=General()).markets["external_uplift"].tolist() == [1200]
