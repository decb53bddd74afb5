"""Decides which strategy each supplier of a scenario follows."""

from collections.abc import Mapping

from agents import Strategy, make_strategy
from market import InputError
from market.support.names import unknown_name
from scenarios import Scenario
from scenarios.schema import StrategyChoice

Strategies = str | Strategy | Mapping[str, str | Strategy] | None


def assign_strategies(scenario: Scenario, override: Strategies = None) -> list[Strategy]:
    """One for each unit. `override` serves all, or maps names of suppliers and firms to some."""
    names_by_unit = scenario.names_by_unit()
    if override is not None and not isinstance(override, Mapping):
        return [_built(override)] * len(names_by_unit)
    known = dict.fromkeys(name for names in names_by_unit for name in names)
    for name in (override or {}).keys() - known.keys():
        raise unknown_name("supplier or firm", name, known)
    layers = [
        {name: _built(choice) for name, choice in layer.items()}
        for layer in (override or {}, scenario.strategies)
    ]
    default = _built(scenario.strategy)
    return [
        next((layer[name] for layer in layers for name in names if name in layer), default)
        for names in names_by_unit
    ]


def _built(choice: str | Strategy | StrategyChoice) -> Strategy:
    if isinstance(choice, str):
        return make_strategy(choice)
    if isinstance(choice, StrategyChoice):
        return make_strategy(choice.name, **choice.parameters)
    if not isinstance(choice, Strategy):
        raise InputError(f"{choice!r} is neither a strategy's name nor an instance of Strategy")
    return choice
