"""Many bids at once earn what each earns in an auction of its own."""

import itertools
import random

import numpy as np
import pytest

from market import Auction, Bid, BidCaps, Cost, Demand, choose_schemes
from market.clearing.compiled import variants
from market.gaming.what_if import Rules, WhatIf
from market.pricing import SCHEMES
from scenarios import load_scenario
from tests.markets import feasible_markets, supplier

MARKETS = feasible_markets(60, first_seed=5000)


def one_by_one(auction, rules, movers, owned, bids):
    changes = (dict(zip(movers, map(Bid._make, row), strict=True)) for row in bids.tolist())
    return [rules.profits(auction.with_bids(each))[owned].sum() for each in changes]


@pytest.mark.parametrize("name", SCHEMES)
def test_on_markets_full_of_ties(name):
    """The bids are rivals' own, which is where the tie rule decides."""
    for seed, market in enumerate(MARKETS):
        rng, size = random.Random(seed), len(market.offers)
        auction = market.auction(listing=rng.sample(range(size), size))
        caps = BidCaps(-1e9, 1e9, 1e9)
        rules = Rules.of(SCHEMES[name](), caps, [Cost(*bid) for bid in auction.bids])
        owned = rng.sample(range(size), rng.choice([1, 1, min(size, 3)]))
        movers = owned[: rng.randint(1, len(owned))]
        marginals, startups = zip(*auction.bids, (0.0, 0.0), strict=True)
        bids = np.array(
            [[(rng.choice(marginals), rng.choice(startups)) for _ in movers] for _ in range(12)]
        )
        found = WhatIf(auction, rules, movers, owned).profits(bids)
        expected = one_by_one(auction, rules, movers, owned, bids)
        assert found.tolist() == pytest.approx(expected, abs=1e-7 * market.scale), market


@pytest.mark.parametrize("name", ["gu", "slr", "pd", "mzu", "ac", "vcg"])
def test_on_forty_units_no_bid_takes_an_auction_of_its_own(name, monkeypatch):
    market, rng = load_scenario("forty-unit"), np.random.default_rng(1)
    rules = Rules.of(*choose_schemes(name), market.caps, market.costs)
    standing = np.array(market.costs) * rng.choice([1, 1, 1.1, 1.5], (40, 2))
    auction = Auction(market.fleet, list(map(Bid._make, standing.tolist())), Demand.single(4321))
    for unit in range(0, 40, 4):
        bids = market.costs[unit] * rng.choice([0, 0.8, 1, 1.1, 1.5, 2], (20, 1, 2))
        expected = one_by_one(auction, rules, [unit], [unit], bids)
        with monkeypatch.context() as patch:
            patch.delattr(WhatIf, "profit")
            found = WhatIf(auction, rules, [unit], [unit]).profits(bids)
        assert found.tolist() == pytest.approx(expected, abs=1e-6)


def test_a_bid_whose_search_is_too_hard_gets_an_auction_of_its_own(monkeypatch):
    def half_done(rows, is_known):
        variants.dispatch_variants(rows, is_known)
        is_known[::2], rows.quantity[::2] = False, np.nan
        return False

    monkeypatch.setattr("market.gaming.what_if.dispatch_variants", half_done)
    market = load_scenario("scarf")
    rules = Rules.of(*choose_schemes("gu"), market.caps, market.costs)
    auction = Auction(market.fleet, [Bid(*cost) for cost in market.costs], Demand.single(61))
    bids = np.array([[(b, 40.0)] for b in range(6)])
    found = WhatIf(auction, rules, [0], [0]).profits(bids)
    assert found.tolist() == pytest.approx(one_by_one(auction, rules, [0], [0], bids))


def test_a_least_cost_near_zero_does_not_keep_the_search_going():
    units = [supplier(name, 40, least, 0, 0) for name, least in zip("ABC", (10, 0, 5), strict=True)]
    market = load_scenario({"suppliers": units})
    standing = [Bid(0, 0), Bid(16, 80), Bid(27.490682763431142, 30)]
    auction = Auction(market.fleet, standing, Demand.single(66.62946951662897))
    rules = Rules.of(*choose_schemes("ac"), BidCaps(0, 60, 600), market.costs)
    bids = np.array([[(b, f)] for b in range(0, 61, 4) for f in (0, 600)], dtype=float)
    found = WhatIf(auction, rules, [1], [1]).profits(bids)
    assert found.tolist() == pytest.approx(one_by_one(auction, rules, [1], [1], bids))


@pytest.mark.parametrize("is_mapped", [False, True])
def test_a_tie_at_the_cap_is_decided_by_the_tie_rule(is_mapped):
    market = load_scenario("two-unit")
    rules = Rules.of(*choose_schemes("mzu"), market.caps, market.costs)
    highest = Bid(market.caps.max_marginal, market.caps.max_startup)
    bids = np.array([[highest]])
    for listing, unit in itertools.product([(0, 1), (1, 0)], (0, 1)):
        auction = Auction(market.fleet, [highest] * 2, Demand.single(18), listing=listing)
        what_if = WhatIf(auction, rules, [unit], [unit])
        assert not is_mapped or what_if.regimes.complete
        expected = one_by_one(auction, rules, [unit], [unit], bids)
        assert what_if.profits(bids).tolist() == pytest.approx(expected)
