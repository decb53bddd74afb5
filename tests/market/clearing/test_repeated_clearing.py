"""A day's commitment from its relaxation: the same proven gap, and the same answer in any order."""

import itertools
import pickle
import random

import numpy as np
import pytest

import sim
from market import Bid, SolverOptions
from market.bids import truthful_bids
from market.clearing.general import backend, clearing, commitment, lazy_limits, prices, relaxation
from market.clearing_house import ClearingHouse
from market.solvers.cuts import with_cuts
from market.solvers.highs import Solver
from market.solvers.program import Matrix, Program
from scenarios import load_scenario
from tests.days import random_unit
from tests.samples import sample


def test_a_cut_breaks_the_relaxed_point_and_no_whole_one():
    cuts = 0
    for rng in map(np.random.default_rng, range(sample(200, 2000))):
        weights = np.append(rng.choice([-20, 25, 55, 80, 130, 455.5], 7), rng.choice([0, 1, -1]))
        need, is_binary = rng.uniform(0, weights[:7].clip(min=0).sum()), np.arange(8) < 7
        lower, upper = 5.0 * ~is_binary, np.where(is_binary, 1, 300.0)
        bounds = np.array([need]), np.array([np.inf])
        knapsack = Program(
            rng.uniform(1, 9, 8), lower, upper, is_binary, Matrix([weights]), *bounds
        )
        if (x := Solver(knapsack.relaxed()).solve("").x) is None:
            continue
        if (cut := with_cuts(knapsack, [0], x)) is not knapsack:
            points = np.array(list(itertools.product(*[(0, 1)] * 7, np.linspace(5, 300, 60))))
            whole, row = points[points @ weights >= need], cut.matrix.toarray()[1]
            assert row @ x < cut.row_lower[1] <= (whole @ row).min() + 1e-9
            cuts += 1
    assert cuts > 50


def larger_day(seed):
    """Too large to enumerate, on a triangle whose lines often bind."""
    rng = random.Random(seed)
    units = [random_unit(rng, f"g{n}") | {"bus": "ABC"[n % 3]} for n in range(7)]
    level = 0.45 * sum(unit["capacity"] for unit in units)
    units += [
        {"name": bus, "bus": bus, "capacity": level, "marginal_cost": 90, "startup_cost": 300}
        for bus in "ABC"
    ]
    lines = [
        {"from_bus": a, "to_bus": b, "reactance": 1, "limit": 25} for a, b in ("AB", "BC", "CA")
    ]
    day = [level * rng.uniform(0.8, 1.3) for _ in range(5)]
    demand = {"day": day, "reserves": [0.1 * load for load in day]}
    buses = [{"name": bus, "demand": rng.uniform(1, 3)} for bus in "ABC"]
    return load_scenario({"suppliers": units, "buses": buses, "lines": lines, "demand": demand})


def marked_up(market, seed):
    rng = random.Random(seed)
    return tuple(Bid(*(part * rng.uniform(1, 1.5) for part in cost)) for cost in market.costs)


def auction_in_a_house(market, bids, gap, house=None):
    house = house or ClearingHouse(
        market.fleet, SolverOptions(gap=gap), truthful_bids(market.costs)
    )
    return house.auction(bids, next(market.demands()), market.fleet.positions)


@pytest.mark.parametrize(
    ("effort", "flows"), [(10**6, 500), (0, 500), (0, 0)], ids=["branching", "rounding", "lazy"]
)
def test_no_shortcut_passes_without_its_bound(monkeypatch, effort, flows):
    monkeypatch.setattr(commitment, "_BRANCHING_EFFORT", effort)
    monkeypatch.setattr(lazy_limits, "_FEW_FLOWS", flows)
    excesses = []
    for seed in range(sample(4, 40)):
        bids = marked_up(market := larger_day(seed), seed)
        least = (
            Solver(backend.model_of(auction_in_a_house(market, bids, 0)).program).solve("").value
        )
        for gap in (0, 0.003, 0.05):
            auction = auction_in_a_house(market, bids, gap)
            excesses.append(1 - least / auction.least_cost)
            assert -1e-7 <= excesses[-1] <= auction.schedule.gap + 1e-7
            assert auction.schedule.gap <= gap
            assert auction.schedule.proven or gap
    assert len(excesses) >= 12


