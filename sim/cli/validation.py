"""What `validate` prints: a market as it was understood."""

import sys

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
    units = _units(scenario)
    notes = [*scenario.all_notes(), *_overview(scenario)]
    if output_format is Format.TABLE:
        hours = dict.fromkeys(units.filter(regex="^time_"), "Int64")
        shown = units.astype(hours).dropna(axis="columns", how="all")
        shown["strategy"] = shown["strategy"].str.replace(",", ", ")  # so that it can wrap
        for view in network_views(scenario):
            print_view(view)
        print_view(View(f"{scenario.name}: {len(units):,} units", shown, "\n".join(notes)))
    else:
        print_table(units, output_format, notes)
    sys.stdout.flush()
    _check_demand(scenario)


def _units(scenario: Scenario) -> pd.DataFrame:
    fields = [each for each in scenario.suppliers for _ in range(each.count)]
    return pd.DataFrame(
        {
            "name": unit.name,
            "capacity": unit.capacity,
            "min_output": unit.min_output,
            "startup_cost": cost.startup,
            "marginal_cost": cost.marginal,
            "firm": unit.firm,
            "strategy": strategy.label,
        }
        | ({"bus": unit.bus or scenario.buses[0].name} if scenario.buses else {})
        | {name: getattr(given, name) for name in given.time_fields_set if scenario.day}
        for unit, cost, strategy, given in zip(
            scenario.fleet.units, scenario.costs, assign_strategies(scenario), fields, strict=True
        )
    )


def _overview(scenario: Scenario) -> list[str]:
    caps, capacity = scenario.caps, sum(unit.capacity for unit in scenario.fleet.units)
    lines = [
        f"Capacity: {capacity:,.12g} MW. Demand: {scenario.total_demand or 'none; give --demand'}.",
        f"Bids: {caps}.",
    ]
    if network := scenario.fleet.network:
        lines += network_outline(network)
    if any(each.no_load_cost or each.piecewise_production for each in scenario.suppliers):
        lines.append("The start-up cost shown is that of a hot start, plus one hour at no load.")
    return lines


def _check_demand(scenario: Scenario) -> None:
    """As far as that takes no long solve."""
    is_constant = scenario.total_demand and scenario.total_demand.constant is not None
    if network := scenario.fleet.network:
        if is_constant or scenario.day:
            check_islands(scenario.fleet, network, next(scenario.demands()))
        if len(scenario.fleet) > _MOST_UNITS_TO_TRY or len(network.buses) > _MOST_BUSES_TO_TRY:
            return
    if is_constant:
        bids = truthful_bids(scenario.costs)
        _ = Auction(scenario.fleet, bids, next(scenario.demands())).schedule
    elif scenario.day:
        capacity = sum(unit.capacity for unit in scenario.fleet.units)
        if (peak := max(scenario.day)) > capacity:
            period = scenario.day.index(peak) + 1
            raise InputError(f"demand {peak:,.12g} in period {period} is above all capacity")
