"""Holding a trial, or what is left of it."""

import tempfile
import warnings
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from market import InputError, SolverOptions, UnsolvedError
from market.pricing import SchemeChoice
from scenarios import Scenario, load_scenario
from scenarios.loading import ScenarioSource
from sim.model import MarketModel
from sim.progress import Progress, no_progress
from sim.records.storage import read_manifest
from sim.results import Results
from sim.runs.store import failure_file, open_store, schemes_as_begun, without_wording
from sim.runs.work import Workers, carry_out, conclude
from sim.studies.demands import parse_spread
from sim.trials.docket import SAMPLE, Docket
from sim.trials.hearing import STARTS, Hearing, is_played_in_turns, truthful_auction, venue
from sim.trials.responses import TURNS_EACH, players_of
from sim.trials.verdicts import TABLES, read_trial

_FEWEST_ROUNDS, _ROUNDS, _MOST_ROUNDS = 4, 12_800, 10**9
_MOST_LEVELS = SAMPLE // 20
_MOST_UNITS = 2_000
_ON_MUST_RUN = (
    "Must-run units ({:,}) run whatever they bid, so their owners have market power, "
    "even those that are not pivotal."
)
_ON_THE_GAP = (
    "A trial clears this day hundreds of times, which at the default gap may take days. "
    "Try --gap 0.03: the verdict allows for the solver's noise."
)
_SMALL_WORK = 20  # units times runs


def trial(
    scenario: ScenarioSource,
    demand: float | Sequence[float] | Mapping[str, Any] | str | PathLike[str] | None = None,
    *,
    schemes: SchemeChoice = None,
    demand_levels: int = 1,
    rounds: int | None = None,
    seed: int = 0,
    solver: SolverOptions | None = None,
    out: str | PathLike[str] | None = None,
    workers: int | Literal["auto"] | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> Results:
    """What buyers pay under each scheme once every owner bids for profit.

    Play stops when it has settled, or after `rounds`: by default 12,800, or over a day eight turns
    for each firm. A `demand` such as "40:120" is a range to draw from, and owners know which of
    `demand_levels` bands it is in. The folder `out` gets the runs and the report, and the same call
    resumes it. `workers` and `scheduler` are as for `experiment`.
    """
    (pool := Workers(workers, scheduler)).check()
    market = load_scenario(scenario).with_demand(
        parse_spread(demand) if isinstance(demand, str) else demand
    )
    chosen, solver = (
        schemes_as_begun(schemes, Path(out) if out else None),
        solver or SolverOptions(),
    )
    if rounds is None:
        rounds = TURNS_EACH * len(players_of(market)) if is_played_in_turns(market) else _ROUNDS
    _check(market, demand_levels, rounds, seed, solver)
    fields = market.model_dump(mode="json", exclude_defaults=True)
    numbers = {"demand_levels": int(demand_levels), "rounds": int(rounds), "seed": int(seed)}
    hearings = {
        f"{place}-{start}": Hearing(fields, scheme, start, **numbers, solver=solver)
        for place, scheme in enumerate(chosen, start=1)
        for start in STARTS
    }
    settings = {
        "scenario": {"name": market.name} | fields,
        "market": market.outline(),
        "notes": _notes(market),
        "schemes": {scheme.name: scheme.summary() for scheme in chosen},
        "solver": asdict(solver),
        "method": "best responses" if is_played_in_turns(market) else "no-regret",
        **numbers,
    }
    runs = [{"id": key, "scheme": h.scheme.name, "start": h.start} for key, h in hearings.items()]
    with nullcontext(out) if out else tempfile.TemporaryDirectory() as place:
        folder = Path(place)
        with open_store(folder, "trial", settings, runs, _essence) as store:
            tasks = {run: task for run, task in hearings.items() if not store.is_finished(run)}
            is_small = (
                len(tasks) * len(market.fleet) <= _SMALL_WORK
                and truthful_auction(market).backend.clears_in_bulk
            )
            try:
                carry_out(tasks, store, pool, is_small, progress)
            finally:
                venue.cache_clear()
            _raise_failures(folder, tasks)
            results = read_trial(folder, read_manifest(folder))
            if out:
                conclude(results, folder, TABLES)
    return results


def _check(
    market: Scenario, demand_levels: int, rounds: int, seed: int, solver: SolverOptions
) -> None:
    if len(market.fleet) > _MOST_UNITS:
        raise InputError(f"a trial takes up to {_MOST_UNITS:,} units, not {len(market.fleet):,}")
    for name, number, least, most in (
        ("demand levels", demand_levels, 1, _MOST_LEVELS),
        ("rounds", rounds, _FEWEST_ROUNDS, _MOST_ROUNDS),
    ):
        if number not in range(least, most + 1):
            raise InputError(f"{name} must be from {least} to {most:,}, but is {number!r}")
    model = MarketModel(market, "marginal", strategy="truthful", seed=seed, solver=solver)
    if is_played_in_turns(market):
        players_of(market)
        if solver.gap is None and truthful_auction(market).start_budget().gap:
            warnings.warn(_ON_THE_GAP, stacklevel=3)
        return _check_days(model)
    for model.next_demand in Docket(market, rounds, seed).sample:
        model.step()
        if not model.failure and model.latest_auction().has_trade:
            return None
    raise model.failure or InputError("a trial needs some demand, or nothing can be priced")


def _check_days(model: MarketModel) -> None:
    days = model.market.days()
    for number, model.next_demand in enumerate(days, start=1):
        model.step()
        if model.failure:
            raise type(model.failure)(f"day {number}: " * (len(days) > 1) + str(model.failure))


def _notes(market: Scenario) -> list[str]:
    notes = [f"The results depend on the bid caps: {market.caps}.", *market.all_notes()]
    if market.strategies or market.strategy.name != "truthful":
        notes.append("The scenario's strategies are set aside: every owner bids for profit.")
    owners = players_of(market) if is_played_in_turns(market) else market.fleet.units_by_owner
    played = [market.fleet.units[unit] for owned in owners.values() for unit in owned]
    if fringe := len(market.fleet) - len(played):
        notes.append(f"Units outside the firms ({fringe:,}) bid their costs.")
    if forced := sum(unit.dynamics.must_run for unit in played):
        notes.append(_ON_MUST_RUN.format(forced))
    return notes


def _essence(settings: dict[str, Any]) -> dict[str, Any]:
    numbers = {key: settings[key] for key in ("demand_levels", "rounds", "seed", "solver")}
    market = without_wording(settings["scenario"])
    return numbers | {"schemes": list(settings["schemes"]), "its scenario": market}


def _raise_failures(folder: Path, hearings: Mapping[str, Hearing]) -> None:
    for run, hearing in hearings.items():
        if (failure := failure_file(folder, run)).exists():
            cause = failure.read_text(encoding="utf-8")
            raise UnsolvedError(f"{hearing.scheme.name} failed from {hearing.start} bids: {cause}")
