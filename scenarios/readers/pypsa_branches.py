"""The lines, transformers and links of a PyPSA network, as its optimisation treats them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from market.support.arrays import Flags, Floats
from market.system.network import Line
from scenarios.readers.pypsa_components import Components

_PASSIVE = ("Line", "Transformer")
_GRID = ("Bus", *_PASSIVE, "LineType", "TransformerType")


def lines_of(grid: Any, parts: Mapping[str, Components]) -> list[dict[str, Any]]:
    """PyPSA writes into the tables of `grid` as it works out the impedances."""
    grid.calculate_dependent_values()
    is_ac = grid.c["Bus"].static["carrier"] == "AC"
    branches = {}
    for kind in _PASSIVE:
        whole = grid.c[kind].static
        is_mixed = whole["bus0"].map(is_ac) != whole["bus1"].map(is_ac)
        if is_mixed.any():
            cause = "the carrier is AC at only one of its buses: join them by a Link"
            parts[kind].refuse_named(whole.index[is_mixed], cause)
        part = Components(grid.c[kind], parts[kind].snapshots, parts[kind].findings)
        branches[kind] = _passive(part, part.static["bus0"].map(is_ac).to_numpy(bool))
    _check_loops(branches, parts)
    branches["Link"] = _links(parts["Link"])
    lines: list[dict[str, Any]] = []
    for kind, own in branches.items():
        is_turned = np.array([_must_turn(line) for line in own], np.bool_)
        parts[kind].note(is_turned, "turned round, so that flow counts from bus1")
        # Each kind has names of its own in PyPSA.
        prefix = f"{kind} " * (not {line["name"] for line in lines}.isdisjoint(parts[kind].names))
        lines += [
            _fields(_turned(line) if _must_turn(line) else line) | {"name": prefix + line.name}
            for line in own
        ]
    return lines


def copy_of_grid(network: Any) -> Any:
    """PyPSA's own `copy` is slow, and refuses a network that it has solved."""
    import pypsa

    grid = pypsa.Network()
    for kind in _GRID:
        grid.c[kind].static = network.c[kind].static.copy()
        grid.c[kind].dynamic.update(network.c[kind].dynamic)
    return grid


def _passive(part: Components, is_ac: Flags) -> list[Line]:
    limit = _megawatts(part.constant("s_nom"), part.constant("s_max_pu"))
    part.refuse(limit < 0, "s_nom × s_max_pu is negative")
    x, r = part.series("x_pu_eff")[0], part.series("r_pu_eff")[0]
    is_transformer = part.kind == "Transformer"
    angle = np.radians(part.constant("phase_shift")) if is_transformer else np.zeros(len(x))
    reactance = np.where(is_ac, x, r)
    is_open = np.isinf(x)  # PyPSA leaves such a branch out of its loops
    part.refuse(~np.isfinite(reactance) & ~is_open, "its impedance per unit is not a number")
    part.refuse((reactance == 0) & (angle != 0), "phase_shift needs an impedance")
    part.note(~is_ac, "with r in place of x, since the buses' carrier is not AC")
    part.note((limit == 0) & ~is_open, "held at no flow, since s_nom × s_max_pu is 0")
    with np.errstate(divide="ignore", invalid="ignore"):
        shift = np.where(is_open | (angle == 0), 0.0, -angle / reactance)
        reach, middle = np.radians(part.constant("v_ang_max")) / x, -angle / x
    is_capped = np.isfinite(reach) & (is_transformer or part.static["carrier"].to_numpy() == "AC")
    least = np.where(is_capped, np.maximum(-limit, middle - reach), -limit)
    most = np.where(is_capped, np.minimum(limit, middle + reach), limit)
    part.refuse(is_capped & (least > most), "v_ang_max leaves it no flow within its limit")
    return _lines(part, np.where(is_open, math.nan, reactance), least, most, shift)


def _links(part: Components) -> list[Line]:
    size, fixed = part.constant("p_nom"), part.constant("p_set", may_be_unset=True)
    least, most = (_megawatts(size, part.constant(name)) for name in ("p_min_pu", "p_max_pu"))
    part.refuse(least > most, "p_min_pu is above p_max_pu")
    part.refuse((fixed < least) | (fixed > most), "p_set is outside its range")
    part.note(is_fixed := ~np.isnan(fixed), "held at p_set")
    least, most = np.where(is_fixed, fixed, least), np.where(is_fixed, fixed, most)
    return _lines(part, np.full(len(size), math.nan), least, most, np.zeros(len(size)))


def _megawatts(size: Floats, share: Floats) -> Floats:
    """No share of an infinite size is 0."""
    return np.where(share == 0, 0.0, size) * share


def _lines(
    part: Components, reactances: Floats, least: Floats, most: Floats, shifts: Floats
) -> list[Line]:
    given = [None if math.isnan(each) else each for each in reactances.tolist()]
    ends = part.static["bus0"], part.static["bus1"]
    return list(map(Line, part.names, *ends, given, least.tolist(), most.tolist(), shifts.tolist()))


def _check_loops(branches: Mapping[str, list[Line]], parts: Mapping[str, Components]) -> None:
    """A branch without impedance is a link, unless a loop ties it to one that has some."""
    if all(line.reactance != 0 for own in branches.values() for line in own):
        return
    tied = defaultdict[str, list[str]](list)
    for block in _meshes(branches):
        if any(line.reactance for _, line in block):
            for kind, line in block:
                tied[kind] += [line.name] * (line.reactance == 0)
    for kind, own in branches.items():
        if tied[kind]:
            cause = "x is 0 (or r, off an AC bus) in a loop with other impedances: give a small one"
            parts[kind].refuse_named(sorted(tied[kind]), cause)
        is_free = np.array([line.reactance == 0 for line in own], np.bool_)
        parts[kind].note(is_free, "without impedance, so its flow can be chosen")


def _meshes(branches: Mapping[str, list[Line]]) -> Iterator[list[tuple[str, Line]]]:
    """The groups within which any two branches share a loop."""
    between = defaultdict(list)
    for kind, own in branches.items():
        for line in own:
            if line.reactance is not None and line.from_bus != line.to_bus:
                between[frozenset((line.from_bus, line.to_bus))].append((kind, line))
    for edges in nx.biconnected_component_edges(nx.Graph(map(tuple, between))):
        yield [branch for ends in edges for branch in between[frozenset(ends)]]


def _must_turn(line: Line) -> bool:
    """A scenario's limit cannot be negative, nor its least flow alone unbounded."""
    return line.limit < 0 or (math.isinf(line.min_flow) and math.isfinite(line.limit))


def _turned(line: Line) -> Line:
    line = replace(line, from_bus=line.to_bus, to_bus=line.from_bus, shift_flow=-line.shift_flow)
    return replace(line, min_flow=-line.limit, limit=-line.min_flow)


def _fields(line: Line) -> dict[str, Any]:
    numbers = {
        "reactance": line.reactance or None,
        "limit": None if line.limit == math.inf else line.limit,
        "min_flow": None if line.min_flow == -line.limit else line.min_flow,
        "shift_flow": line.shift_flow or None,
    }
    given = {name: value + 0.0 for name, value in numbers.items() if value is not None}
    return {"from_bus": line.from_bus, "to_bus": line.to_bus} | given
