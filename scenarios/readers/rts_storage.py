"""RTS-GMLC's batteries: their power from `gen.csv`, and their volume from `storage.csv`."""

import math
from pathlib import Path
from typing import Any

from scenarios.readers.rts_files import columns_in, identifier, table_with
from scenarios.tables.grids import Line
from scenarios.tables.table import Table
from scenarios.tables.values import rounded

BATTERY_NOTE = (
    "A battery holds the volume of its head storage, ends the day with at least its initial "
    "volume, and holds no reserve. It charges and discharges at the square root of its round-trip "
    "efficiency."
)

_ROUND_TRIP, _PUMP = "Storage Roundtrip Efficiency", "Pump Load MW"
_VOLUMES = {"energy": "Max Volume GWh", "initial_energy": "Initial Volume GWh"}
_LEAST_PERCENT = 1  # up to here, the number is more likely a share


def battery_entries(generators: Table, records: list[Line], path: Path) -> list[dict[str, Any]]:
    """One for each of these records of `gen.csv`, which keeps any fault."""
    numeric = ("PMax MW", _PUMP, _ROUND_TRIP, "VOM")
    columns = columns_in(generators, numeric, ("GEN UID", "Bus ID"))
    volumes, entries = _head_volumes(path), []
    for record in records:
        name, where = columns.text(record, "GEN UID"), generators.where(record)
        power, pump, percent, cost = (float(columns.number(record, label)) for label in numeric)
        if pump != power:
            generators.faults.append(
                f"{where}: {_PUMP} is not PMax MW, and unequal charge and discharge power "
                "is not modelled"
            )
        if not _LEAST_PERCENT < percent <= 100:
            generators.faults.append(f"{where}: {_ROUND_TRIP} should be a percentage, such as 85")
        if len(heads := volumes.get(name, [])) != 1:
            generators.faults.append(f"{where}: needs one row in {path.name} at the position head")
        one_way = math.sqrt(max(percent, 0) / 100)
        entries.append(
            {"name": name, "bus": identifier(columns, record, "Bus ID"), "power": power}
            | {"charge_efficiency": one_way, "discharge_efficiency": one_way, "marginal_cost": cost}
            | (heads[0] if heads else {})
        )
    return entries


def _head_volumes(path: Path) -> dict[str, list[dict[str, float]]]:
    """In MWh, by unit. A battery's tail storage only mirrors its head."""
    texts = ("GEN UID", "position")
    table = table_with(path, [*texts, *_VOLUMES.values()])
    columns = columns_in(table, [*_VOLUMES.values()], texts)
    volumes: dict[str, list[dict[str, float]]] = {}
    for record in table.records:
        if columns.text(record, "position").casefold() == "head":
            volumes.setdefault(columns.text(record, "GEN UID"), []).append(
                {f: rounded(1000 * columns.number(record, label)) for f, label in _VOLUMES.items()}
            )
    table.raise_faults()
    return volumes
