"""What `validate` prints: a market as it was understood."""

import sys
from collections.abc import Iterator

import pandas as pd

from market import Auction, InputError
from market.bids import truthful_bids
from scenarios import Scenario
from sim.bidding import assign_strategies
from sim.cli.network_summary import check_islands, network_outline, network_views
from sim.cli.options import Format
from sim.cli.output import print_table
from sim.cli.terminal import print_view
from sim.report.display import View

_MOST_UNITS_TO_TRY, _MOST_BUSES_TO_TRY = 30, 120  # on a network, where a solve may be long


def print_market(scenario: Scenario, output_format: Format) -> None:
    strategies = iter(each.label for each in assign_strategies(scenario))
    units, buyers, stores = (rows(scenario, strategies) for rows in (_units, _buyers, _stores))
    notes = [*scenario.all_notes(), *_overview(scenario)]
    if output_format is Format.TABLE:
        hours = dict.fromkeys(units.filter(regex="^time_"), "Int64")
        tables = {"unit": units.astype(hours), "buyer": buyers, "store": stores}
        views = [_view(scenario, noun, table) for noun, table in tables.items() if len(table)]
        for view in [*network_views(scenario), *(View(*each) for each in views[:-1])]:
            print_view(view)
        print_view(View(*views[-1], "\n".join(notes)))
    else:
        print_table(_as_one_table(units, buyers, stores), output_format, notes)
    sys.stdout.flush()
    _check_demand(scenario)


def _view(scenario: Scenario, noun: str, table: pd.DataFrame) -> tuple[str, pd.DataFrame]:
    shown = table.dropna(axis="columns", how="all")
    wrapping = shown["strategy"].str.replace(",", ", ")
    plural = "s" * (len(table) != 1)
    return f"{scenario.name}: {len(table):,} {noun}{plural}", shown.assign(strategy=wrapping)


def _as_one_table(units: pd.DataFrame, buyers: pd.DataFrame, stores: pd.DataFrame) -> pd.DataFrame:
    if buyers.empty and stores.empty:
        return units
    kinds = {"supplier": units, "buyer": buyers, "store": stores}
    parts = [table.assign(kind=kind) for kind, table in kinds.items() if len(table)]
    return pd.DataFrame(row for part in parts for row in part.to_dict("records"))


def _buyers(scenario: Scenario, strategies: Iterator[str]) -> pd.DataFrame:
    return pd.DataFrame(
        {"name": each.name, "max_quantity": max(each.quantities)}
        | {"min_quantity": each.min_quantity, "value": each.value}
        | {"firm": each.firm, "strategy": next(strategies)}
        | _place(scenario, each.bus)
        for each in scenario.buyers
    )


def _stores(scenario: Scenario, strategies: Iterator[str]) -> pd.DataFrame:
    return pd.DataFrame(
        each.model_dump(exclude={"bus", "firm"})
        | ({"final_energy": each.initial_energy} if each.final_energy is None else {})
        | {"firm": each.firm, "strategy": next(strategies)}
        | _place(scenario, each.bus)
        for each in scenario.stores
    )


def _place(scenario: Scenario, bus: str | None) -> dict[str, str]:
    return {"bus": bus or scenario.buses[0].name} if scenario.buses else {}


def _units(scenario: Scenario, strategies: Iterator[str]) -> pd.DataFrame:
    fields = [each for each in scenario.suppliers for _ in range(each.count)]
    return pd.DataFrame(
        {
            "name": unit.name,
            "capacity": unit.capacity,
            "min_output": unit.min_output,
            "startup_cost": cost.startup,
            "marginal_cost": cost.marginal,
            "firm": unit.firm,
            "strategy": next(strategies),
        }
        | _place(scenario, unit.bus)
        | {name: getattr(given, name) for name in given.time_fields_set if scenario.day}
        for given, unit, cost in zip(fields, scenario.fleet.units, scenario.costs, strict=False)
    )


def _overview(scenario: Scenario) -> list[str]:
    capacity = f"{_capacity(scenario, 'supplier'):,.12g} MW"
    if scenario.stores:
        capacity += f", and {_capacity(scenario, 'store'):,.12g} MW of stores"
    lines = [
        f"Capacity: {capacity}. Demand: {scenario.total_demand or 'none; give --demand'}.",
        f"Bids: {scenario.caps}.",
    ]
    if network := scenario.fleet.network:
        lines += network_outline(network)
    if any(each.no_load_cost or each.piecewise_production for each in scenario.suppliers):
        lines.append("The start-up cost shown is that of a hot start, plus one hour at no load.")
    return lines


def _capacity(scenario: Scenario, *kinds: str) -> float:
    return sum(unit.capacity for unit in scenario.fleet.units if unit.kind in kinds)


def _check_demand(scenario: Scenario) -> None:
    """As far as that takes no long solve."""
    is_constant = scenario.total_demand and scenario.total_demand.constant is not None
    if network := scenario.fleet.network:
        if (is_constant or scenario.day) and not scenario.shed_load:
            for demand in scenario.days() or [next(scenario.demands())]:
                check_islands(scenario.fleet, network, demand)
        if len(scenario.fleet) > _MOST_UNITS_TO_TRY or len(network.buses) > _MOST_BUSES_TO_TRY:
            return
    if is_constant:
        bids = truthful_bids(scenario.costs)
        _ = Auction(scenario.fleet, bids, next(scenario.demands())).schedule
    elif scenario.day and not scenario.shed_load:
        capacity = _capacity(scenario, "supplier", "store")
        days = [each.load for each in scenario.days()]
        if (peak := max(load := max(days, key=max))) > capacity:
            when = f"{load.index(peak) + 1}" + f" of day {days.index(load) + 1}" * (len(days) > 1)
            raise InputError(f"demand {peak:,.12g} in period {when} is above all capacity")
