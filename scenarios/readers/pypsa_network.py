"""A whole PyPSA network as the market that its `optimize()` solves, or the reasons why not."""

import math
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from market import InputError
from scenarios.faults import refusal
from scenarios.readers.pypsa_branches import copy_of_grid, lines_of
from scenarios.readers.pypsa_components import Components, Findings, named
from scenarios.readers.pypsa_coverage import check_coverage
from scenarios.readers.pypsa_folder import import_folder, is_pypsa_folder
from scenarios.readers.pypsa_library import quiet_pypsa
from scenarios.readers.pypsa_snapshots import chosen_snapshots
from scenarios.readers.pypsa_stores import stores_of
from scenarios.readers.pypsa_suppliers import suppliers_of

_READING = "Read as the market that PyPSA 1.4 optimises, without losses"


def read_pypsa_network(path: Path, day: date | None) -> dict[str, Any]:
    """From a folder of CSV files, or a netCDF file."""
    if not path.exists():
        raise InputError(f"{path}: there is no such file")
    if path.is_dir() and not is_pypsa_folder(path):
        raise InputError(
            f"{path}: a folder must be RTS-GMLC's, with SourceData in it, or a PyPSA export, "
            "with buses.csv and a generators.csv that has p_nom"
        )
    with quiet_pypsa(str(path)) as pypsa:
        findings = Findings()
        try:
            if path.is_dir():
                network = import_folder(pypsa, path, bool(day), findings)
            else:
                network = pypsa.Network()
                network.import_from_netcdf(path.resolve())
        except InputError:
            raise
        except Exception as error:  # PyPSA passes on whatever its own libraries raise
            raise InputError(f"{path}: PyPSA cannot read it: {error}") from None
        return _fields(network, network, day, str(path), findings)


def read_pypsa_object(network: object, day: date | None, source: str) -> dict[str, Any]:
    with quiet_pypsa(source) as pypsa:
        if not isinstance(network, pypsa.Network):
            raise InputError(f"expected one pypsa.Network, not a {type(network).__name__}")
        return _fields(network, copy_of_grid(network), day, source, Findings())


def _fields(
    network: Any, grid: Any, day: date | None, source: str, findings: Findings
) -> dict[str, Any]:
    """Of the two, only `grid` is written to."""
    snapshots = chosen_snapshots(network, day, source, findings)
    parts = {c.name: Components(c, snapshots, findings) for c in network.components.values()}
    for kind in ("Bus", "Generator", "Load"):
        if not parts[kind].names:
            raise InputError(f"{source} has no active {kind}, which a PyPSA market needs")
    if not _holds_together(parts):
        raise refusal(source, findings.faults)
    for part in parts.values():
        check_coverage(part)
    suppliers, is_day = suppliers_of(parts["Generator"])
    stores = stores_of(parts["StorageUnit"], parts["Generator"])
    buses, lines = _buses(parts["Bus"], parts["Load"], is_day), lines_of(grid, parts)
    if findings.faults:
        raise refusal(source, findings.faults)
    notes = [f"{note[0].upper()}{note[1:]}." for note in (_READING, *findings.notes)]
    return {
        "suppliers": suppliers,
        "stores": stores,
        "buses": buses,
        "lines": lines,
        "notes": notes,
    }


def _holds_together(parts: Mapping[str, Components]) -> bool:
    """Whether each bus and each standard type that a component names is there."""
    references = [
        *((kind, "bus", "Bus") for kind in ("Generator", "Load", "StorageUnit")),
        *((k, end, "Bus") for k in ("Line", "Transformer", "Link") for end in ("bus0", "bus1")),
        *((kind, "type", f"{kind}Type") for kind in ("Line", "Transformer")),
    ]
    is_whole = True
    for kind, attribute, target in references:
        given = parts[kind].whole.static[attribute]
        unknown = given[~given.isin(parts[target].names + [""] * (attribute == "type"))]
        if len(unknown):
            cause = f"{attribute} names no {target} of the network: {named(unknown.unique())}"
            parts[kind].refuse_named(unknown.index, cause)
            is_whole = False
    return is_whole


def _buses(buses: Components, loads: Components, is_day: bool) -> list[dict[str, Any]]:
    taken = -loads.series("sign") * loads.series("p_set")
    loads.refuse(~np.isfinite(taken).all(axis=0), "p_set is blank or not finite")
    if not taken.any():
        loads.refuse_named(loads.names, "p_set is 0 throughout, so there is no demand")
    loads.note(~taken.any(axis=0), "without demand, since p_set is 0 or not given")
    demands = np.zeros((len(buses.names), len(loads.snapshots)))
    np.add.at(demands, buses.static.index.get_indexer(pd.Index(loads.static["bus"])), taken.T)
    is_other = ~buses.static["carrier"].isin(("AC", "DC")).to_numpy()
    buses.note(is_other, "counted as electricity, though the carrier is neither AC nor DC")
    places = buses.static[["x", "y"]].to_numpy(float)
    has_places = np.nan_to_num(places).any()  # PyPSA's default puts every bus at 0, 0
    return [
        {"name": name, "demand": demand if is_day and any(demand) else demand[0]}
        | ({"x": x, "y": y} if has_places and math.isfinite(x + y) else {})
        for name, demand, (x, y) in zip(buses.names, demands.tolist(), places.tolist(), strict=True)
    ]
