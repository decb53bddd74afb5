import numpy as np
import pandas as pd
import pytest

import sim
from agents import make_strategy
from market import Bid, choose_schemes
from market.gaming.deviation import Deviations
from market.gaming.what_if import Rules, WhatIf
from market.pricing import SCHEMES
from scenarios import Scenario
from tests.markets import feasible_markets, supplier
from tests.samples import sample

QUICK = [name for name, scheme in SCHEMES.items() if scheme.broadcasts]
SLOW = [name for name in SCHEMES if name not in QUICK]


def what_if(market, scheme, unit):
    scenario = market.scenario()
    rules = Rules.of(choose_schemes(scheme)[0], scenario.caps, scenario.costs)
    return WhatIf(market.auction(), rules, [unit], [unit])


def grid(caps, steps):
    shares = np.linspace(0, 1, steps)
    return caps.at_shares(np.dstack(np.meshgrid(shares, shares)).reshape(-1, 2))


@pytest.mark.parametrize("scheme", QUICK)
def test_many_bids_at_once_earn_what_each_does_in_a_real_auction(scheme):
    for market in feasible_markets(12, most_units=5):
        case = what_if(market, scheme, 0)
        bids = np.vstack([grid(case.rules.caps, 9), *case.auction.bids])
        one_by_one = [case.profit(Bid(*bid)) for bid in bids.tolist()]
        assert case.profits(bids) == pytest.approx(one_by_one, abs=1e-8 * market.scale)


@pytest.mark.parametrize(
    ("scheme", "markets"), [(name, sample(8, 15)) for name in QUICK] + [(name, 2) for name in SLOW]
)
def test_deviate_is_never_worse_than_a_fine_grid(scheme, markets):
    for index, market in enumerate(feasible_markets(markets, most_units=5, first_seed=500)):
        case = what_if(market, scheme, unit := index % len(market.offers))
        found = Deviations(case.auction, case.rules).of([unit]).bids[unit]
        best_on_grid = case.profits(grid(case.rules.caps, 101)).max()
        assert case.profit(found) >= best_on_grid - 1e-7 * market.scale, market


def test_the_bid_reported_earns_the_profit_reported():
    for row in sim.deviate("duopoly", 70, schemes="all").deviations.itertuples():
        bid = make_strategy(
            "fixed", marginal_bid=row.best_marginal_bid, startup_bid=row.best_startup_bid
        )
        results = sim.clear("duopoly", 70, schemes=row.scheme, strategy={row.supplier: bid})
        assert results.suppliers.set_index("supplier")["profit"][row.supplier] == row.best_profit
        assert results.markets["price"].item() == row.price_after
        assert row.pivotal


def test_the_best_bid_sits_just_short_of_the_jump():
    market = Scenario(suppliers=[supplier("A", 10, 0, 0, 4.321), supplier("B", 9, 0, 0, 1)])
    row = sim.deviate(market, 5, supplier="B", schemes="marginal").deviations.iloc[0]
    assert 4.321 - 1e-6 < row["best_marginal_bid"] < 4.321
    assert row["gain"] == pytest.approx(5 * 3.321)
    assert not row["pivotal"]


def test_under_vcg_no_single_unit_gains():
    for market in feasible_markets(6, most_units=4):
        assert (sim.deviate(market.scenario(), schemes="vcg").deviations["gain"] == 0).all()


def test_under_pay_as_bid_an_inframarginal_supplier_gains():
    units = [supplier("base", 5, 0, 0, 1), supplier("mid", 9, 0, 0, 3), supplier("top", 9, 0, 0, 8)]
    table = sim.deviate(Scenario(suppliers=units), 7, schemes="pay-as-bid").deviations
    assert table["gain"][0] == pytest.approx(5 * (3 - 1))


def test_a_firm_gains_what_its_units_cannot_alone():
    def gains(firm):
        units = [supplier("twin", 10, 0, 0, 1, count=2, firm=firm), supplier("C", 10, 0, 0, 5)]
        table = sim.deviate(Scenario(suppliers=units), 8, schemes="marginal").deviations
        return table["gain"].tolist()

    assert gains(None) == [0, 0, 0]
    assert gains("firm") == pytest.approx([32, 32, 0])


def test_twins_that_share_a_search_find_what_each_finds_alone():
    together = sim.deviate("scarf", 70.5, schemes="mzu,gu").deviations
    alone = sim.deviate("scarf", 70.5, supplier="SmokeStack 6", schemes="mzu,gu").deviations
    assert alone["gain"].tolist() == pytest.approx([11, 11])
    assert together.query("supplier == 'SmokeStack 6'")["gain"].tolist() == pytest.approx([11, 11])


def test_the_command_respects_the_caps_and_draws_a_heat_map(run, tmp_path):
    caps = ("--max-marginal-bid", 30, "--max-startup-bid", 300)
    code, out, _ = run("deviate", "duopoly", "--demand", 70, "--scheme", "ac", *caps, "--out", "o")
    assert code == 0
    assert "only the caps limit its gain" in out
    saved = pd.read_csv(tmp_path / "o" / "deviations.csv")
    assert saved[["best_marginal_bid", "best_startup_bid"]].max().tolist() == [30, 300]
    assert (tmp_path / "o" / "figures" / "heat-maps.svg").exists()


def test_of_equally_good_bids_one_that_changes_a_single_number_is_reported():
    [best] = sim.deviate("duopoly", supplier="Coal", schemes="mzu").deviations.itertuples()
    assert (best.best_marginal_bid, best.best_startup_bid, best.gain) == (16, 300, 300)
