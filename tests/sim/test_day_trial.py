"""Firms on trial over days."""

import itertools

import numpy as np
import pandas as pd
import pytest

import sim
from agents import make_strategy
from market import InfeasibleDemandError, InputError
from market.gaming.noise import SolverNoise
from scenarios import load_scenario
from sim.trials.verdicts import _verdicts
from tests.markets import supplier
from tests.sim.test_trial import assert_same

DAYS = [[50, 70], [120, 150]]


def market(**changes):
    """On the first day either firm can serve all demand, and on the second both are needed."""
    units = [supplier("N1", 50, 0, 20, 10), supplier("N2", 40, 0, 20, 11)]
    units += [supplier("S1", 90, 0, 30, 20), supplier("Sun", 5, 0, 0, 0)]
    fields = {"suppliers": units, "demand": {"days": DAYS}, "max_marginal_bid": 100}
    return load_scenario(fields | {"firms": {"North": ["N*"], "South": ["S?"]}} | changes)


@pytest.fixture(scope="module")
def held():
    return sim.trial(market(), schemes="mzu,ac", demand_levels=2)


def test_pivotal_firms_reach_the_cap_only_on_the_day_that_needs_both(held):
    assert held.verdicts["settled"].all()
    running = held.play.query("scheme == 'mzu' and quantity > 0")
    highest = running.groupby(["demand", "start"])["marginal_bid"].max()
    assert (highest[270] == 100).all()
    profits = running.groupby(["demand", "start"])["profit"].sum()
    assert (profits[120] / 120).between(8, 12).all()  # North's costs are about 10 below South's
    assert held.owners["owner"].unique().tolist() == ["North", "South"]
    assert (held.owners["rounds_pivotal"] == 0.5).all()
    assert (held.play.query("supplier == 'Sun'")[["marginal_bid", "startup_bid"]] == 0).all(
        axis=None
    )


def paid_and_profits(scheme, rows, factors=(), of=""):
    """By clearing the bids of one round again, with the true costs of some units marked up."""
    bids = {row.supplier: (row.marginal_bid, row.startup_bid) for row in rows.itertuples()}
    for name, cost in zip(market().fleet.names, market().costs, strict=True):
        bids[name] = np.multiply(cost, factors) if factors and name in of else bids[name]
    fixed = {n: make_strategy("fixed", marginal_bid=b, startup_bid=f) for n, (b, f) in bids.items()}
    day = market(demand={"day": DAYS[rows["round"].iloc[0] - 1]})
    results = sim.clear(day, schemes=scheme, strategy=fixed)
    return results.markets["consumer_payment"].item(), results.suppliers["profit"]


def test_anyone_can_check_the_payment_and_the_regret_from_the_play(held):
    start = held.starts.iloc[0]
    rounds = [
        rows for _, rows in held.play.merge(held.starts[:1][["scheme", "start"]]).groupby("round")
    ]
    paid, profits = zip(*(paid_and_profits("mzu", rows) for rows in rounds), strict=True)
    assert np.mean(paid) == pytest.approx(start["consumer_payment"])
    north = held.owners.iloc[0]
    assert np.mean([each[:2].sum() for each in profits]) == pytest.approx(north["profit"])
    markups = list(itertools.product([1, 1.3, 3, 9], [1, 10]))
    best = [
        max(paid_and_profits("mzu", r, m, "N1 N2")[1][:2].sum() for m in markups) for r in rounds
    ]
    assert np.mean(best) - north["profit"] <= north["regret_allowed"]


def test_mitigation_holds_the_firms_to_their_markups():
    rule = {"marginal_markup": 0.1, "startup_markup": 0.1, "applies_to": "all"}
    verdict = sim.trial(market(mitigation=rule), schemes="mzu").verdicts.iloc[0]
    assert verdict["settled"]
    assert 1.05 < verdict["payment_high"] / verdict["truthful_payment"] <= 1.1 + 1e-9


