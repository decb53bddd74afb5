"""A trial gives what theory says, and its evidence can be checked from outside."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

import sim
from market import Auction, Bid, Demand, choose_schemes
from scenarios import load_scenario
from tests.markets import supplier

pytestmark = pytest.mark.slow

SPREAD = {"distribution": "uniform", "low": 20, "high": 75}
THREE = load_scenario(
    {
        "suppliers": [
            supplier("A", 40, 10, 200, 10),
            supplier("B", 40, 0, 80, 16),
            supplier("C", 40, 5, 30, 22),
        ],
        "demand": SPREAD,
        "max_marginal_bid": 60,
        "max_startup_bid": 600,
    }
)
BERTRAND = {
    "suppliers": [supplier("Cheap", 60, 0, 0, 10), supplier("Dear", 60, 0, 0, 20)],
    "max_marginal_bid": 100,
    "max_startup_bid": 0,
}


def bids_above_cost(results, market):
    costs = np.tile(market.costs, (len(results.play) // len(market.fleet), 1))
    return results.play[["marginal_bid", "startup_bid"]] - costs


def profits_and_payment(market, scheme, bids, demand):
    """By a plain clearing."""
    settlement = scheme.settle(Auction(market.fleet, bids, Demand.single(demand)))
    costs = settlement.schedule.costs(*np.transpose(market.costs))
    return *(settlement.payments - costs), settlement.payments.sum()


def test_nobody_lies_under_vcg_and_everybody_under_pay_as_bid():
    results = sim.trial(THREE, schemes="vcg,pay-as-bid", rounds=800)
    lies = bids_above_cost(results, THREE).any(axis="columns")
    by_scheme = lies.groupby([results.play["scheme"], results.play["supplier"]]).mean()
    assert (by_scheme["vcg"] == 0).all()
    assert (by_scheme["pay-as-bid"] > 0.5).all()
    vcg = results.verdicts.iloc[0]
    assert (vcg["settled"], vcg["regret"], vcg["markup"]) == (True, 0, 0)
    assert vcg["payment_high"] == pytest.approx(vcg["truthful_payment"])


@pytest.mark.parametrize(("demand", "price"), [(50, 20), (100, 100)])
def test_a_duopoly_ends_at_the_rivals_cost_or_if_both_are_needed_at_the_cap(demand, price):
    verdicts = sim.trial(BERTRAND, demand, schemes="marginal,mzu").verdicts
    assert verdicts["settled"].all()
    ends = verdicts[["payment_low", "payment_high"]].to_numpy().ravel() / demand
    assert ends.tolist() == pytest.approx([price] * 4, rel=0.05)


def test_with_no_markup_allowed_nobody_bids_above_cost():
    rule = {"marginal_markup": 0, "startup_markup": 0, "applies_to": "all"}
    results = sim.trial(THREE.replace(mitigation=rule), schemes="pay-as-bid,ac", rounds=200)
    assert bids_above_cost(results, THREE).max().tolist() == [0, 0]


@pytest.mark.parametrize("name", ["mzu", "ac"])
def test_the_payment_is_that_of_some_coarse_correlated_equilibrium(name):
    market, (scheme,) = load_scenario("duopoly"), choose_schemes(name)
    results = sim.trial(market, schemes=name)
    grid = itertools.product(np.linspace(0, market.caps.max_marginal, 11), [0, 100, 300])
    grid, played = list(grid), results.play.groupby("supplier", sort=False)
    actions = [
        sorted({*grid, *zip(own["marginal_bid"], own["startup_bid"], strict=True)})
        for _, own in played
    ]
    *profits, payments = np.transpose(
        [
            [profits_and_payment(market, scheme, [Bid(*a), Bid(*b)], 50) for b in actions[1]]
            for a in actions[0]
        ],
        (2, 0, 1),
    )
    gains = [(row - profits[0]).ravel() for row in profits[0]]
    gains += [(column[:, None] - profits[1]).ravel() for column in profits[1].T]
    verdict = results.verdicts.iloc[0]
    limits = {"A_ub": gains, "b_ub": [verdict["regret"]] * len(gains)}
    least, most = (
        sign * linprog(sign * payments.ravel(), **limits, A_eq=[[1] * payments.size], b_eq=[1]).fun
        for sign in (1, -1)
    )
    assert least - 1e-6 <= verdict["payment_low"] <= verdict["payment_high"] <= most + 1e-6
    assert least > verdict["truthful_payment"]  # so the bounds say something


@pytest.mark.parametrize(("name", "levels"), [("mzu", 1), ("ac", 2)])
def test_anyone_can_check_the_regret_from_the_play(name, levels):
    results = sim.trial(THREE, schemes=name, demand_levels=levels, rounds=800)
    (scheme,), play = choose_schemes(name), results.play.query("start == 'caps'")
    rounds = [
        (
            rows["band"].iloc[0],
            rows["demand"].iloc[0],
            list(map(Bid, rows["marginal_bid"], rows["startup_bid"])),
        )
        for _, rows in play.groupby("round")
    ]
    assert {band for band, *_ in rounds} == set(range(1, levels + 1))
    for unit, owner in enumerate(results.owners.query("start == 'caps'").itertuples()):
        grid = list(itertools.product(np.linspace(4, 60, 13), [0, THREE.costs[unit].startup, 600]))
        gains = np.zeros((levels, len(grid)))
        for band, demand, bids in rounds:
            tried = ([*bids[:unit], Bid(*bid), *bids[unit + 1 :]] for bid in [bids[unit], *grid])
            earned, *others = (profits_and_payment(THREE, scheme, b, demand)[unit] for b in tried)
            gains[band - 1] += np.subtract(others, earned) / len(rounds)
        assert gains.max(axis=1).sum() <= owner.regret + owner.regret_allowed / 2


def test_a_firm_learns_as_one_player():
    """Apart, its twins would undercut each other. Together they ask what the rival costs."""
    units = [supplier("Twin", 60, 0, 0, 10, count=2), supplier("Dear", 60, 0, 0, 30)]
    market = load_scenario(BERTRAND | {"suppliers": units})
    apart, together = (
        sim.trial(each, 50, schemes="marginal").verdicts["consumer_payment"].item() / 50
        for each in (market, market.replace_supplier("Twin", firm="Both"))
    )
    assert (apart, together) == pytest.approx((10, 30), rel=0.05)


def test_owners_who_know_the_demand_ask_for_the_cap_only_when_they_are_needed():
    play = sim.trial(BERTRAND, [40, 110], schemes="marginal", demand_levels=2).play
    highest = play.groupby(["start", "round", "demand"])["marginal_bid"].max().groupby("demand")
    assert highest.mean()[110] == pytest.approx(100, rel=0.05)
    earned = play[play["demand"] == 40].groupby("supplier")["profit"].mean()
    assert earned["Cheap"] == pytest.approx(40 * (20 - 10), rel=0.1)


def test_play_that_stands_still_is_not_settled_while_a_narrow_gain_is_left():
    """At cost, Steam's profit is flat in b but for 55 to 58.75, where it gains up to $300."""
    steam = {"capacity": 80, "min_output": 30, "startup_cost": 1200, "marginal_cost": 25}
    diesel = {"capacity": 25, "min_output": 5, "startup_cost": 100, "marginal_cost": 70}
    suppliers = [steam | {"name": "Steam"}, diesel | {"name": "Diesel", "count": 4}]
    island = {"suppliers": suppliers, "max_marginal_bid": 150, "max_startup_bid": 3000}
    held = sim.trial(island, 90, schemes="mzu", rounds=400)
    owner = held.owners.query("start == 'truthful' and owner == 'Steam'").iloc[0]
    assert owner["profit"] == pytest.approx(2400)
    assert 250 < owner["regret"] <= 300 + 1e-6
    assert not held.verdicts["settled"].any()
