"""The generators of a PyPSA network as suppliers."""

import math
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import numpy as np

from market.support.arrays import Flags, Floats
from scenarios.readers.pypsa_components import Components
from scenarios.readers.pypsa_export import Series
from scenarios.readers.pypsa_generator import DEFAULTS, FLAGS, Generator

_IN_OWN_UNIT = ("p_nom", "p_nom_mod", "p_set", "p_init", "e_sum_min", "e_sum_max")
_NO_OUTPUT = 1e-3  # MW; a solver may leave less on a unit that is off
_NO_LIMIT = {"e_sum_min": -math.inf, "e_sum_max": math.inf}


def suppliers_of(generators: Components) -> tuple[list[dict[str, Any]], bool]:
    """And whether they make a day, as even one snapshot does if a unit's past bears on it."""
    read = dict(_generators(generators))
    periods = len(generators.snapshots)
    has_past = any(each.has_past for each in read.values())
    is_day = periods > 1 or has_past
    buses = dict(zip(generators.names, generators.static["bus"], strict=True))
    suppliers, faults, remarks = [], defaultdict(list), defaultdict(list)
    for name, generator in read.items():
        causes = [f"{o.attribute} {o.cause}" for o in generator.obstacles() if o.market != "period"]
        for cause in dict.fromkeys([*causes, *generator.faults()]):
            faults[cause].append(name)
        for remark in generator.remarks(may_be_one_period=False):
            remarks[remark].append(name)
        suppliers.append({"name": name, "bus": buses[name]} | _fields(generator, is_day))
    for cause, names in faults.items():
        generators.refuse_named(names, cause)
    for remark, names in remarks.items():
        generators.note_named(names, remark)
    if has_past and periods == 1:
        generators.findings.notes.append(
            "the one snapshot is a day of one period, to keep the initial states; "
            "--period 1 drops them"
        )
    return suppliers, is_day


def _fields(generator: Generator, is_day: bool) -> dict[str, Any]:
    fields = generator.fields()
    if not generator.has_past and "capacity_by_period" not in fields:
        if not is_day:
            return fields | {"must_run": True}  # PyPSA never switches it off
        del fields["must_run"]
        fields["capacity_by_period"] = [fields["capacity"]] * generator.periods
        fields["min_output_by_period"] = [fields.pop("min_output")] * generator.periods
    if not any(fields.get("min_output_by_period", [])):
        fields.pop("min_output_by_period", None)
    hours = {name: int(value) for name, value in fields.items() if isinstance(value, Decimal)}
    return fields | hours


def _generators(generators: Components) -> Iterator[tuple[str, Generator]]:
    numbers = {name: generators.series(name) for name in DEFAULTS}
    flags = {name: generators.static[name].to_numpy(bool) for name in FLAGS}
    _take_state_from_solution(generators, numbers)
    _scale_to_megawatts(generators, numbers)
    numbers["shut_down_cost"][:, ~flags["committable"]] = 0
    is_sound = np.ones(len(generators.names), np.bool_)
    for name, values in numbers.items():
        values[values == _NO_LIMIT.get(name, math.nan)] = math.nan
        is_bad = (np.isinf(values) if DEFAULTS[name] is None else ~np.isfinite(values)).any(axis=0)
        generators.refuse(is_bad, f"{name} is blank or not finite")
        is_sound &= ~is_bad
    exact = {name: _exact(values) for name, values in numbers.items()}
    for place in np.flatnonzero(is_sound):
        series = {name: by_generator[place] for name, by_generator in exact.items()}
        own_flags = {name: bool(values[place]) for name, values in flags.items()}
        yield generators.names[place], Generator(series, own_flags, len(generators.snapshots))


def _exact(values: Floats) -> list[Series]:
    """By generator, with one value where it does not vary."""
    is_constant = ((values == values[0]) | (np.isnan(values) & np.isnan(values[0]))).all(axis=0)
    kept = (own[:1] if is_same else own for own, is_same in zip(values.T, is_constant, strict=True))
    return [[None if math.isnan(v) else Decimal(repr(v)) for v in own.tolist()] for own in kept]


def _scale_to_megawatts(generators: Components, numbers: dict[str, Floats]) -> None:
    """A positive `sign` is a unit of power, such as 0.001 for kW."""
    scale = np.where(numbers["sign"] > 0, numbers["sign"], 1.0)
    generators.note(scale[0] != 1, "scaled to MW by sign")
    for name in _IN_OWN_UNIT:
        numbers[name] *= scale
    numbers["marginal_cost"] /= scale
    numbers["sign"] /= scale


def _take_state_from_solution(generators: Components, numbers: dict[str, Floats]) -> None:
    """As PyPSA does for later snapshots, where the network holds a solution for earlier ones."""
    solved, notes = generators.whole.dynamic, generators.findings.notes
    snapshots, names = generators.whole.snapshots, generators.static.index
    is_committable = generators.static["committable"].to_numpy(bool)
    ramps = [values for name, values in numbers.items() if name.startswith("ramp_limit")]
    has_past = is_committable | ~np.isnan(ramps).all(axis=(0, 1))
    if not (start := snapshots.get_loc(generators.snapshots[0])) or not has_past.any():
        return

    def before(attribute: str) -> Floats:
        default = generators.whole.defaults.at[attribute, "default"]
        frame = solved[attribute].reindex(snapshots[:start])
        return np.array(frame.reindex(columns=names, fill_value=default), float)

    up, down = numbers["up_time_before"], numbers["down_time_before"]
    if not solved["status"].empty:
        status = before("status")
        is_whole = np.isin(status.round(6), (0, 1)).all(axis=0)
        generators.refuse(is_committable & ~is_whole, "status before that day is not 0 or 1")
        for place in np.flatnonzero(is_committable):
            was_on = status[:, place] > 0.5
            up[:, place], down[:, place] = _hours_before(was_on, up[0, place], down[0, place])
    if not solved["p"].empty:
        numbers["p_init"][:] = output = before("p")[-1].clip(min=0)
        if not np.nan_to_num(output).any():  # PyPSA fills what it has not solved with zeros
            cause = f"the solution does not reach {snapshots[start - 1]}: solve up to that day"
            generators.refuse(has_past, cause)
        is_off = is_committable & ((up[0] == 0) | (down[0] > 0))
        cause = "p is above 0 before that day, but by status or up_time_before it is off"
        generators.refuse(is_off & (output > _NO_OUTPUT), cause)
    if used := [name for name in ("status", "p") if not solved[name].empty]:
        notes.append(f"the day starts from the network's solved {' and '.join(used)} before it")
    else:
        notes.append(
            "the network holds no solution, so the day starts from up_time_before, "
            "down_time_before and p_init, as in PyPSA"
        )


def _hours_before(was_on: Flags, up: float, down: float) -> tuple[float, float]:
    """Hours on and hours off after `was_on`, given those before it. Both are 0 for long off."""
    if len(changes := np.flatnonzero(was_on != was_on[-1])):
        hours = len(was_on) - 1 - changes[-1]
        return (hours, 0) if was_on[-1] else (0, hours)
    if was_on[-1]:
        return len(was_on) + (0 if down else up), 0
    return 0, (len(was_on) + down if up or down else 0)
