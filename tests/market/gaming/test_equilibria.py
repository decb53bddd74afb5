import itertools

import numpy as np
import pytest

import sim
from market.gaming import equilibria
from market.gaming.game import Game
from market.gaming.grid import BidGrid
from scenarios import Scenario
from tests.markets import supplier

CAP = 50


def duopoly(demand):
    units = [supplier("cheap", 10, 0, 0, 10), supplier("dear", 10, 0, 0, 20)]
    return Scenario(suppliers=units, demand=demand, max_marginal_bid=CAP)


def prices(demand):
    grid = {"marginal_steps": 21, "startup_steps": 1}
    table = sim.equilibrium(duopoly(demand), schemes="marginal", **grid).equilibria
    assert set(table["outcome"]) == {"equilibrium"}
    return table["price"].tolist()


def test_when_either_can_serve_all_the_price_is_the_dearer_cost():
    step = (CAP - 10) / 20
    assert all(abs(price - 20) <= step for price in prices(8))


def test_when_both_are_needed_the_price_is_the_cap():
    assert set(prices(15)) == {CAP}


def game_of(market, scheme, grid):
    model = sim.MarketModel(market, scheme, shuffle=False)
    model.step()
    return Game(model.latest_auction(), model.rules, grid)


def test_enumeration_finds_exactly_the_profiles_that_nobody_leaves():
    game = game_of("duopoly", "mzu", BidGrid(6, 3))
    found = [each.profiles[0] for each in equilibria.enumerate_equilibria(game, lambda _: None)]
    profiles = itertools.product(*map(range, game.shape))
    assert found == [profile for profile in profiles if game.largest_gain(profile) == 0]
    assert found


# Edgeworth's cycle: each undercuts the other until serving the rest at the cap pays better.
EDGEWORTH = {"schemes": "pay-as-bid", "marginal_steps": 21, "startup_steps": 1}


def test_with_no_pure_equilibrium_a_coarse_correlated_one_is_given():
    results = sim.equilibrium(duopoly(15), **EDGEWORTH)
    (row,) = results.equilibria.itertuples()
    assert row.outcome == "coarse correlated"
    assert row.truthful_price < row.price < CAP

    play = results.profiles.pivot(index="round", columns="supplier", values="marginal_bid")
    chance = results.profiles.groupby("round")["probability"].first()
    assert chance.sum() == pytest.approx(1)

    def expected_profits(cheap, dear):
        sold = np.where(cheap <= dear, 10, 5)
        return np.array([chance @ (sold * (cheap - 10)), chance @ ((15 - sold) * (dear - 20))])

    now = expected_profits(play["cheap"], play["dear"])
    gains = [expected_profits(b, play["dear"])[0] - now[0] for b in np.linspace(10, CAP, 21)]
    gains += [expected_profits(play["cheap"], b)[1] - now[1] for b in np.linspace(20, CAP, 21)]
    assert row.largest_gain == pytest.approx(max(0, *gains), abs=1e-9)
    assert row.largest_gain < 0.01 * now.min()


def test_best_responses_that_cycle_say_so_and_show_the_cycle(monkeypatch):
    monkeypatch.setattr(equilibria, "LARGEST_ENUMERATED", 0)
    results = sim.equilibrium(duopoly(15), **EDGEWORTH)
    cycle = results.equilibria.iloc[0]
    assert set(results.equilibria["outcome"]) == {"cycled", "coarse correlated"}
    assert cycle["largest_gain"] > 0
    assert results.profiles.query("solution == 1")["round"].max() == cycle["profiles"] > 2


def test_best_responses_that_run_out_of_turns_give_up(monkeypatch):
    monkeypatch.setattr(equilibria, "MOST_SWEEPS", 2)
    game = game_of(duopoly(15), "pay-as-bid", BidGrid(21, 1))
    solution = equilibria.respond_in_turn(game, (0, 0), lambda _: None)
    assert solution.outcome == "gave up"
    assert solution.largest_gain > 0


def test_a_large_game_converges_by_best_responses(run):
    code, out, _ = run("equilibrium", "scarf", "--scheme", "ac", "--starts", 1, "--out", "o")
    assert code == 0
    assert "converged" in out
