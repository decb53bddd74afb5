"""Running the model under several schemes: once, across demands, or round after round."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from os import PathLike
from typing import Any

from market import InputError, SolverOptions
from market.pricing import SchemeChoice
from scenarios import load_scenario
from scenarios.loading import ScenarioSource
from sim.bidding import Strategies
from sim.model import MarketModel
from sim.progress import Progress, no_progress
from sim.records.tables import joined
from sim.report.drift import USE_A_TRIAL, drift_note
from sim.results import Results
from sim.studies.comparison import at_one_demand, clear_once, models_for, settings_of
from sim.studies.demands import MOST_SWEEP_POINTS, parse_demands

MOST_ROWS = 100_000_000

File = str | PathLike[str]


def clear(
    scenario: ScenarioSource,
    demand: float | File | None = None,
    *,
    schemes: SchemeChoice = None,
    strategy: Strategies = None,
    solver: SolverOptions | None = None,
    progress: Progress = no_progress,
) -> Results:
    """One auction, priced by each scheme. Raises InfeasibleDemandError if it cannot clear."""
    models = models_for(at_one_demand(scenario, demand), schemes, strategy, solver)
    clear_once(models, progress)
    return _results("clear", models)


def sweep(
    scenario: ScenarioSource,
    demand: Iterable[float] | File | Mapping[str, Any],
    *,
    schemes: SchemeChoice = None,
    strategy: Strategies = None,
    solver: SolverOptions | None = None,
    progress: Progress = no_progress,
) -> Results:
    """One auction at each demand. One that cannot be met gets the status `infeasible`.

    Text is read as on the command line: "0.5:161:0.5", "10,47.5", or a table's file.
    """
    given = parse_demands(demand) if isinstance(demand, str) else demand
    points = (
        given
        if isinstance(given, PathLike | Mapping)
        else list(islice(given, MOST_SWEEP_POINTS + 1))
    )
    market = load_scenario(scenario).with_demand({"profile": points})
    count = len(market.demand.profile or ()) if market.demand else 0
    if count > MOST_SWEEP_POINTS:
        raise InputError(f"a sweep may have at most {MOST_SWEEP_POINTS:,} points")
    models = models_for(market, schemes, strategy, solver)
    _run(models, count, progress)
    return _results("sweep", models)


def simulate(
    scenario: ScenarioSource,
    demand: float | Sequence[float] | Mapping[str, Any] | File | None = None,
    *,
    rounds: int = 100,
    seed: int = 0,
    schemes: SchemeChoice = None,
    strategy: Strategies = None,
    solver: SolverOptions | None = None,
    progress: Progress = no_progress,
) -> Results:
    """A repeated market under each scheme, on the same demand draws."""
    if rounds < 1:
        raise InputError(f"rounds must be at least 1, but is {rounds}")
    market = load_scenario(scenario).with_demand(demand)
    models = models_for(market, schemes, strategy, solver, seed, shuffle=True)
    _run(models, rounds, progress)
    results = _results("simulate", models, rounds=int(rounds))
    learns = any(supplier.strategy.adapts for supplier in models[0].participants)
    return _with_early_rounds_set_aside(results) if learns else results


def _with_early_rounds_set_aside(results: Results) -> Results:
    """From the summary, not from the tables."""
    markets, settings, rounds = results.markets, results.settings, results.settings["rounds"]
    trace = markets.assign(markup=markets["bid_cost"] / markets["total_cost"] - 1)
    notes = [
        *filter(None, [drift_note(trace, rounds // 2, rounds)]),
        USE_A_TRIAL,
        *settings["notes"],
    ]
    return replace(results, settings={**settings, "burn_in": rounds // 2, "notes": notes})


def _run(models: Sequence[MarketModel], rounds: int, progress: Progress) -> None:
    """In lockstep, so that schemes whose bids agree share one clearing."""
    market = models[0].market
    places = max(len(market.fleet), len(market.buses), len(market.lines))
    if (rows := rounds * len(models) * places * len(market.day or [0])) > MOST_ROWS:
        raise InputError(
            f"rounds × schemes × units (or buses, or lines) × periods is {rows:,}, and the limit "
            f"for results in memory is {MOST_ROWS:,}. An experiment streams longer runs "
            "to disk."
        )
    for done in range(rounds):
        progress(done, rounds)
        for model in models:
            model.step()


def _results(command: str, models: Sequence[MarketModel], **settings: Any) -> Results:
    parts = [model.results().tables for model in models]
    return Results(command, joined(parts), settings_of(models, **settings))
