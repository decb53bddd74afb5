"""How time and memory grow with the fleet and with the rounds, and a case made to be hard."""

import statistics
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from random import Random
from typing import NamedTuple

import sim
from benchmarks.baseline import Case
from benchmarks.clearing import assert_same, cleared
from benchmarks.measure import limit_row, markdown, seconds, timed, timed_each
from market import SolverOptions
from market.bids import truthful_bids
from market.clearing.compiled.backend import problem_of
from market.clearing.compiled.commitment import relaxed_cost
from scenarios import Scenario

_TIME_LIMIT = 10


class Size(NamedTuple):
    seconds: list[float]
    megabytes: float


def random_market(units: int) -> Scenario:
    random = Random(units)
    suppliers = [
        {
            "name": f"Unit {number}",
            "capacity": (capacity := random.randint(20, 600)),
            "min_output": round(capacity * random.uniform(0.1, 0.6)),
            "startup_cost": round(capacity * random.uniform(5, 80)),
            "marginal_cost": round(random.uniform(10, 90), 2),
        }
        for number in range(units)
    ]
    return Scenario.model_validate({"suppliers": suppliers})


def peak_memory(work: Callable[[], object]) -> float:
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 2**20
    finally:
        tracemalloc.stop()


def varied_demands(market: Scenario) -> list[float]:
    capacity = float(market.fleet.capacity.sum())
    return [round(share / 100 * capacity, 1) + 0.3 for share in range(15, 95, 8)]


def commitments(market: Scenario) -> Size:
    """HiGHS would take minutes on the larger fleet, so the costs are held to the LP's instead."""
    bids = truthful_bids(market.costs)
    cases, work = [Case(bids, d) for d in varied_demands(market)], partial(cleared, market.fleet)
    times, auctions = timed_each(work, cases * 3)
    for auction in auctions:
        assert_same([auction.schedule.energy.sum()], [auction.demand.total], 1e-12)
        assert_same([auction.least_cost], [relaxed_cost(problem_of(auction))], 1e-4)
    return Size(times, peak_memory(partial(work, cases[4])))


def clearings(market: Scenario) -> Size:
    demands = varied_demands(market)[::2]
    times, results = timed_each(partial(sim.clear, market), demands)
    for markets in (each.markets for each in results):
        assert (markets["status"] == "optimal").all()
        assert markets["revenue_adequate"].all()
    return Size(times, peak_memory(partial(sim.clear, market, demands[2])))


def rounds(*counts: int) -> list[Size]:
    """The lengths take turns, since the machine's speed drifts."""
    simulate = partial(sim.simulate, "scarf", 70.5, schemes="mzu", strategy="roth-erev")
    works = [partial(simulate, rounds=count) for count in counts]
    turns = [[timed(work)[0] for work in works] for _ in range(7)]
    return [
        Size(list(times), peak_memory(work))
        for work, times in zip(works, zip(*turns, strict=True), strict=True)
    ]


def hard_case(units: int = 60) -> str:
    """A subset-sum problem. Some of the units add up to the demand, so any dispatch is optimal."""
    random = Random(0)
    sizes = [random.randint(10**7, 10**8) / 10**5 for _ in range(units)]
    suppliers = [
        {
            "name": f"Unit {n}",
            "capacity": k,
            "min_output": k,
            "startup_cost": 0,
            "marginal_cost": 30,
        }
        for n, k in enumerate(sizes)
    ]
    demand = round(sum(random.sample(sizes, units // 2)), 5)
    market, started = Scenario.model_validate({"suppliers": suppliers}), time.monotonic()
    results = sim.sweep(
        market, [demand], schemes="mzu", solver=SolverOptions(time_limit=_TIME_LIMIT)
    )
    spent, [status] = time.monotonic() - started, results.markets["status"]
    assert_same([results.suppliers["quantity"].sum()], [demand], 1e-12)
    return (
        f"{units} fixed-output units of eight digits at one price end as `{status}` after "
        f"{seconds(spent)}, with a time limit of {_TIME_LIMIT} s."
    )


def compared(work: str, small: Size, large: Size, most: float) -> list[list[str]]:
    slow, quick = statistics.median(large.seconds), statistics.median(small.seconds)
    times = f"{seconds(slow)} (slowest {seconds(max(large.seconds))}) and {seconds(quick)}"
    memory = f"{large.megabytes:.1f} MB and {small.megabytes:.1f} MB"
    return [
        limit_row(f"{work}: time", times, slow / quick, most),
        limit_row(f"{work}: memory", memory, large.megabytes / small.megabytes, 10),
    ]


def report() -> str:
    markets = random_market(1000), random_market(10_000)
    rows = [
        *compared("Commitment, 10,000 units against 1,000", *map(commitments, markets), 20),
        *compared("`clear`, 10,000 units against 1,000", *map(clearings, markets), 20),
        *compared("`simulate`, 20,000 rounds against 2,000", *rounds(2000, 20_000), 11),
    ]
    return markdown(["Growth", "Measured", "Ratio", "Target"], rows) + f"\n\n{hard_case()}"
