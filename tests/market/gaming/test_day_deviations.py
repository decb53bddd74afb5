"""Deviations over a day, and telling a gain from the solver's noise."""

import itertools

import numpy as np
import pandas as pd
import pytest

import sim
from agents import make_strategy
from market import Bid, SolverOptions
from market.clearing.general import clearing, commitment, relaxation
from market.gaming.deviation import Deviations
from market.gaming.game import Game
from market.gaming.grid import BidGrid
from market.gaming.noise import SolverNoise
from market.gaming.what_if import WhatIf
from scenarios import load_scenario
from sim.studies.deviations import landscape
from tests.days import feasible_days
from tests.market.gaming.test_deviations import grid
from tests.markets import supplier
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


@pytest.fixture
def hasty(monkeypatch):
    """A solver that takes the first schedule within the gap."""
    monkeypatch.setattr(commitment, "_WIDEST_ROUNDING_GAP", 1)
    monkeypatch.setattr(relaxation, "_MOST_CUT_ROUNDS", 0)


@pytest.mark.parametrize("gap", [0, 0.2])
def test_the_noise_is_the_range_of_profit_over_orders_before_and_after(gap, hasty):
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


def two_firms(periods):
    firms = {"Odd": ["U1", "U3", "U5", "U7", "U9"], "Even": ["U2", "U4", "U6", "U8", "U10"]}
    return load_scenario("ten-unit", periods=periods).replace(firms=firms)


@pytest.mark.slow
def test_in_a_game_each_move_is_held_against_its_own_noise(hasty):
    auction, rules = cleared(two_firms(6), "mzu", gap=0.2)
    game, noise = Game(auction, rules, BidGrid(2, 2)), SolverNoise(rules)
    owners, hidden = list(auction.fleet.units_by_owner.values()), 0
    profiles = list(np.ndindex(game.shape))
    auctions = {profile: game.auction(profile) for profile in profiles}
    for before, (player, owned) in itertools.product(profiles, enumerate(owners)):
        seeming, real = [0], [0]
        for after in (each for each in profiles if each[1 - player] == before[1 - player]):
            pair = auctions[before], auctions[after]
            seeming.append(gain := np.diff([rules.profits(each)[owned].sum() for each in pair])[0])
            real.append(gain * (gain > 0 and gain > noise.of_gain(owned, *pair)))
        move = game.best_move(before, player)
        assert (move.gain if move else 0) == pytest.approx(max(real), abs=1e-3)
        hidden += max(seeming) > max(real) + 1
    assert hidden


def test_one_owners_noise_does_not_hide_anothers_gain(monkeypatch):
    monkeypatch.setattr(SolverNoise, "is_exact", lambda *_: False)
    monkeypatch.setattr(SolverNoise, "of_gain", lambda _, owned, *auctions: 1e9 * owned[0])
    grid = {"marginal_steps": 2, "startup_steps": 1}
    found = sim.equilibrium("ramping-two-unit", schemes="mzu", **grid)
    bids = found.profiles.pivot(index="solution", columns="supplier", values="marginal_bid")
    # The second is content with either bid, and the first has one answer to each.
    assert len(bids) == bids.iloc[:, 1].nunique() == 2
    assert (found.equilibria["solver_noise"] == 1e9).all()
    assert "A gain within it counts as none" in found._repr_html_()


@pytest.mark.filterwarnings("error:This game")
def test_a_game_that_would_take_hours_says_so_first():
    with pytest.raises(UserWarning, match="1,089 profiles"):
        sim.equilibrium(two_firms(6))


def test_a_firms_heat_map_shows_a_unit_that_runs():
    units = [supplier("Base", 100, 0, 0, 10), supplier("Spare", 100, 0, 0, 90)]
    market = load_scenario({"suppliers": units, "demand": {"day": [50, 60]}, "firms": {"F": ["*"]}})
    (model := sim.MarketModel(market, "mzu")).step()
    assert set(landscape(model, [0, 1], [Bid(20, 0), Bid(180, 0)])["supplier"]) == {"Base"}


@pytest.mark.parametrize(
    ("study", "table", "column"),
    [(sim.deviate, "deviations", "gap_after"), (sim.equilibrium, "equilibria", "gap")],
)
def test_the_largest_gap_covers_the_bids_that_were_found(study, table, column):
    results = study("duopoly", schemes="mzu")
    assert (results[table][column] == 0).all()
    results[table][column] = 0.25
    assert "The largest gap is 2.5e-01" in results._repr_html_()
    del results[table][column]  # as in results that were stored without it
    assert "largest gap" not in results._repr_html_()
