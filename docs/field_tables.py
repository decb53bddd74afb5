"""Writes the manual's tables of fields from the schema: `python docs/field_tables.py`."""

import json
import re
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from scenarios import Scenario
from scenarios.demand import DemandProcess
from scenarios.mitigation import Mitigation
from scenarios.network import Bus, Line
from scenarios.supplier import Supplier
from scenarios.tables.settings import (
    BusSettings,
    BuyerSettings,
    DemandSettings,
    LineSettings,
    StoreSettings,
    TableSettings,
)
from scenarios.two_sided import Buyer, Store
from sim.experiments.design import Design

_MODELS = {
    m.__name__: m
    for m in (
        Scenario,
        Supplier,
        DemandProcess,
        TableSettings,
        DemandSettings,
        Design,
        Mitigation,
        Bus,
        Line,
        BusSettings,
        LineSettings,
        Buyer,
        Store,
        BuyerSettings,
        StoreSettings,
    )
}
_TABLE = re.compile(r"(<!-- fields of (\w+) -->\n)(?:\|.*\n)*")
_TYPES = {"string": "text", "integer": "whole number", "array": "list", "object": "table"}


def with_current_tables(page: str) -> str:
    return _TABLE.sub(lambda match: match[1] + _table(_MODELS[match[2]]), page)


def _table(model: type[BaseModel]) -> str:
    schemas = model.model_json_schema()["properties"]
    rows = ["| Field | Type | Default | Meaning |", "| --- | --- | --- | --- |"]
    shown_elsewhere = model.__base__.model_fields if model.__base__ in _MODELS.values() else {}
    for name, field in model.model_fields.items():
        if name in shown_elsewhere:
            continue
        default = "required" if field.is_required() else _default(schemas[name].get("default"))
        rows.append(f"| `{name}` | {_type(schemas[name])} | {default} | {field.description} |")
    return "\n".join(rows) + "\n"


def _type(schema: dict[str, Any]) -> str:
    first = schema.get("anyOf", [schema])[0]
    kind = first.get("type", "see below")
    return str(_TYPES.get(kind, kind))


def _default(value: Any) -> str:
    value = value.get("name") if isinstance(value, dict) else value
    return "" if value in (None, "", [], {}) else f"`{json.dumps(value).removesuffix('.0')}`"


if __name__ == "__main__":
    for path in Path(__file__).parent.glob("*.md"):
        path.write_text(with_current_tables(path.read_text(encoding="utf-8")), encoding="utf-8")
