"""From an experiment's grid to its runs, each with all that it needs and its own seed."""

import copy
import hashlib
import itertools
import json
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from market import InputError, Scheme
from market.pricing import SCHEMES
from market.support.names import unknown_name
from scenarios import Scenario, load_scenario
from scenarios.faults import validated
from scenarios.loading import BUILT_IN
from scenarios.readers.linked_files import with_files_read
from sim.bidding import assign_strategies
from sim.experiments.design import MOST_RUNS, Design
from sim.runs.store import schemes_as_begun, without_wording

_Key = tuple[str, ...]
_HORIZON = ("periods", "period")
_NAME_ONLY = ("strategy", "strategies")


class Case(NamedTuple):
    """One combination of the grid's values, the scheme aside."""

    labels: dict[str, str | float]
    scenario: dict[str, Any]
    """With no reference to a file, and without the fields that are at their defaults."""
    market: str
    adapts: bool
    """Whether any bidder learns."""


class Run(NamedTuple):
    id: str
    case: int
    scheme: str
    replication: int
    seed: int


class Plan(NamedTuple):
    design: Design
    cases: list[Case]
    schemes: dict[str, str]
    """The name of each scheme in results, and the one by which it is loaded."""
    runs: list[Run]


def make_plan(design: Design, folder: Path, out: Path | None = None) -> Plan:
    """Files are looked for in `folder`, and a study to resume in `out`. All faults show here."""
    axes = dict(_axes(design.grid))
    schemes = _schemes(schemes_as_begun(axes.pop(("scheme",), None), out))
    size = math.prod(map(len, axes.values())) * len(schemes) * design.replications
    if size > MOST_RUNS:
        raise InputError(f"{design.name} has {size:,} runs, and the limit is {MOST_RUNS:,}")
    loaded: dict[tuple[Any, ...], Scenario] = {}
    numeric = {key for key, values in axes.items() if set(map(type, values)) <= {int, float}}
    cases = [
        _case(design, dict(zip(axes, values, strict=True)), numeric, folder, loaded)
        for values in itertools.product(*axes.values())
    ]
    runs = []
    for place, case in enumerate(cases):
        market = _digest(without_wording(case.scenario))
        for replication, scheme in itertools.product(range(1, design.replications + 1), schemes):
            # No scheme in the seed, so that all face the same demands.
            seed = int(_digest([design.seed, market, replication])[:15], 16)
            run_id = _digest([case.labels, scheme, replication])[:16]
            runs.append(Run(run_id, place, scheme, replication, seed))
    return Plan(design, cases, schemes, runs)


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def _axes(grid: Mapping[str, Any], prefix: _Key = ()) -> Iterator[tuple[_Key, list[Any]]]:
    for name, values in grid.items():
        key = (*prefix, name) if prefix else tuple(name.split("."))
        if isinstance(values, dict):
            yield from _axes(values, key)
        elif key == ("scheme",) and isinstance(values, str):
            yield key, [values]
        elif not isinstance(values, list) or not values:
            raise InputError(f"grid.{'.'.join(key)} must be a list of values, but is {values!r}")
        elif len(set(map(_label, values))) < len(values):
            raise InputError(f"grid.{'.'.join(key)} lists a value twice")
        else:
            yield key, values


def _schemes(chosen: list[Scheme]) -> dict[str, str]:
    return {
        scheme.name: scheme.name
        if SCHEMES.get(scheme.name) is type(scheme)
        else f"{type(scheme).__module__}:{type(scheme).__qualname__}"
        for scheme in chosen
    }


def _label(value: object) -> str:
    if isinstance(value, dict):
        return " ".join(
            _label(part) if key in ("name", "distribution") else f"{key}={_label(part)}"
            for key, part in value.items()
        )
    return f"[{', '.join(map(_label, value))}]" if isinstance(value, list) else str(value)


def _case(
    design: Design,
    values: dict[_Key, Any],
    numeric: set[_Key],
    folder: Path,
    loaded: dict[tuple[Any, ...], Scenario],
) -> Case:
    labels = {
        ".".join(key): value if key in numeric else _label(value) for key, value in values.items()
    }
    changes = {tuple(key.split(".")): value for key, value in design.settings.items()} | values
    name = str(changes.pop(("scenario",), design.scenario))
    horizon = {key: changes.pop((key,), None) for key in _HORIZON}
    if any(type(number) not in (int, type(None)) for number in horizon.values()):
        raise InputError(f"periods and period must be whole numbers, but are {horizon}")
    if (source := (name, *horizon.values())) not in loaded:
        loaded[source] = load_scenario(name if name in BUILT_IN else folder / name, **horizon)
    fields = _portable(loaded[source])
    if ("strategy",) in changes:  # as on the command line, it is for every supplier
        fields.pop("strategies", None)
    for key in sorted(changes, key=len):
        _set(fields, key, copy.deepcopy(changes[key]))
    where = ", ".join([design.name, *(f"{key} = {label}" for key, label in labels.items())])
    scenario = validated(Scenario, with_files_read(fields, folder, where), where, strict=True)
    loaded[source].with_demand(scenario.demand).demands()
    adapts = any(strategy.adapts for strategy in assign_strategies(scenario))
    return Case(
        labels, _portable(scenario) | {"notes": scenario.all_notes()}, scenario.outline(), adapts
    )


def _portable(scenario: Scenario) -> dict[str, Any]:
    return scenario.model_dump(mode="json", exclude_defaults=True)


def _set(fields: dict[str, Any], key: _Key, value: object) -> None:
    """A supplier is found by its name, as in `suppliers.Coal.startup_cost`."""
    holder: Any = fields
    for depth, step in enumerate(key[:-1]):
        if depth == 1 and key[0] == "suppliers":
            by_name = {supplier["name"]: supplier for supplier in holder}
            if step not in by_name:
                raise unknown_name("supplier", step, by_name)
            holder = by_name[step]
            continue
        if key[0] in _NAME_ONLY and isinstance(holder.get(step), str):
            holder[step] = {"name": holder[step]}
        holder = holder.setdefault(step, {})
        if not isinstance(holder, dict) and (depth, step, len(key)) != (0, "suppliers", 3):
            raise InputError(f"{'.'.join(key)} is not a setting of a scenario")
    holder[key[-1]] = value
