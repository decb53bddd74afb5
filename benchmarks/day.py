"""The day-ahead commitment against Egret's tight formulation, and each scheme against it."""

import json
import logging
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import highspy

import sim
from benchmarks.measure import DATA, markdown, seconds, timed
from market import Auction, SolverOptions, choose_schemes
from market.bids import truthful_bids
from market.clearing.general import blocks
from scenarios import load_scenario
from scenarios.loading import BUILT_IN

_REAL = DATA / "pglib-uc"
# The case, its periods, and the gap that both solvers are given.
CASES = [
    (BUILT_IN["ten-unit"].with_suffix(".json"), 24, 0.0),
    (_REAL / "rts_gmlc_2020-07-06.json", 24, 1e-4),
    (_REAL / "rts_gmlc_2020-07-06.json", 48, 1e-3),
    (_REAL / "rts_gmlc_2020-01-27.json", 24, 1e-3),
    (_REAL / "ca_2014-09-01_reserves_0.json", 24, 1e-3),
]
_PRICED = CASES[1] if CASES[1][0].exists() else CASES[0]


def forget_blocks() -> None:
    blocks.fleet_blocks.cache_clear()
    blocks.block_of.cache_clear()


def cleared(path: Path, periods: int, gap: float) -> Auction:
    """From the file on, with the model built anew."""
    forget_blocks()
    day = load_scenario(path, periods=periods)
    auction = Auction(
        day.fleet, truthful_bids(day.costs), next(day.demands()), SolverOptions(gap=gap)
    )
    _ = auction.schedule
    return auction


def first_periods_of(path: Path, periods: int) -> dict[str, Any]:
    case = json.loads(path.read_text())
    case |= {"time_periods": periods} | {key: case[key][:periods] for key in ("demand", "reserves")}
    for renewable in case["renewable_generators"].values():
        for key in ("power_output_minimum", "power_output_maximum"):
            renewable[key] = renewable[key][:periods]
    return case


def egret_cost(path: Path, periods: int, gap: float) -> float:
    return egret_least_cost(first_periods_of(path, periods), gap)


def egret_data(case: dict[str, Any]) -> Any:
    """`case` is in the format of pglib-uc."""
    from egret.parsers.pglib_uc_parser import create_ModelData

    logging.disable(logging.WARNING)
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder) / "case.json").write_text(json.dumps(case))
        return create_ModelData(str(file))


def egret_least_cost(case: dict[str, Any], gap: float) -> float:
    from egret.models.unit_commitment import create_tight_unit_commitment_model
    from pyomo.contrib.solver.solvers.highs import Highs

    model = create_tight_unit_commitment_model(egret_data(case))
    solved = Highs().solve(model, rel_gap=gap, solver_options={"output_flag": False})
    return float(solved.incumbent_objective)


def commitment_rows() -> Iterator[list[str]]:
    cleared(*CASES[0][:1], 2, 0.0), egret_cost(*CASES[0][:1], 2, 0.0)  # imports are not timed
    for case in (case for case in CASES if case[0].exists()):
        (ours, auction), (theirs, cost) = (
            timed(partial(cleared, *case)),
            timed(partial(egret_cost, *case)),
        )
        assert abs(auction.least_cost - cost) <= (case[2] + 1e-8) * cost
        name = f"{case[0].stem}, {case[1]} periods"
        times = [seconds(ours), seconds(theirs), f"{theirs / ours:.1f}"]
        yield [name, f"{case[2]:g}", f"{auction.least_cost:,.2f}", *times]


def scheme_rows() -> Iterator[list[str]]:
    commitment, auction = timed(partial(cleared, *_PRICED))

    def row(name: str, work: Callable[[], object]) -> list[str]:
        started = time.monotonic()
        spent, _ = timed(work)
        waited = time.monotonic() - started
        return [name, seconds(spent), f"{spent / commitment:.2f}", seconds(waited)]

    yield row("marginal prices, which most schemes share", lambda: auction.marginal_prices)
    for scheme in choose_schemes("all"):
        yield row(f"`{scheme.name}`", partial(scheme.settle, auction))


def share_in_highs(path: Path, periods: int) -> float:
    """Of the time of `clear` under `mzu`, from the file to the tables."""
    sim.clear(load_scenario("ten-unit", periods=2), schemes="mzu")  # imports are not timed
    forget_blocks()
    run, inside = highspy.Highs.run, []

    def timed_run(highs: highspy.Highs) -> object:
        spent, status = timed(partial(run, highs))
        inside.append(spent)
        return status

    with mock.patch.object(highspy.Highs, "run", timed_run):
        whole, _ = timed(lambda: sim.clear(load_scenario(path, periods=periods), schemes="mzu"))
    return sum(inside) / whole


def report() -> str:
    header = ["Case", "Gap", "Cost", "Breakeven", "Egret", "Times as fast"]
    tables = [
        markdown(header, commitment_rows()),
        markdown(
            [
                f"Pricing {_PRICED[0].stem}, {_PRICED[1]} periods",
                "CPU time",
                "Commitment solves",
                "By the clock",
            ],
            scheme_rows(),
        ),
    ]
    path, periods, _ = _PRICED
    share = f"HiGHS takes {share_in_highs(path, periods):.0%} of `clear` under `mzu` on that case."
    return "\n\n".join([*tables, share])
