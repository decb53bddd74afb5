"""What buyers and stores cannot do in the periods of their market, found while rows are known."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pydantic import BaseModel

from scenarios.demand import DemandProcess
from scenarios.network import Bus, total_demand
from scenarios.two_sided import Buyer, Store


class _Parts(BaseModel):
    demand: DemandProcess | None = None
    buses: list[Bus] = []
    buyers: list[Buyer] = []
    stores: list[Store] = []


def period_faults(fields: Mapping[str, Any]) -> Iterator[tuple[str, int, str]]:
    """Each with its key in the scenario's `fields`, and its place in that list."""
    if not (fields.get("buyers") or fields.get("stores")):
        return
    try:
        parts = _Parts.model_validate(fields)
        demand = parts.demand or total_demand(parts.buses, parts.buyers)
    except ValueError:  # which the scenario's own check reports in full
        return
    if demand is None:
        return
    sides: dict[str, Sequence[Buyer | Store]] = {"buyers": parts.buyers, "stores": parts.stores}
    for key, entries in sides.items():
        for place, entry in enumerate(entries):
            for fault in entry.faults_over(len(demand.first_day or [0])):
                yield key, place, f"{entry.kind} {entry.name!r}: {fault}"
