"""Deviations over a day, and telling a gain from the solver's noise."""

import numpy as np
import pandas as pd
import pytest

import sim
from agents import make_strategy
from market import SolverOptions
from market.clearing.general import clearing, commitment, relaxation
from market.gaming.deviation import Deviations
from market.gaming.noise import SolverNoise
from market.gaming.what_if import WhatIf
from scenarios import load_scenario
from tests.days import feasible_days
from tests.market.gaming.test_deviations import grid
from tests.samples import sample


def cleared(market, scheme, **options):
    model = sim.MarketModel(market, scheme, shuffle=False, solver=SolverOptions(**options))
    model.step()
    return model.latest_auction(), model.rules


@pytest.mark.parametrize(
    ("scheme", "seed"), [(s, 40 * n) for n, s in enumerate(["mzu", "ac", "gu", "elmp"])]
)
@pytest.mark.slow
def test_on_a_tiny_day_deviate_is_never_worse_than_a_grid(scheme, seed):
    for number, day in enumerate(feasible_days(sample(1, 8), seed)):
        auction, rules = cleared(day, scheme)
        case = WhatIf(auction, rules, [unit := number % 2], [unit])
        found = Deviations(auction, rules).of([unit]).bids[unit]
        best_on_grid = max(map(case.profit, grid(case.caps, 21)))
        assert case.profit(found) >= best_on_grid - 1e-7 * auction.gross_cost, number


@pytest.mark.parametrize("gap", [0, 0.3])
@pytest.mark.slow
def test_under_vcg_a_single_units_gain_is_never_above_the_noise(gap, monkeypatch):
    monkeypatch.setattr(commitment, "_FEW_SWITCHES", 0)  # or days so small are solved exactly
    for day in feasible_days(sample(1, 12), 3):
        table = sim.deviate(day, schemes="vcg", solver=SolverOptions(gap=gap)).deviations
        assert (table["gain"] == 0).all()


def test_most_bids_are_priced_without_a_commitment_solve(monkeypatch):
    solves, solve = [], clearing.commit
    monkeypatch.setattr(clearing, "commit", lambda *a, **k: solves.append(1) or solve(*a, **k))
    found = sim.deviate("ramping-two-unit", schemes="mzu,ac,make-whole").deviations
    assert (found["gain"] > 0).all()
    assert len(solves) < found["bids_tried"].sum() / 4


@pytest.mark.slow
def test_a_firms_bids_earn_what_is_reported_on_any_worker():
    firms = {
        "Big": ["U1", "U2", "U3"],
        "Small": ["U4", "U5", "U6"],
        "Rest": ["U7", "U8", "U9", "U10"],
    }
    day = load_scenario("ten-unit", periods=5).replace(firms=firms)
    found = sim.deviate(day, schemes="mzu").deviations
    pd.testing.assert_frame_equal(found, sim.deviate(day, schemes="mzu", workers=2).deviations)
    big = found[found["owner"] == "Big"]
    bids = {
        row.supplier: make_strategy(
            "fixed", marginal_bid=row.best_marginal_bid, startup_bid=row.best_startup_bid
        )
        for row in big.itertuples()
    }
    profits = sim.clear(day, schemes="mzu", strategy=bids).suppliers["profit"]
    assert profits[:3].sum() == pytest.approx(big["best_profit"].iloc[0])
    assert (big["gain"] > 0).all()
    assert (found["solver_noise"] == 0).all()


@pytest.mark.parametrize("gap", [0, 0.2])
def test_the_noise_is_the_range_of_profit_over_orders_before_and_after(gap, monkeypatch):
    # A solver that takes the first schedule within the gap.
    monkeypatch.setattr(commitment, "_WIDEST_ROUNDING_GAP", 1)
    monkeypatch.setattr(relaxation, "_MOST_CUT_ROUNDS", 0)
    auction, rules = cleared(load_scenario("ten-unit", periods=12), "mzu", gap=gap)
    noise = SolverNoise(rules)
    found = [noise.of_gain([unit], auction, auction) for unit in range(10)]
    assert (max(found) > 100) == (gap > 0)
    if gap:
        profits = [rules.profits(each) for each in [auction, *auction.shuffles]]
        assert found == pytest.approx(2 * np.ptp(profits, axis=0), abs=1e-3)


def test_a_gain_within_the_noise_is_not_claimed(run, monkeypatch):
    monkeypatch.setattr(SolverNoise, "of_gain", lambda _, owned, *auctions: 1e9 * owned[0])
    found = sim.deviate("ramping-two-unit", schemes="mzu")
    first, second = found.deviations.itertuples()
    assert (first.gain > 0, second.gain, second.solver_noise) == (True, 0, 1e9)
    assert (second.best_marginal_bid, second.price_after) == (second.marginal_bid, second.price)
    assert "A gain within it counts as none" in found._repr_html_()
