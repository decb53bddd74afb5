"""What `validate` says of a network."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from market import Demand, Fleet, InputError
from market.support.arrays import Flags, Floats
from market.system.network import Network
from scenarios import Scenario
from sim.report.display import View

_MOST_ROWS = 30
_MOST_NAMED = 5
_ROUNDING = 1e-6  # MW


def network_views(scenario: Scenario) -> Iterator[View]:
    """The buses and the lines, where they are few."""
    if not (network := scenario.fleet.network):
        return
    if len(network.buses) <= _MOST_ROWS:
        has_total = scenario.day or (scenario.demand and scenario.demand.constant is not None)
        load = network.load(next(scenario.demands())) if has_total else network.demands
        buses = {
            "bus": network.buses,
            "peak_demand" if load.shape[1] > 1 else "demand": load.max(axis=1),
            "capacity": _capacities(scenario.fleet, network, "supplier"),
        }
        island = {"island": network.islands + 1} if network.islands.any() else {}
        yield View(f"{scenario.name}: buses", pd.DataFrame(buses | island))
    if 0 < len(network.lines) <= _MOST_ROWS:
        yield View(f"{scenario.name}: lines", _lines(network))


def network_outline(network: Network) -> list[str]:
    links, sizes = int(network.is_link.sum()), np.bincount(network.islands)
    counts = [
        _counted(len(network.buses), "bus", "buses"),
        _counted(len(network.lines) - links, "line", "lines"),
        _counted(links, "link", "links"),
        _counted(len(sizes), "island", "islands"),
    ]
    sentences = [f"Network: {', '.join(counts)}."]
    if unlimited := int(np.isinf(network.limits).sum()):
        sentences.append(f"Lines and links with no limit: {unlimited:,}.")
    if len(sizes) > 1:
        cut_off = _named(network, network.islands != sizes.argmax())
        sentences.append(f"Cut off from the largest island: {cut_off}.")
    return sentences


def check_islands(fleet: Fleet, network: Network, demand: Demand) -> None:
    """Each must have the capacity for its own demand, whatever its lines can carry.

    A store counts by its power.
    """
    capacities = np.bincount(network.islands, _capacities(fleet, network, "supplier", "store"))
    for period, load in enumerate(network.load(demand).T, start=1):
        loads = np.bincount(network.islands, load)
        for island in np.flatnonzero(loads > capacities + _ROUNDING):
            when = f" in period {period}" * (demand.periods > 1)
            where = f" on the island of {_named(network, network.islands == island)}"
            raise InputError(
                f"demand {loads[island]:,.12g}{when} is above all capacity"
                f"{where * (len(loads) > 1)}, which is {capacities[island]:,.12g} MW"
            )


def _lines(network: Network) -> pd.DataFrame:
    columns = {
        "line": [line.name for line in network.lines],
        "from_bus": [line.from_bus for line in network.lines],
        "to_bus": [line.to_bus for line in network.lines],
        "reactance": [
            f"{line.reactance:g}" if line.reactance else "link" for line in network.lines
        ],
        "limit": network.limits,
    }
    lines = pd.DataFrame(columns)
    if (network.min_flows != -network.limits).any():
        lines["min_flow"] = network.min_flows
    if network.shift_flows.any():
        lines["shift_flow"] = network.shift_flows
    return lines.replace([np.inf, -np.inf], np.nan)


def _capacities(fleet: Fleet, network: Network, *kinds: str) -> Floats:
    capacities = np.zeros(len(network.buses))
    for unit in (each for each in fleet.units if each.kind in kinds):
        capacities[network.position[unit.bus] if unit.bus else 0] += unit.capacity
    return capacities


def _named(network: Network, is_meant: Flags) -> str:
    places = np.flatnonzero(is_meant)
    names = ", ".join(repr(network.buses[place]) for place in places[:_MOST_NAMED])
    return names + f" and {len(places) - _MOST_NAMED:,} more" * (len(places) > _MOST_NAMED)


def _counted(number: int, one: str, several: str) -> str:
    return f"{number:,} {one if number == 1 else several}"
