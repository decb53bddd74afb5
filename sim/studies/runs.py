"""Running the model under several schemes: once, across demands, or round after round."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd

from market import InputError, SolverOptions, choose_schemes
from market.clearing_house import ClearingHouse
from market.pricing import SchemeChoice
from scenarios import Scenario, load_scenario
from scenarios.loading import ScenarioSource
from sim.bidding import Strategies
from sim.model import MarketModel
from sim.progress import Progress, no_progress
from sim.results import Results
from sim.tables import TABLES


def clear(
    scenario: ScenarioSource,
    demand: float | None = None,
    *,
    schemes: SchemeChoice = None,
    strategy: Strategies = None,
    solver: SolverOptions | None = None,
    progress: Progress = no_progress,
) -> Results:
    """One auction, priced by each scheme. Raises InfeasibleDemandError if it cannot clear."""
    models = _models(at_one_demand(scenario, demand), schemes, strategy, solver, 0, shuffle=False)
    for done, model in enumerate(models):
        progress(done, len(models))
        model.step()
        if model.failure:
            raise model.failure
    return _results("clear", models)


def sweep(
    scenario: ScenarioSource,
    demands: Iterable[float],
    *,
    schemes: SchemeChoice = None,
    strategy: Strategies = None,
    solver: SolverOptions | None = None,
    progress: Progress = no_progress,
) -> Results:
    """One auction at each demand. One that cannot be met gets the status `infeasible`."""
    profile = list(demands)
    market = load_scenario(scenario).replace(demand=profile)
    models = _models(market, schemes, strategy, solver, 0, shuffle=False)
    _run(models, len(profile), progress)
    return _results("sweep", models)


def simulate(
    scenario: ScenarioSource,
    demand: float | Sequence[float] | Mapping[str, Any] | None = None,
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
    market = load_scenario(scenario)
    if demand is not None:
        market = market.replace(demand=demand)
    models = _models(market, schemes, strategy, solver, seed, shuffle=True)
    _run(models, rounds, progress)
    return _results("simulate", models, rounds=int(rounds), seed=int(seed))


def at_one_demand(scenario: ScenarioSource, demand: float | None) -> Scenario:
    """The scenario for a study of a single auction."""
    market = load_scenario(scenario)
    if demand is not None:
        market = market.replace(demand=demand)
    if market.demand is not None and not market.demand.is_constant:
        raise InputError(f"the demand of {market.name} varies by round: choose one with --demand")
    return market


def _models(
    market: Scenario,
    schemes: SchemeChoice,
    strategy: Strategies,
    solver: SolverOptions | None,
    seed: int,
    shuffle: bool,
) -> list[MarketModel]:
    house = ClearingHouse(market.fleet, solver)
    return [
        MarketModel(market, scheme, strategy=strategy, seed=seed, shuffle=shuffle, house=house)
        for scheme in choose_schemes(schemes)
    ]


def _run(models: Sequence[MarketModel], rounds: int, progress: Progress) -> None:
    """In lockstep, so that schemes whose bids agree share one clearing."""
    for done in range(rounds):
        progress(done, rounds)
        for model in models:
            model.step()


def _results(command: str, models: Sequence[MarketModel], **settings: int) -> Results:
    parts, first = [model.results() for model in models], models[0]
    return Results(
        command,
        {name: pd.concat([part[name] for part in parts], ignore_index=True) for name in TABLES},
        {
            **parts[0].settings,
            "schemes": {model.iso.scheme.name: model.iso.scheme.summary() for model in models},
            "strategies": {each.unit.name: each.strategy.label for each in first.suppliers},
            "solver": asdict(first.iso.house.options),
            **settings,
        },
    )
