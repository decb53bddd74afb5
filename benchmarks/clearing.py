"""One period: commitment, whole rounds, primal-dual prices and deviations, against solvers."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from random import Random
from types import SimpleNamespace

import numpy as np

import sim
from benchmarks.baseline import Case, faster_baseline
from benchmarks.measure import DATA, Race, race_table, timed, timed_each
from market import Auction, Bid, Demand, Fleet, choose_schemes
from market.bids import truthful_bids
from market.gaming.best_bid import best_bid
from market.gaming.what_if import Rules, WhatIf
from scenarios import Scenario, load_scenario
from tests.oracles.formulations import primal_dual_objective

# Other people's fleets, with the number of demands tried and the target.
_FLEETS = {"rts73": (40, 100), "ca610": (12, 30), "ferc978": (12, 30)}
# The two sides take turns, so that a machine whose speed drifts treats them alike.
_TURN, _ROUNDS_IN_A_TURN, _ROUNDS = 20, 400, 8000


def cases_of(market: Scenario, count: int, spread: float = 0.0) -> list[Case]:
    """Demands from 10% to 95% of capacity. With a `spread`, every bid differs, in every case."""
    random, capacity, truthful = Random(0), market.fleet.capacity.sum(), truthful_bids(market.costs)

    def marked_up() -> tuple[Bid, ...]:
        return tuple(Bid(*(x * random.uniform(1, 1 + spread) for x in bid)) for bid in truthful)

    demands = [round(float(capacity) * random.uniform(0.1, 0.95), 2) for _ in range(count)]
    return [Case(marked_up() if spread else truthful, demand) for demand in demands]


def cleared(fleet: Fleet, case: Case) -> Auction:
    auction = Auction(fleet, case.bids, Demand.single(case.demand))
    assert auction.schedule.proven
    return auction


def assert_same(ours: Sequence[float], theirs: Sequence[float], tolerance: float = 1e-7) -> None:
    for mine, other in zip(ours, theirs, strict=True):
        assert math.isclose(mine, other, rel_tol=tolerance), (mine, other)


def commitment(title: str, fleet: Fleet, cases: list[Case], target: float) -> Race:
    baseline, race = (
        faster_baseline(fleet, cases),
        Race(f"Commitment, {title}", [], "baseline", [], target),
    )
    for start in range(0, len(cases), _TURN):
        turn = cases[start : start + _TURN]
        theirs, costs = timed_each(baseline.least_cost, turn)
        ours, auctions = timed_each(partial(cleared, fleet), turn)
        assert_same([auction.least_cost for auction in auctions], costs)
        race.add(ours, theirs)
    return race


def whole_round(scarf: Scenario, scheme: str) -> Race:
    """No demand comes twice, so nothing is served from a cache."""
    market = scarf.with_demand({"distribution": "uniform", "low": 16, "high": 153})
    model = sim.MarketModel(market, scheme, strategy="roth-erev")
    race = Race(f"A whole Scarf round of 16 learners, `{scheme}`", [], "baseline", [], 25)
    baseline = faster_baseline(market.fleet, play(model)[1])
    for _ in range(_ROUNDS // _ROUNDS_IN_A_TURN):
        ours, cases, bid_costs = play(model)
        theirs, costs = timed_each(baseline.least_cost, cases)
        assert_same(bid_costs, costs)
        race.add(ours, theirs)
    assert model.results().markets["revenue_adequate"].all()
    return race


def play(model: sim.MarketModel) -> tuple[list[float], list[Case], list[float]]:
    """The seconds of each round of a turn; and the bids, demand and cost of some of them."""
    times = [timed(model.step)[0] for _ in range(_ROUNDS_IN_A_TURN)]
    results = model.results(last=_ROUNDS_IN_A_TURN)
    markets = results.markets[:: _ROUNDS_IN_A_TURN // _TURN]
    suppliers = results.suppliers.set_index("round")
    cases = [
        Case(tuple(map(Bid, bids["marginal_bid"], bids["startup_bid"])), demand)
        for number, demand in zip(markets["round"], markets["demand"], strict=True)
        for bids in [suppliers.loc[number]]
    ]
    return times, cases, markets["bid_cost"].tolist()


def primal_dual(title: str, market: Scenario, count: int, target: float) -> Race:
    [scheme], fleet, cases = choose_schemes("pd"), market.fleet, cases_of(market, count)
    offers = [
        (u.capacity, u.min_output, *c) for u, c in zip(fleet.units, market.costs, strict=True)
    ]
    ours, settled = timed_each(lambda case: scheme.settle(cleared(fleet, case)), cases)
    theirs, gaps = timed_each(
        lambda case: primal_dual_objective(SimpleNamespace(offers=offers, demand=case.demand)),
        cases,
    )
    for case, settlement, gap in zip(cases, settled, gaps, strict=True):
        # SCIP meets (27) only to a tolerance, which is worth up to this much of the cost.
        slack = 1e-6 * cleared(fleet, case).least_cost
        assert abs(settlement.details["duality_gap"] - gap) <= slack, (case.demand, gap)
    return Race(f"Clearing under `pd`, {title}", ours, "SCIP", theirs, target)


def deviation(scarf: Scenario, baseline: list[float]) -> Race:
    rules, ours = Rules.of(choose_schemes("mzu")[0], scarf.caps, scarf.costs), []
    for number, case in enumerate(cases_of(scarf, 32)):
        unit = [number % len(scarf.fleet)]
        what_if = WhatIf(cleared(scarf.fleet, case), rules, unit, unit)
        spent, best = timed(partial(best_bid, what_if))
        ours.append(spent / what_if.bids_tried)
        assert np.isclose(what_if.profit(best.bid), best.profit)
    return Race("`deviate`, for each bid tried, Scarf, `mzu`", ours, "baseline", baseline, 500)


def races() -> Iterator[Race]:
    scarf = load_scenario("scarf")
    paths = {name: DATA / "fleets" / f"{name}.csv" for name in _FLEETS}
    fleets = {name: load_scenario(path) for name, path in paths.items() if path.exists()}
    yield (truthful := commitment("Scarf, truthful bids", scarf.fleet, cases_of(scarf, 300), 100))
    yield commitment("Scarf, all bids different", scarf.fleet, cases_of(scarf, 300, 0.3), 100)
    for name, market in fleets.items():
        count, target = _FLEETS[name]
        yield commitment(
            f"{len(market.fleet)} units", market.fleet, cases_of(market, count), target
        )
    for scheme in ("mzu", "ac", "gu", "slr"):
        yield whole_round(scarf, scheme)
    yield (against_scip := primal_dual("Scarf", scarf, 40, 100))
    yield against_scip._replace(rival="baseline", theirs=truthful.theirs[:40], target=4)
    if "rts73" in fleets:
        yield primal_dual("73 units", fleets["rts73"], 12, 20)
    yield deviation(scarf, truthful.theirs)


def report() -> str:
    return race_table(races())
