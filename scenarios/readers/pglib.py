"""A unit commitment case in the JSON format of pglib-uc."""

import json
from collections import Counter
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from market import InputError
from scenarios.faults import describe, refusal
from scenarios.schema import Amount
from scenarios.supplier import TIME_FIELDS, Supplier
from scenarios.text import read_text

_THERMAL = {
    "power_output_minimum": "min_output",
    "power_output_maximum": "capacity",
    **{name: name for name in (*TIME_FIELDS, "startup", "piecewise_production")},
}
_RENEWABLE = {
    "power_output_minimum": "min_output_by_period",
    "power_output_maximum": "capacity_by_period",
}


class _Case(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    time_periods: Annotated[int, Field(ge=1)]
    demand: list[Amount]
    reserves: list[Amount]
    thermal_generators: dict[str, dict[str, Any]]
    renewable_generators: dict[str, dict[str, Any]] = {}


def read_pglib(path: Path) -> dict[str, Any]:
    """The fields of a scenario."""
    data = _read_json(path)
    try:
        case = _Case.model_validate(data)
    except ValidationError as error:
        raise refusal(str(path), [describe(fault, data) for fault in error.errors()]) from None
    faults = [
        f"{name} has {len(values)} values, and time_periods is {case.time_periods}"
        for name, values in (("demand", case.demand), ("reserves", case.reserves))
        if len(values) != case.time_periods
    ]
    ignored, suppliers = data.keys() - _Case.model_fields.keys(), []
    kinds = (_THERMAL, case.thermal_generators), (_RENEWABLE, case.renewable_generators)
    for keys, generators in kinds:
        for name, generator in generators.items():
            ignored |= generator.keys() - keys.keys() - {"name"}
            try:
                suppliers.append(_supplier(name, generator, keys))
            except InputError as error:
                faults += [f"generator {name!r}: {line}" for line in error.args]
    if faults:
        raise refusal(str(path), faults)
    notes = [f"Ignored in {path.name}: {', '.join(map(repr, sorted(ignored)))}."] * bool(ignored)
    demand = {"day": case.demand, "reserves": case.reserves}
    return {"suppliers": suppliers, "demand": demand, "notes": notes}


def _supplier(name: str, generator: dict[str, Any], keys: dict[str, str]) -> Supplier:
    if missing := [key for key in keys if generator.get(key) is None]:
        raise InputError(*(f"{key} is missing" for key in missing))
    fields = {"name": name} | {field: generator[key] for key, field in keys.items()}
    if keys is _RENEWABLE:
        values = fields["capacity_by_period"]
        numbers = (
            [v for v in values if isinstance(v, int | float)] if isinstance(values, list) else []
        )
        fields |= {"capacity": max([0, *numbers]), "marginal_cost": 0, "startup_cost": 0}
    try:
        return Supplier.model_validate(fields)
    except ValidationError as error:
        lines = [describe(fault, fields) for fault in error.errors()]
        for key, field in keys.items():
            lines = [line.replace(field, key) for line in lines]
        raise InputError(*lines) from None


def _read_json(path: Path) -> dict[str, Any]:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(unique := dict(pairs)) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(f"{path}: the key {key!r} appears twice")
        return unique

    try:
        data = json.loads(read_text(path), object_pairs_hook=without_repeats)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None
    if not isinstance(data, dict) or not data.keys() & {"thermal_generators", "time_periods"}:
        raise InputError(
            f"{path}: the only JSON format that is read is pglib-uc's, an object with the keys "
            "time_periods, demand, reserves and thermal_generators. Give any other fleet as a "
            "table in CSV or XLSX, or as a scenario in TOML."
        )
    return data
