"""PyPSA's `generators.csv`. It leaves out each column that is at its default for every unit."""

from collections.abc import Iterator
from typing import Any

from scenarios.readers.fleet_terms import TERMS
from scenarios.readers.named_columns import NamedColumns
from scenarios.tables.grids import Line
from scenarios.tables.matching import Vocabulary
from scenarios.tables.table import Table, listed, text_of
from scenarios.tables.values import rounded

_DEFAULTS = {"p_min_pu": 0, "p_max_pu": 1, "marginal_cost": 0, "start_up_cost": 0}
_NOT_MODELLED = {"marginal_cost_quadratic": 0, "shut_down_cost": 0, "sign": 1}
_RAMPS = {
    "ramp_limit_up": "ramp_up_limit",
    "ramp_limit_down": "ramp_down_limit",
    "ramp_limit_start_up": "ramp_startup_limit",
    "ramp_limit_shut_down": "ramp_shutdown_limit",
}
_TIMES = ("min_up_time", "min_down_time", "up_time_before", "down_time_before")
_NUMERIC = ("p_nom", "stand_by_cost", *_DEFAULTS, *_NOT_MODELLED, *_RAMPS, *_TIMES)
_FLAGS = ("committable", "active", "p_nom_extendable")
_READING = (
    "read as PyPSA's generators: p_nom × p_max_pu as capacity, p_nom × p_min_pu as min_output, "
    "start_up_cost as startup_cost, stand_by_cost as no_load_cost, marginal_cost, and any ramp "
    "limits and run times, but no time series"
)


def recognises(table: Table) -> bool:
    """Not if a column gives a limit or a cost under a name that PyPSA would not."""
    labels = {column.label.casefold() for column in table.columns}
    vocabulary = Vocabulary(TERMS, table.settings)
    foreign = {vocabulary.field_of(label) for label in labels.difference(_NUMERIC)}
    is_marked = "p_nom" in labels and labels & {"bus", "committable"}
    return bool(is_marked) and not foreign - {None, "name"}


def entries(table: Table) -> Iterator[tuple[Line, dict[str, Any]]]:
    table.names = name = table.find("name") or table.columns[0]
    columns = NamedColumns(table, _NUMERIC, [name.label, *_FLAGS])
    remarks: dict[str, list[str]] = {}
    for record in table.records:
        title = text_of(record.cells[name.place])
        if not columns.flag(record, "active", True):
            remarks.setdefault("left out as not active", []).append(repr(title))
            continue
        _refuse_what_is_not_modelled(table, columns, record)
        entry, remark = _entry(columns, record)
        if remark:
            remarks.setdefault(remark, []).append(repr(title))
        yield record, {"name": title, **entry}
    table.notes.append(_READING)
    if absent := [f"{key} = {value}" for key, value in _DEFAULTS.items() if key not in columns]:
        table.notes.append(f"assumed PyPSA's default {', '.join(absent)}")
    table.notes += [f"{remark}: {listed(names, 5)}" for remark, names in remarks.items()]
    columns.note_ignored()


def _refuse_what_is_not_modelled(table: Table, columns: NamedColumns, record: Line) -> None:
    unmet = [
        key for key, usual in _NOT_MODELLED.items() if columns.number(record, key, usual) != usual
    ]
    unmet += ["p_nom_extendable"] * columns.flag(record, "p_nom_extendable", False)
    for label in unmet:
        table.ambiguous(
            f"{columns.where(record, label)} sets what this market does not model",
            f"to go on without it, set ignore = [{label!r}]",
        )
    if "committable" not in columns and columns.number(record, "start_up_cost"):
        table.ambiguous(
            "no generator is committable, so PyPSA would charge no start_up_cost",
            "add a column committable, or set columns.startup_cost = 'start_up_cost'",
        )


def _entry(columns: NamedColumns, record: Line) -> tuple[dict[str, Any], str]:
    """A supplier's fields, and any remark on them."""
    nominal = columns.number(record, "p_nom")
    given = {key: columns.number(record, key, default) for key, default in _DEFAULTS.items()}
    minimum = rounded(nominal * given["p_min_pu"])
    entry: dict[str, Any] = {
        "capacity": rounded(nominal * given["p_max_pu"]),
        "min_output": minimum,
        "marginal_cost": float(given["marginal_cost"]),
        "startup_cost": 0.0,
    }
    entry |= {
        field: rounded(nominal * columns.number(record, label))
        for label, field in _RAMPS.items()
        if columns.is_given(record, label)
    }
    if not columns.flag(record, "committable", False):
        if minimum:
            remark = "not committable, so always on over a day, but free to stop in one period"
            return entry | {"must_run": True}, remark
        return entry, "not committable, so without start_up_cost" * bool(given["start_up_cost"])
    entry |= {
        "startup_cost": float(given["start_up_cost"]),
        "no_load_cost": float(columns.number(record, "stand_by_cost")),
        "time_up_minimum": columns.number(record, "min_up_time") or 1,
        "time_down_minimum": columns.number(record, "min_down_time") or 1,
    }
    if hours_on := columns.number(record, "up_time_before", 1):
        entry |= {"unit_on_t0": True, "power_output_t0": minimum, "time_up_t0": hours_on}
        return (
            entry,
            "by up_time_before, on at minimum output before a day, but not before one period",
        )
    return entry | {"time_down_t0": columns.number(record, "down_time_before") or None}, ""
