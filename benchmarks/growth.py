"""How time and memory grow with the fleet and with the rounds, and a case made to be hard."""

import statistics
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from random import Random

import sim
from benchmarks.baseline import Baseline, Case
from benchmarks.clearing import assert_same
from benchmarks.measure import limit_row, markdown, seconds, timed, timed_each
from market import SolverOptions
from market.bids import truthful_bids
from scenarios import Scenario

_TIME_LIMIT = 10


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


def clearings(units: int) -> tuple[list[float], float]:
    """Seconds for `clear` under five schemes at each of some demands, and megabytes at one."""
    market = random_market(units)
    demands = [
        round(share / 100 * market.fleet.capacity.sum(), 1) + 0.3 for share in range(15, 95, 8)
    ]
    times, results = timed_each(partial(sim.clear, market), demands)
    for markets in (each.markets for each in results):
        assert (markets["status"] == "optimal").all()
        assert markets["revenue_adequate"].all()
    cost = Baseline(market.fleet, {}).least_cost(Case(truthful_bids(market.costs), demands[4]))
    assert_same(results[4].markets["bid_cost"][:1].tolist(), [cost])
    return times, peak_memory(partial(sim.clear, market, demands[4]))


def rounds(count: int) -> tuple[float, float]:
    work = partial(sim.simulate, "scarf", 70.5, rounds=count, schemes="mzu", strategy="roth-erev")
    return min(timed(work)[0] for _ in range(3)), peak_memory(work)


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


def report() -> str:
    (small, small_memory), (large, large_memory) = clearings(1000), clearings(10_000)
    (short, short_memory), (long, long_memory) = rounds(5000), rounds(50_000)
    medians = statistics.median(large), statistics.median(small)
    units, length = "`clear`, 10,000 units against 1,000", "`simulate`, 50,000 rounds against 5,000"
    times = f"{seconds(medians[0])} (slowest {seconds(max(large))}) and {seconds(medians[1])}"
    rows = [
        limit_row(f"{units}: time", times, medians[0] / medians[1], 20),
        _memory_row(units, large_memory, small_memory),
        limit_row(f"{length}: time", f"{seconds(long)} and {seconds(short)}", long / short, 11),
        _memory_row(length, long_memory, short_memory),
    ]
    return markdown(["Growth", "Measured", "Ratio", "Target"], rows) + f"\n\n{hard_case()}"


def _memory_row(work: str, large: float, small: float) -> list[str]:
    return limit_row(f"{work}: memory", f"{large:.1f} MB and {small:.1f} MB", large / small, 10)
