"""What each of 40 owners would have earned by each of 40 bids, on `forty-unit`."""

from functools import partial
from random import Random

import numpy as np

from benchmarks.baseline import Case, faster_baseline
from benchmarks.clearing import cleared
from benchmarks.measure import Race, race_table, timed_each
from market import choose_schemes
from market.gaming.grid import BidGrid
from market.gaming.what_if import Rules, WhatIf
from market.support.arrays import Floats
from scenarios import Scenario, load_scenario

_ROUNDS = 8
_USUAL_CHOICES = [0, 0, 0, 0, 1, 4, 5, 8, 12]  # most bids of learners are near cost


def _round(market: Scenario, rules: Rules, menus: Floats, case: Case) -> Floats:
    auction = cleared(market.fleet, case)
    return np.array([WhatIf(auction, rules, [u], [u]).profits(m) for u, m in enumerate(menus)])


def report() -> str:
    market, random, races = load_scenario("forty-unit"), Random(0), []
    menus = [BidGrid(10, 4, curvature=2).bids(cost, market.caps) for cost in market.costs]
    cases = [
        Case(
            tuple(menu[random.choice([*_USUAL_CHOICES, random.randrange(40)])] for menu in menus),
            random.uniform(2800, 6000),
        )
        for _ in range(_ROUNDS)
    ]
    baseline, bids = faster_baseline(market.fleet, cases), np.array(menus)
    for scheme in choose_schemes("mzu,ac,gu,slr,pd,vcg"):
        rules = Rules.of(scheme, market.caps, market.costs)
        ours, profits = timed_each(partial(_round, market, rules, bids), cases)
        for unit in range(0, len(menus), 7):
            what_if = WhatIf(cleared(market.fleet, cases[0]), rules, [unit], [unit])
            assert np.allclose(profits[0][unit], list(map(what_if.profit, menus[unit])), atol=1e-6)
        each = [spent / profits[0].size for spent in ours]
        theirs, _ = timed_each(baseline.least_cost, cases)
        races.append(Race(f"`profits_if`, for each bid, `{scheme.name}`", each, "baseline", theirs))
    return race_table(races)