def test_splitting_closes_a_gap_that_rounding_leaves_open(monkeypatch):
    monkeypatch.setattr(commitment, "_BRANCHING_EFFORT", 0)
    full_searches, solver = [], commitment.Solver

    def counting(program, **options):
        full_searches.append(program.is_integer.any() and not options)
        return solver(program, **options)

    def cost_and_searches():
        full_searches.clear()
        market = load_scenario("ten-unit", periods=12)
        auctions = [auction_in_a_house(market, marked_up(market, n), 2e-4) for n in range(6)]
        return [each.least_cost for each in auctions], sum(full_searches)

    monkeypatch.setattr(commitment, "Solver", counting)
    costs, searches = cost_and_searches()
    monkeypatch.setattr(commitment, "_MOST_SPLITS", 0)
    unsplit_costs, unsplit_searches = cost_and_searches()
    assert costs == pytest.approx(unsplit_costs, rel=2e-4)
    assert searches < unsplit_searches


def test_a_dive_ends_although_held_switches_are_whole_only_to_a_tolerance(monkeypatch):
    solves = itertools.count()

    class Sloppy(Solver):
        def solve(self, *arguments, **options):
            assert next(solves) < 500
            solved = super().solve(*arguments, **options)
            return solved._replace(x=solved.x * (1 - 1e-8)) if solved.found else solved

    market = load_scenario("ten-unit", periods=6)
    auction = auction_in_a_house(market, truthful_bids(market.costs), 0)
    model, budget = backend.model_of(auction), auction.start_budget()
    monkeypatch.setattr(relaxation, "Solver", Sloppy)
    diving = relaxation.Relaxation(model, model.with_enough_committed(model.program), "")
    assert not diving.dive(np.inf, budget._replace(deadline=0)).found
    assert set(diving.dive(np.inf, budget).x[model.layout.switches]) == {0, 1}


@pytest.mark.parametrize("min_up", [1, 3])
def test_a_trace_of_output_does_not_start_a_unit(monkeypatch, min_up):
    """It would cost a start, or break the unit's run time."""

    def with_a_trace(model, *arguments, **options):
        solved = commitment.commit(model, *arguments, **options)
        spare_in_hour_two = model.layout.output_by_block[[model.periods + 1]]
        solved.x[spare_in_hour_two.indices] += 1e-8
        return solved._replace(basis=None)

    monkeypatch.setattr(clearing, "commit", with_a_trace)
    unit = {"capacity": 50, "min_output": 20, "startup_cost": 100}
    spare = {"name": "spare", "marginal_cost": 30, "time_up_minimum": min_up}
    suppliers = [unit | {"name": "base", "marginal_cost": 10}, unit | spare]
    market = load_scenario({"suppliers": suppliers, "demand": {"day": [45, 45, 45, 45]}})
    auction = auction_in_a_house(market, truthful_bids(market.costs), 0)
    assert auction.least_cost == pytest.approx(100 + 10 * 180)


def test_the_same_bids_give_the_same_schedule_in_any_order_and_on_any_worker():
    market = load_scenario("ten-unit", periods=12)
    profiles = [marked_up(market, seed) for seed in range(4)]
    house = ClearingHouse(market.fleet, SolverOptions(gap=0.02), truthful_bids(market.costs))
    forwards = [auction_in_a_house(market, bids, None, house).schedule for bids in profiles]
    elsewhere = pickle.loads(pickle.dumps(house))
    assert not all(each.proven for each in forwards)
    for bids, schedule in reversed(list(zip(profiles, forwards, strict=True))):
        again = auction_in_a_house(market, bids, None, elsewhere).schedule
        assert (again.quantity == schedule.quantity).all()
        assert again.gap == schedule.gap


def test_twins_take_turns_although_each_search_starts_from_the_same_basis():
    twins = {"name": "twin", "count": 4, "capacity": 50, "min_output": 20}
    costs = {"marginal_cost": 10, "startup_cost": 100}
    market = {"suppliers": [twins | costs], "demand": {"day": [30, 40, 45, 35]}}
    suppliers = sim.simulate(market, rounds=24, schemes="mzu").suppliers
    assert suppliers.groupby("supplier")["committed"].sum().between(2, 12).all()


def test_the_ranges_of_duals_wait_for_the_table_that_shows_them(monkeypatch):
    asked, work_out = [], prices.dual_range
    monkeypatch.setattr(prices, "dual_range", lambda *all: asked.append(1) or work_out(*all))
    model = sim.MarketModel("ramping-two-unit", "mzu")
    model.step()
    assert (len(model.results().markets), asked) == (1, [])
    assert (model.results().prices["lowest_dual"].max(), asked) == (60, [1])
