"""The settings that a reader needs to judge a report."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from scenarios import Scenario
from sim.report.display import heading
from sim.report.study_views import case_titles
from sim.results import Results

_NUMBERS = ("rounds", "burn_in", "replications", "seed")
_MOST_STRATEGIES = 8


def shown_settings(results: Results) -> dict[str, str]:
    """Text by heading."""
    settings = results.settings.get("experiment") or results.settings
    shown = {heading(key): str(settings[key]) for key in _NUMBERS if key in settings}
    if results.command == "experiment":
        for number, title in case_titles(results).items():
            market = Scenario.model_validate(results.settings["cases"][number - 1]["scenario"])
            choices = [market.strategy, *market.strategies.values()]
            strategies = ", ".join(dict.fromkeys(choice.name for choice in choices))
            shown[f"Case {number}"] = f"{title}. {_describe(market)} Strategies: {strategies}."
        return shown
    shown["Market"] = _describe(Scenario.model_validate(settings["scenario"]))
    if strategies := _count(settings.get("strategies", {})):
        shown["Strategies"] = strategies
    if grid := settings.get("grid"):
        shown["Grid of bids"] = (
            f"{grid['marginal_steps']} values of b by {grid['startup_steps']} of f, from the true "
            f"costs to the caps{', and more below cost' * grid['below_cost']}"
        )
    return shown


def _describe(market: Scenario) -> str:
    return f"{len(market.fleet):,} units. Demand: {market.demand}. Bids: {market.caps}."


def _count(labels: Mapping[str, Any]) -> str:
    counts = Counter(labels.values()).most_common(_MOST_STRATEGIES)
    return "; ".join(f"{count} × {label}" for label, count in counts)
