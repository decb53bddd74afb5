"""The schemes that pay uplift or no uniform price, against published values and enumeration."""

from fractions import Fraction

import pandas as pd
import pytest

import sim
from scenarios import Scenario
from tests.market.pricing.test_reference_values import REFERENCE
from tests.markets import Offer, feasible_markets, supplier
from tests.oracles.enumeration import least_cost


@pytest.mark.parametrize(
    ("demand", "cost", "ip", "ip_payments", "chp", "uplift"),
    [(1, 32, 2, 30, 6.286, 25.714), (10, 65, 7, -5, 6.286, 2.143), (61, 388, 3, 205, 6.312, 3.875)],
)
def test_hogan_and_ring(demand, cost, ip, ip_payments, chp, uplift):
    markets = sim.clear("scarf", demand, schemes="ip,chp").markets
    assert markets["total_cost"].tolist() == [cost, cost]
    assert markets["price"].tolist() == pytest.approx([ip, chp], abs=5.1e-4)
    assert markets["external_uplift"].tolist() == pytest.approx([ip_payments, uplift], abs=5.1e-4)


def test_hua_and_baldick():
    market = Scenario(suppliers=[supplier("1", 50, 10, 100, 50), supplier("2", 50, 50, 100, 10)])
    results = sim.clear(market, 35, schemes="marginal,chp")
    assert results.markets[["total_cost", "price"]].to_numpy().tolist() == [[1850, 50], [1850, 12]]
    assert results.suppliers["lost_opportunity_at_price"].tolist() == [100, 1900, 1430, 0]
    assert results.suppliers["side_payment"].tolist() == [0, 0, 1430, 0]


@pytest.mark.parametrize("name", ["scarf", "two-unit"])
def test_convex_hull_uplift(name):
    expected = pd.read_csv(REFERENCE / f"{name}.csv")
    uplift = sim.sweep(name, expected["demand"], schemes="chp").markets["external_uplift"]
    assert uplift.tolist() == pytest.approx(expected["chp_uplift"], abs=1e-6)


def test_make_whole_leaves_the_profits_of_mzu_and_ip_leaves_none():
    table = sim.sweep("scarf", range(1, 162), schemes="mzu,make-whole,ip,pay-as-bid").suppliers
    profits = {name: rows["profit"].tolist() for name, rows in table.groupby("scheme")}
    assert profits["make-whole"] == pytest.approx(profits["mzu"])
    assert set(profits["ip"]) == set(profits["pay-as-bid"]) == {0}


def test_vcg_pays_what_enumeration_says_each_unit_saves():
    for market in feasible_markets(60, most_units=5):
        lost_load = 1000 * market.scale
        unserved = Offer(market.demand, Fraction(0), lost_load, Fraction(0))
        cost, quantity = least_cost(market)
        savings = []
        for unit, output in enumerate(quantity):
            others = market.offers[:unit] + market.offers[unit + 1 :]
            without = least_cost(market._replace(offers=others)) or least_cost(
                market._replace(offers=[*others, unserved])
            )
            savings.append(float(without[0] - cost) if output else 0)
        results = sim.clear(market.scenario(value_of_lost_load=float(lost_load)), schemes="vcg")
        assert results.suppliers["profit"].tolist() == pytest.approx(
            savings, abs=1e-7 * market.scale
        )


@pytest.mark.parametrize("form", [lambda load: load, lambda load: {"day": [30, load]}])
def test_vcg_says_when_its_price_rests_on_the_value_of_lost_load(form):
    def note(load):
        return sim.clear("duopoly", form(load), schemes="vcg").markets["note"].item()

    assert note(50) == ""
    assert "and 1 more, so vcg's price rests on the value_of_lost_load of 10,000" in note(90)
