"""Buyers, stores and scarcity; and the three schemes that came with them."""

from pathlib import Path

import numpy as np
import pytest

import sim
from market import InfeasibleDemandError, InputError
from market.pricing import SCHEMES
from scenarios import load_scenario
from tests.markets import feasible_markets
from tests.networks import auction_of, two_sided
from tests.oracles.network_enumeration import least_net_cost


def unit(name, capacity, marginal_cost, startup_cost=0, **more):
    costs = {"marginal_cost": marginal_cost, "startup_cost": startup_cost}
    return {"name": name, "capacity": capacity, **costs, **more}


def test_clearing_matches_enumeration():
    markets, checked = [*map(two_sided, range(20)), *(two_sided(s, 2) for s in range(8))], 0
    for market in markets:
        if np.min(sum(np.array(bus["demand"]) for bus in market["buses"])) < 0:
            continue
        if (cost := least_net_cost(market)) == np.inf:
            with pytest.raises(InfeasibleDemandError):
                _ = auction_of(market).schedule
        else:
            assert auction_of(market).least_cost == pytest.approx(cost, abs=1e-7), market
            checked += 1
    assert checked >= 15


def bichler(day, buyers=()):
    slow = unit("G1", 15, 5, min_output=2, no_load_cost=8, time_up_minimum=3)
    units = [slow, unit("G2", 20, 3, min_output=10, no_load_cost=10)]
    return {"suppliers": units, "demand": {"day": day}, "buyers": list(buyers)}


def join_objective(market, prices):
    """Worked out by hand: with the commitment held, each hour is best at one end of the range."""
    auction = auction_of(market)
    schedule, margins = auction.schedule, prices - auction.marginal_bids[:, None]
    ends = [
        (u.min_output * on, u.capacity * on) if not u.role else (0, -u.role.most(len(prices)))
        for u, on in zip(auction.fleet.units, schedule.committed, strict=True)
    ]
    best = [
        np.maximum(m * low, m * high).sum() for m, (low, high) in zip(margins, ends, strict=True)
    ]
    lost = best - (margins * schedule.quantity).sum(axis=1)
    return np.maximum(lost, auction.bid_losses(prices)).sum()


@pytest.mark.parametrize(
    ("market", "dispatch", "least_lost_opportunity", "least_join"),
    [
        (bichler([7, 12, 22]), [7, 2, 2, 0, 10, 20], 41.433, 14.933),
        (
            bichler(
                [3.5, 6, 11],
                [
                    {"name": "keen", "quantity": [2, 3, 5], "value": 10},
                    {"name": "cool", "quantity": [1.5, 3, 6], "value": 2},
                ],
            ),
            [5.5, 2, 2, 0, 10, 14],
            50.75,
            28,
        ),
    ],
)
def test_the_cases_of_bichler_knoerr_and_maldonado(
    market, dispatch, least_lost_opportunity, least_join
):
    results = sim.clear(market, schemes="chp,join,min-make-whole")
    markets = results.markets.set_index("scheme")
    assert results.dispatch["quantity"][:6].tolist() == pytest.approx(dispatch)
    lost = markets.loc["chp", "lost_opportunity_at_price"]
    assert lost == pytest.approx(least_lost_opportunity, abs=1e-3)
    prices = results.prices.query("scheme == 'join'")["price"].to_numpy()
    assert join_objective(market, prices) == pytest.approx(least_join, abs=1e-3)
    assert markets.loc["min-make-whole", "external_uplift"] == 0


def test_aic_puts_the_slow_peakers_loss_on_the_peak():
    results = sim.clear(Path(__file__).parent / "reference" / "slow-peaker.json", schemes="aic")
    assert results.prices["price"].tolist() == pytest.approx([10, 10, 146.33], abs=0.005)
    assert results.markets[["total_cost", "external_uplift"]].iloc[0].tolist() == [7340, 0]


def test_aic_by_its_own_programme_equals_ac_on_the_papers_market():
    for market in feasible_markets(25):
        auction = auction_of(market.scenario())
        expected = SCHEMES["ac"]().settle(auction).prices
        assert SCHEMES["aic"]().price_general(auction).prices == pytest.approx(expected), market


SMELTER = {
    "suppliers": [unit("Coal", 100, 20, 1000)],
    "buyers": [{"name": "Smelter", "quantity": 20, "value": 25}],
}


def test_a_buyer_that_pays_more_than_its_value_is_named_and_would_leave():
    results = sim.clear(SMELTER, 30, schemes="ac")
    buyer = results.suppliers.iloc[1]
    assert buyer[["kind", "quantity", "profit", "lost_opportunity"]].tolist() == [
        "buyer",
        -20,
        -300,
        300,
    ]
    assert "buyer that pays the prices that suppliers need" in results.markets["note"][0]
    assert results.markets[["total_cost", "welfare", "consumer_payment"]].iloc[0].tolist() == [
        2000,
        -1500,
        2000,
    ]


def test_mzu_says_what_it_cannot_raise_from_buyers():
    market = SMELTER | {"suppliers": [unit("Coal", 100, 20, 1000, must_run=True)]}
    outcomes = sim.clear(market | {"buses": [{"name": "A"}]}, schemes="mzu,gu").markets
    assert outcomes["external_uplift"].tolist() == pytest.approx([900, 1000])
    assert outcomes["note"].str.contains("from outside").all()


