"""What of PyPSA is read, and what has no effect on its optimum. All else is refused.

The lists are held against PyPSA's own tables, so that what they do not know is refused too.
"""

import re

import numpy as np
import pandas as pd

from scenarios.readers.pypsa_components import Components, named
from scenarios.readers.pypsa_generator import DEFAULTS, FLAGS

_BRANCH = "bus0 bus1 active"
_PASSIVE = f"{_BRANCH} type x r s_nom s_max_pu num_parallel v_ang_max"
_READ = {
    "Bus": "v_nom x y carrier",
    "Generator": " ".join(["bus", *DEFAULTS, *FLAGS]),
    "Load": "bus p_set sign active",
    "Line": f"{_PASSIVE} length carrier",
    "Transformer": f"{_PASSIVE} tap_ratio tap_position phase_shift",
    "Link": f"{_BRANCH} p_nom p_min_pu p_max_pu p_set",
    "StorageUnit": "bus active p_nom p_min_pu p_max_pu max_hours marginal_cost "
    "efficiency_store efficiency_dispatch state_of_charge_initial",
}
"""Any other kind is refused, such as Store, unless it is listed next."""
_PASSIVE_KINDS = ("Carrier", "LineType", "TransformerType", "Shape", "SubNetwork", "ShuntImpedance")

_LABELS = "name type carrier"
_INVESTMENT = "capital_cost overnight_cost discount_rate fom_cost build_year lifetime"
_IF_MAINTAINABLE = "maintenance_duration maintenance_pu maintenance_events"
_IF_COMMITTABLE = (
    "start_up_cost shut_down_cost stand_by_cost min_up_time min_down_time "
    "up_time_before down_time_before"
)
_OF_PLANT = f"{_LABELS} {_INVESTMENT} {_IF_MAINTAINABLE} p_nom_min p_nom_max"
_OF_WIRES = f"name {_INVESTMENT} s_nom_mod s_nom_min s_nom_max g b v_ang_min"
_NO_EFFECT = {
    "Bus": f"{_LABELS} unit location v_mag_pu_set v_mag_pu_min v_mag_pu_max",
    "Generator": f"{_OF_PLANT} control q_set efficiency weight",
    "Load": f"{_LABELS} q_set",
    "Line": f"{_OF_WIRES} terrain_factor",
    "Transformer": f"{_OF_WIRES} model tap_side",
    "Link": f"{_OF_PLANT} {_IF_COMMITTABLE} p_nom_mod p_init length terrain_factor cyclic_delay",
    "StorageUnit": f"{_OF_PLANT} control q_set p_nom_mod spill_cost "
    "state_of_charge_initial_per_period cyclic_state_of_charge_per_period",
}
"""Given the refusal of investment, global constraints, maintenance, link commitment and inflow."""
_OF_FURTHER_PORT = re.compile(r"(bus|efficiency|delay|cyclic_delay)([2-9]|\d\d+)")


def check_coverage(components: Components) -> None:
    static = components.whole.static
    if components.kind in _PASSIVE_KINDS:
        if components.kind == "ShuntImpedance" and components.names:
            components.note_named(components.names, "left out, as in PyPSA's optimisation")
        return
    if len(inactive := static.index.difference(components.static.index, sort=False)):
        components.note_named(inactive, "left out as not active")
    if components.kind in _READ:
        _check_series(components)
        _check_attributes(components)
    elif components.names:
        advice = "remove it" + ", or set active to False" * ("active" in static)
        components.refuse_named(
            components.names, f"this kind of component is not modelled: {advice}"
        )


def _check_attributes(components: Components) -> None:
    table, static = components.whole.defaults, components.static
    idle = _NO_EFFECT[components.kind].split()
    known = {*idle, *_READ[components.kind].split()}
    for name, default in table["default"][table["status"] != "Output"].items():
        if name not in known and not _OF_FURTHER_PORT.fullmatch(name):
            _refuse_unless_default(components, name, default)
    for name in table.index[table["type"] == "boolean"].intersection(static.columns):
        components.refuse(
            ~static[name].isin((True, False)).to_numpy(), f"{name} is not True or False"
        )
    ports = [name for name in static if _OF_FURTHER_PORT.fullmatch(str(name))]
    for port in (str(name) for name in ports if str(name).startswith("bus")):
        is_used = static[port].fillna("").to_numpy() != ""
        components.refuse(is_used, f"{port} is set, and more than two ports are not modelled")
    for name, curves in components.whole.piecewise.items():
        owners = static.index.intersection(curves.columns.get_level_values(0))
        if name not in idle and len(owners):
            components.refuse_named(owners, f"{name} is piecewise, which is not modelled")
    theirs = {*table.index, *ports, "v_nom"}  # which a solve adds to the lines
    if own := [name for name in static if name not in theirs]:
        components.findings.notes.append(
            f"did not read {components.kind} columns that PyPSA does not know: {named(own)}"
        )


def _refuse_unless_default(components: Components, name: str, default: object) -> None:
    if isinstance(default, str):
        differs = components.static[name].to_numpy() != default
    else:
        values = components.series(name)
        differs = (~np.isnan(values) if pd.isna([default])[0] else values != default).any(axis=0)
    usual = "is set" if pd.isna([default])[0] else f"is not {default}"
    components.refuse(differs, f"{name} {usual}, which is not modelled")


def _check_series(components: Components) -> None:
    """PyPSA passes over a series whose heading is mistyped, and uses the static value."""
    table, known = components.whole.defaults, components.whole.static.index
    for name, series in components.whole.dynamic.items():
        is_input = name in table.index and table.at[name, "status"] != "Output"
        if series.empty or not (is_input or name == "s_set"):
            continue
        if not is_input or not table.at[name, "varying"]:
            components.refuse_named(series.columns, f"{name} cannot be a series")
        elif len(strangers := series.columns.difference(known)):
            components.refuse_named(strangers, f"there is none, but {name} has a series for it")
