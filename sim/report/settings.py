"""The settings that a reader needs to judge a report."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from sim.records.record import Record
from sim.report.display import heading
from sim.report.study_views import case_titles

_NUMBERS = ("rounds", "burn_in", "demand_levels", "replications", "seed")
_MOST_STRATEGIES = 8


def shown_settings(results: Record) -> dict[str, str]:
    """Text by heading."""
    settings = results.settings.get("experiment") or results.settings
    shown = {heading(key): str(settings[key]) for key in _NUMBERS if key in settings}
    if results.command == "experiment":
        for number, title in case_titles(results).items():
            case = results.settings["cases"][number - 1]
            fields = case["scenario"]
            choices = [fields.get("strategy", {}), *fields.get("strategies", {}).values()]
            names = ", ".join(dict.fromkeys(each.get("name", "truthful") for each in choices))
            shown[f"Case {number}"] = f"{title}. {case['market']} Strategies: {names}."
        return shown
    shown["Market"] = settings["market"]
    if strategies := _count(settings.get("strategies", {})):
        shown["Strategies"] = strategies
    if grid := settings.get("grid"):
        shown["Grid of bids"] = (
            f"{grid['marginal_steps']} values of b by {grid['startup_steps']} of f, from the true "
            f"costs to the caps{', and more below cost' * grid['below_cost']}"
        )
    return shown


def _count(labels: Mapping[str, Any]) -> str:
    counts = Counter(labels.values()).most_common(_MOST_STRATEGIES)
    return "; ".join(f"{count} × {label}" for label, count in counts)