def test_a_scheme_alone_or_resumed_gives_the_same(held, tmp_path):
    def stop_in_the_last_run(done, total):
        if done > 0.75 * total:
            raise KeyboardInterrupt

    options = {"schemes": "ac,mzu", "demand_levels": 2, "out": tmp_path}
    with pytest.raises(KeyboardInterrupt):
        sim.trial(market(), **options, progress=stop_in_the_last_run)
    resumed = sim.trial(market(), **options)
    assert_same(resumed, sim.load(tmp_path))
    for name in ("starts", "play"):
        ours, theirs = (each[name].query("scheme == 'ac'") for each in (resumed, held))
        pd.testing.assert_frame_equal(*(each.reset_index(drop=True) for each in (ours, theirs)))
    report = (tmp_path / "report.html").read_text()
    assert "approximate Nash equilibrium" in report
    assert "Units outside the firms (1) bid their costs." in report


def test_play_that_is_cut_short_is_not_settled():
    results = sim.trial(market(demand={"day": DAYS[0]}), schemes="pay-as-bid", rounds=4)
    assert results.starts.query("start == 'caps'")["regret"].item() > 0
    assert "did not settle in 4 turns" in results._repr_html_()
    assert "in a cycle" not in results._repr_html_()


def test_play_that_comes_round_again_says_that_more_turns_would_not_help():
    results = sim.trial(market(demand={"days": DAYS}), schemes="mzu", rounds=100)
    assert results.starts["rounds"].max() < 100
    assert "goes round in a cycle" in results._repr_html_()


def test_noise_excuses_regret_says_so_and_widens_the_ranges(held, monkeypatch):
    monkeypatch.setattr(SolverNoise, "of_gain", lambda *_: 1e9)
    results = sim.trial(market(), schemes="mzu")
    assert results.verdicts[["regret", "solver_noise", "settled"]].values.tolist() == [
        [0, 1e9, True]
    ]
    assert "so it may hide gains" in results._repr_html_()
    starts = held.starts.assign(consumer_payment=[100, 101, 110, 111])
    assert _verdicts(starts.assign(payment_noise=4))["cheaper_than"].tolist() == ["ac", ""]
    assert _verdicts(starts.assign(payment_noise=5))["cheaper_than"].tolist() == ["", ""]


def test_what_cannot_be_tried_is_refused():
    with pytest.raises(InfeasibleDemandError, match="day 2: period 1 cannot be served"):
        sim.trial(market(demand={"days": [[50, 60], [500, 60]]}))
    many = {"suppliers": [supplier("unit", 10, 0, 0, 1, count=21)], "demand": {"day": [5, 5]}}
    with pytest.raises(InputError, match=r"up to 20 owners.*\[firms\]"):
        sim.trial(many)


@pytest.mark.slow
def test_ten_unit_with_three_firms_settles():
    firms = {"A": ["*1", "*4", "*7", "*10"], "B": ["*2", "*5", "*8"], "C": ["*3", "*6", "*9"]}
    verdicts = sim.trial(load_scenario("ten-unit").replace(firms=firms), schemes="mzu,ac").verdicts
    assert verdicts["settled"].all()
    assert (verdicts["payment_low"] > 10 * verdicts["truthful_payment"]).all()


def test_the_power_of_a_must_run_unit_is_told_though_its_owner_is_not_pivotal(held):
    units = [supplier("N1", 30, 30, 0, 5) | {"must_run": True}]
    units += [supplier("S1", 100, 0, 0, 10), supplier("Rest", 100, 0, 0, 20)]
    day = market(suppliers=units, demand={"days": [[80, 90]]}, max_startup_bid=500)
    results = sim.trial(day, schemes="mzu")
    north = results.owners.query("owner == 'North'")
    assert north["profit"].tolist() == pytest.approx([2 * 30 * (100 - 5) + 500] * 2)
    assert not north["rounds_pivotal"].any()
    assert "Must-run units (1) run whatever they bid" in results.settings["notes"][-1]
    assert not any("Must-run" in note for note in held.settings["notes"])
