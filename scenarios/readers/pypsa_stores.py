"""The storage units of a PyPSA network as stores."""

from collections.abc import Collection
from typing import Any

import numpy as np

from market.support.arrays import Floats
from scenarios.readers.pypsa_components import Components

_EFFICIENCIES = {
    "charge_efficiency": "efficiency_store",
    "discharge_efficiency": "efficiency_dispatch",
}
_SOLVER_NOISE = 1e-3  # MWh
_READING = (
    "a storage unit may end empty, as in PyPSA. Its charge plus its discharge in an hour is at "
    "most its power. PyPSA limits each alone, so where a price is negative it may waste more "
    "energy, and find a lower cost"
)


def stores_of(units: Components, generators: Components) -> list[dict[str, Any]]:
    if not units.names:
        return []
    size, most, least = map(units.constant, ("p_nom", "p_max_pu", "p_min_pu"))
    hours, cost = units.constant("max_hours"), units.constant("marginal_cost")
    for name, values in (("p_nom", size), ("p_max_pu", most), ("max_hours", hours)):
        units.refuse((values < 0) | np.isinf(values), f"{name} is negative or infinite")
    units.refuse(
        (np.abs(most + least) > 0) & (size > 0),
        "p_min_pu is not minus p_max_pu, and unequal charge and discharge power is not modelled",
    )
    units.refuse(cost < 0, "marginal_cost is negative, which pays it to charge while it discharges")
    fields = {"power": size * most, "energy": size * hours, "marginal_cost": cost}
    for field, name in _EFFICIENCIES.items():
        fields[field] = share = units.constant(name)
        units.refuse((share <= 0) | (share > 1), f"{name} should be above 0 and at most 1")
    fields["initial_energy"] = _initial_energy(units, generators, fields["energy"])
    units.findings.notes.append(_READING)
    names = _names(units, set(generators.names))
    return [
        {"name": name, "bus": bus, "final_energy": 0.0}
        | {field: float(values[place]) for field, values in fields.items()}
        for place, (name, bus) in enumerate(zip(names, units.static["bus"], strict=True))
    ]


def _names(units: Components, taken: Collection[str]) -> list[str]:
    """PyPSA's are unique only within a kind."""
    is_shared = any(name in taken for name in units.names)
    return [f"{units.kind} {name}" if is_shared else name for name in units.names]


def _initial_energy(units: Components, generators: Components, energy: Floats) -> Floats:
    name, held = "state_of_charge_initial", _solved_before(units, generators)
    if held is None:
        held = units.constant(name)
    else:
        name = "state_of_charge before that day"
    within: Floats = held.clip(0, np.maximum(energy, 0))
    units.refuse(np.abs(held - within) > _SOLVER_NOISE, f"{name} is outside 0 to p_nom × max_hours")
    return within


def _solved_before(units: Components, generators: Components) -> Floats | None:
    """What each held when the day began, where the network has a solution for earlier snapshots."""
    snapshots, notes = units.whole.snapshots, units.findings.notes
    if not (start := snapshots.get_loc(units.snapshots[0])):
        return None
    if (levels := units.whole.dynamic["state_of_charge"]).empty:
        notes.append(
            "the network holds no solved state_of_charge, so storage starts the day from "
            "state_of_charge_initial, as in PyPSA"
        )
        return None
    last = snapshots[start - 1 : start]
    held: Floats = np.array(levels.reindex(last, columns=units.static.index), float)[0]
    # PyPSA fills what it has not solved with zeros, which would pass for empty stores.
    outputs = (each.whole.dynamic["p"].reindex(last) for each in (generators, units))
    is_solved = any(np.nan_to_num(np.array(each, float)).any() for each in (held, *outputs))
    cause = f"the solution does not reach {last[0]}: solve up to that day"
    units.refuse(np.isnan(held) | (not is_solved), cause)
    notes.append("storage starts the day from the network's solved state_of_charge before it")
    return held
