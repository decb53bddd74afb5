"""What every scheme must do, and what each promises besides."""

from dataclasses import replace

import numpy as np
import pytest

import sim
from market import InputError, Schedule, Scheme, UnsolvedError, choose_schemes
from market.pricing import SCHEMES
from market.pricing.scheme import Promise
from scenarios import load_scenario
from tests.days import convex_day
from tests.markets import feasible_markets

MARKETS = feasible_markets(60, first_seed=1000)


@pytest.fixture(params=SCHEMES)
def scheme(request):
    return SCHEMES[request.param]()


def test_the_contract(scheme):
    for market in MARKETS:
        scenario, noise = market.scenario(), 1e-8 * float(market.scale)
        results = sim.clear(scenario, schemes=scheme)
        outcome, suppliers = results.markets.iloc[0], results.suppliers
        quantity, running = suppliers["quantity"], suppliers["committed"].astype(bool)

        assert outcome["status"] == "optimal"
        assert quantity.sum() == pytest.approx(float(market.demand), rel=1e-11)
        assert (running == (quantity > 0)).all()
        assert (quantity <= scenario.fleet.capacity).all()
        assert (quantity >= scenario.fleet.min_output * running).all()

        paid = outcome["price"] * quantity + suppliers["side_payment"]
        marginal, startup = np.transpose(scenario.costs)
        cost = marginal * quantity + startup * running
        assert suppliers["profit"].to_numpy() == pytest.approx(paid - cost, abs=noise)
        assert outcome["consumer_payment"] == pytest.approx(paid.sum(), abs=noise)
        outside = paid.sum() - outcome["price"] * outcome["demand"]
        assert outcome["external_uplift"] == pytest.approx(outside, abs=noise)

        kept = {
            Promise.NO_LOSS: (outcome["revenue_adequate"] and (suppliers["profit"] >= 0).all())
            or (scheme.name == "vcg" and "more than the value_of_lost_load" in outcome["note"]),
            Promise.NO_OUTSIDE_MONEY: outcome["external_uplift"] == 0,
            Promise.NO_SIDE_PAYMENTS: (suppliers["side_payment"] == 0).all(),
            Promise.NO_SELF_SCHEDULING: not suppliers["would_self_schedule"].any(),
        }
        assert [promise for promise in scheme.promises if not kept[promise]] == [], market
        for table in results.tables.values():
            numbers = table.select_dtypes("float").to_numpy()
            assert not (np.signbit(numbers) & (numbers == 0)).any()


def convex_markets():
    for market in MARKETS[:15]:
        offers = [offer._replace(min_output=0, startup=0) for offer in market.offers]
        yield market._replace(offers=offers).scenario()
    yield from map(convex_day, range(25))


@pytest.mark.parametrize("name", [n for n in SCHEMES if n not in ("ip", "pay-as-bid", "vcg")])
@pytest.mark.slow
def test_a_convex_market_needs_no_help(name):
    """Prices are valid marginal ones if every unit's schedule is its own best at them."""
    checked = 0
    for market in convex_markets():
        results = sim.clear(market, schemes={name, "marginal"})
        if results.markets.set_index("scheme").loc["marginal", "revenue_adequate"]:
            suppliers, checked = results.suppliers.query("scheme == @name"), checked + 1
            assert (suppliers["lost_opportunity_at_price"] == 0).all(), market
            assert suppliers["side_payment"].tolist() == pytest.approx(
                [0] * len(suppliers), abs=1e-6
            )
    assert checked > 25


def test_no_demand_has_no_price(scheme):
    results = sim.sweep("scarf", [0, 162], schemes=scheme)
    assert results.markets["status"].tolist() == ["optimal", "infeasible"]
    assert results.markets["price"].isna().all()
    assert results.prices["price"].isna().all()
    assert not results.dispatch["committed"].any()


def test_it_says_what_it_is(scheme):
    assert scheme.summary().endswith(".")


class DoubleMarginal(Scheme):
    """Twice the marginal price."""

    def price(self, auction):
        return auction.settle(2 * auction.marginal_prices.energy)


class Priceless(Scheme):
    def price(self, auction):
        return auction.settle(np.nan)


@pytest.mark.parametrize("choice", [DoubleMarginal(), f"{__name__}:DoubleMarginal"])
def test_a_users_own_scheme(choice):
    markets = sim.clear("scarf", 61, schemes=["marginal", choice]).markets
    assert markets.set_index("scheme")["price"].to_dict() == {"marginal": 3, "DoubleMarginal": 6}


def test_a_scheme_that_gives_no_number_is_refused():
    with pytest.raises(InputError, match=r"'Priceless'.*not finite"):
        sim.clear("scarf", schemes=Priceless())


def test_the_default_is_the_papers_five():
    assert [scheme.name for scheme in choose_schemes()] == ["gu", "slr", "pd", "mzu", "ac"]


def test_a_schedule_that_misses_the_demand_is_refused():
    class Stingy(Scheme):
        def price(self, auction):
            schedule = Schedule.of_one_period(auction.schedule.energy / 2, "own", proven=True)
            return replace(auction.settle(1), schedule=schedule)

    with pytest.raises(UnsolvedError, match="gets 25 MW for a demand of 50"):
        sim.clear("duopoly", schemes=Stingy())


def test_a_detail_becomes_a_column_but_overwrites_none():
    class Chatty(Scheme):
        def __init__(self, key):
            self.key = key

        def price(self, auction):
            return auction.settle(20, details={self.key: 999})

    assert sim.clear("duopoly", schemes=Chatty("own")).markets["own"].tolist() == [999]
    assert sim.clear("duopoly", schemes=Chatty("welfare")).markets["welfare"].tolist() == [999]
    with pytest.raises(InputError, match="may not be named 'price'"):
        sim.clear("duopoly", schemes=Chatty("price"))


def test_a_subclass_with_its_own_price_keeps_it_over_a_day():
    class Flat(SCHEMES["ac"]):
        def price(self, auction):
            return auction.settle(99)

    assert set(sim.clear("ramping-two-unit", schemes=Flat()).prices["price"]) == {99}


def test_the_adjustments_of_gu_add_up_to_its_side_payments_over_a_day():
    table = sim.clear(load_scenario("ten-unit", periods=6), schemes="gu").suppliers
    running = table[table["committed"]]
    charges = running["marginal_adjustment"] * running["quantity"] + running["startup_adjustment"]
    assert charges.tolist() == pytest.approx((-running["side_payment"]).tolist(), abs=1e-6)


def test_a_scheme_that_pays_the_wrong_number_of_units_is_told_so():
    class Careless(Scheme):
        def price(self, auction):
            return auction.settle(10, [1, 2, 3])

    with pytest.raises(InputError, match="side payments must be one number or 2"):
        sim.clear("duopoly", schemes=Careless())
