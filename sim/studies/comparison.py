"""What all studies share: one model for each scheme, and the record of their settings."""

from collections.abc import Sequence
from typing import Any

from market import InputError, SolverOptions, choose_schemes
from market.bids import truthful_bids
from market.clearing_house import REMEMBERED, ClearingHouse
from market.gaming.sparing import SPARING_NOTE
from market.pricing import SchemeChoice
from scenarios import Scenario, load_scenario
from scenarios.loading import ScenarioSource
from sim.bidding import Strategies
from sim.model import MarketModel
from sim.progress import Progress, no_progress

_MOST_CELLS = 6_000_000  # of the schedules that a search remembers: some hundreds of MB
_MOST_REMEMBERED = 4096


def models_for(
    market: Scenario,
    schemes: SchemeChoice,
    strategy: Strategies,
    solver: SolverOptions | None,
    seed: int = 0,
    shuffle: bool = False,
    house: ClearingHouse | None = None,
) -> list[MarketModel]:
    house = house or ClearingHouse(market.fleet, solver, truthful_bids(market.costs))
    return [
        MarketModel(market, scheme, strategy=strategy, seed=seed, shuffle=shuffle, _house=house)
        for scheme in choose_schemes(schemes)
    ]


def house_for_search(market: Scenario, solver: SolverOptions | None) -> ClearingHouse:
    """It remembers many auctions, since each scheme's search asks for much the same ones."""
    cells = max(len(market.fleet), len(market.lines)) * len(market.day or [0])
    remembered = min(max(_MOST_CELLS // cells, REMEMBERED), _MOST_REMEMBERED)
    return ClearingHouse(market.fleet, solver, truthful_bids(market.costs), remembered)


def at_one_demand(scenario: ScenarioSource, demand: object) -> Scenario:
    """The scenario for a study of a single auction."""
    market = load_scenario(scenario).with_demand(demand)
    if (count := len(market.days())) > 1:
        raise InputError(
            f"{market.name} has {count:,} days, and this is a single auction. Write one of them "
            "as demand.day, or give --demand with a table and --date. simulate and trial take all."
        )
    if market.demand is not None and not market.demand.is_constant:
        raise InputError(
            f"the demand of {market.name} varies by round, and this is a single auction. Give one "
            "number as the demand, or use sweep or simulate. For the hours of a day-ahead market, "
            'write demand = { day = "load.csv" } in a scenario, or pick a day with --date.'
        )
    return market


def clear_once(models: Sequence[MarketModel], progress: Progress = no_progress) -> None:
    """One round under each scheme. Raises the reason if it does not clear."""
    for done, model in enumerate(models):
        progress(done, len(models))
        model.step()
        if model.failure:
            raise model.failure


def settings_of(models: Sequence[MarketModel], **more: Any) -> dict[str, Any]:
    first = models[0]
    schemes = {model.iso.scheme.name: model.iso.scheme.summary() for model in models}
    settings = {**first.results(last=1).settings, "schemes": schemes, **more}
    learners = {each.strategy.name for each in first.participants if each.strategy.adapts}
    notes = [_on_caps(first)] * bool(learners)
    if learners and not first.iso.shuffle:  # which only a simulation does
        notes.insert(
            0,
            f"These are early bids of {' and '.join(sorted(learners))}, made before it has "
            "learned, and may be random. Use simulate, or the strategy truthful.",
        )
    return settings | {"notes": notes + settings["notes"]}


def search_settings(models: Sequence[MarketModel], **more: Any) -> dict[str, Any]:
    """Of a study that looks for better bids."""
    settings = settings_of(models, **more)
    is_quick = models[0].latest_auction().backend.clears_quickly
    notes = [*[SPARING_NOTE] * (not is_quick), _on_caps(models[0]), *settings["notes"]]
    return settings | {"notes": list(dict.fromkeys(notes))}


def _on_caps(model: MarketModel) -> str:
    return f"The results depend on the bid caps: {model.market.caps}."