def test_a_store_trades_on_the_spread_and_keeps_its_profit_under_mzu():
    store = {"name": "Battery", "power": 10, "energy": 20, "charge_efficiency": 0.8}
    units = [unit("Base", 50, 10, 300), unit("Peak", 50, 40)]
    market = {"suppliers": units, "stores": [store], "demand": {"day": [20, 70]}}
    results = sim.clear(market, schemes="marginal,mzu")
    own = results.dispatch.query("supplier == 'Battery' and scheme == 'mzu'")
    assert own[["quantity", "charge", "level"]].to_numpy().tolist() == [[-10, 10, 8], [8, 0, 0]]
    assert results.suppliers.query("kind == 'store'")["profit"].tolist() == pytest.approx([220] * 2)


def test_a_store_that_must_fill_up_is_named_when_it_loses():
    store = {"name": "Battery", "power": 10, "energy": 20, "final_energy": 5}
    results = sim.clear({"suppliers": [unit("Base", 50, 10)], "stores": [store]}, 20, schemes="pd")
    assert "store that must end fuller than it began: 'Battery'" in results.markets["note"][0]


def test_a_short_hour_has_a_scarcity_price_under_every_scheme():
    market = {
        "suppliers": [unit("Base", 50, 10), unit("Peak", 20, 40, 500)],
        "demand": {"day": [60, 85]},
    }
    with pytest.raises(InfeasibleDemandError, match="shed_load"):
        sim.clear(market)
    results = sim.clear(market | {"shed_load": True, "value_of_lost_load": 900}, schemes="all")
    assert results.markets["unserved"].tolist() == pytest.approx([15] * len(SCHEMES))
    short = results.prices.query("period == 2 and scheme not in ('pay-as-bid', 'vcg')")
    assert (short["price"] >= 900 - 1e-6).all()
    assert short.query("scheme == 'marginal'")[["price", "unserved"]].iloc[0].tolist() == [900, 15]


def test_shedding_changes_nothing_where_there_is_enough():
    firm, shedding = (
        sim.clear(
            load_scenario("three-bus").replace(shed_load=allowed),
            schemes="gu,slr,pd,mzu,ac,chp,aic,join",
        )
        for allowed in (False, True)
    )
    assert shedding.prices["price"].tolist() == pytest.approx(firm.prices["price"].tolist())


def test_shading_below_the_cost_loses_welfare():
    results = sim.clear(
        SMELTER, 30, schemes="mzu", strategy={"Smelter": "markup,marginal_factor=1.3"}
    )
    assert results.suppliers["marginal_bid"].tolist() == [20, 17.5]
    assert results.markets["efficiency_loss"].tolist() == pytest.approx([100 / 2000])


def test_a_buyer_shades_and_a_store_marks_up():
    store = {"name": "Battery", "power": 10, "energy": 10, "initial_energy": 10, "final_energy": 0}
    found = sim.deviate(SMELTER | {"stores": [store]}, 30, schemes="pay-as-bid").deviations
    assert found["best_marginal_bid"].tolist()[1:] == pytest.approx([20, 20], abs=1e-3)
    assert found["gain"].tolist()[1:] == pytest.approx([100, 200], abs=0.05)


def test_a_firm_holds_its_store_back_to_raise_the_price_for_its_plant():
    store = {"name": "Battery", "power": 20, "energy": 20, "initial_energy": 20, "final_energy": 0}
    market = {
        "suppliers": [unit("Base", 50, 10, firm="F"), unit("Peak", 50, 40)],
        "stores": [store | {"firm": "F"}],
    }
    found = sim.deviate(market, 60, supplier="F", schemes="marginal").deviations
    assert found["price_after"].tolist() == pytest.approx([40, 40], abs=1e-3)
    assert found["best_profit"].tolist() == pytest.approx([40 * 60 - 10 * 40] * 2, abs=0.1)


@pytest.mark.parametrize("strategy", ["roth-erev", "best-response", "no-regret", "self-schedule"])
def test_strategies_keep_buyers_and_stores_within_their_caps(strategy):
    store = {"name": "Battery", "power": 10, "energy": 10, "initial_energy": 10, "final_energy": 0}
    results = sim.simulate(
        SMELTER | {"stores": [store]}, 30, rounds=3, schemes="mzu", strategy=strategy
    )
    others = results.suppliers.query("kind != 'supplier'")
    assert (others["startup_bid"] == 0).all()
    assert results.markets["bids_capped"].sum() == 0
    bids = others.query("kind == 'buyer'")["marginal_bid"]
    assert (bids > 25).all() if strategy == "self-schedule" else (bids <= 25).all()


def test_a_small_day_goes_on_trial():
    store = {"name": "Battery", "power": 10, "energy": 10, "firm": "F"}
    market = {
        "suppliers": [unit("Base", 50, 10, firm="F")],
        "stores": [store],
        "demand": {"day": [5, 55]},
    }
    results = sim.trial(
        market | {"max_marginal_bid": 50, "max_startup_bid": 0}, schemes="mzu", rounds=8
    )
    # The store must supply 5 MWh of the peak, which is then priced at both bids together.
    payments = results.verdicts[["truthful_payment", "payment_high"]].iloc[0].tolist()
    assert payments == [60 * 10, 5 * 50 + 55 * 100]


@pytest.mark.parametrize(
    ("store", "fault"),
    [
        ({"charge_efficiency": 1.2}, "store 'S': charge_efficiency = 1.2: should be less than or"),
        ({"final_energy": 15}, "final_energy 15 cannot be reached.* 10 MWh after period 1"),
        ({"initial_energy": 30}, "initial_energy 30 is above energy 20"),
        ({"name": "Coal"}, "duplicate supplier or store name: 'Coal'"),
    ],
)
def test_a_store_that_makes_no_sense_is_refused(store, fault):
    with pytest.raises(InputError, match=fault):
        load_scenario(SMELTER | {"stores": [{"name": "S", "power": 10, "energy": 20} | store]})
