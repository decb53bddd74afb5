"""Seeded random PyPSA networks, made of islands, since PyPSA takes seconds to build any model."""

import itertools
import math
import random

import pandas as pd
import pytest

LINE_TYPES = ("Al/St 240/40 2-bundle 220.0", "Al/St 240/40 4-bundle 380.0")
TRANSFORMER_TYPES = ("160 MVA 380/110 kV", "100 MVA 220/110 kV")
SOLVER = {"mip_rel_gap": 0, "presolve": "off", "output_flag": False}


def build(snapshots, components):
    """From {kind: {name: attributes}}, where a list is a series."""
    pypsa = pytest.importorskip("pypsa")
    network = pypsa.Network(name="grid")
    network.set_snapshots(snapshots)
    for kind, entries in components.items():
        defaults, static = network.c[kind].defaults["default"], {}
        for key in sorted({key for entry in entries.values() for key in entry}):
            values = (entry.get(key, defaults.get(key, "")) for entry in entries.values())
            static[key] = [defaults[key] if isinstance(each, list) else each for each in values]
        if entries:
            network.add(kind, list(entries), **static)
        for name, entry in entries.items():
            for key in (key for key in entry if isinstance(entry[key], list)):
                network.c[kind].dynamic[key][name] = [float(each) for each in entry[key]]
    return network


def hours(count, first="2030-01-01"):
    return pd.date_range(first, periods=count, freq="h")


def solve(network, snapshots=None):
    """Whether it has an optimum."""
    options = {"solver_options": SOLVER, "include_objective_constant": False}
    return network.optimize(snapshots, **options)[0] == "ok"


class _Draw(random.Random):
    def __init__(self, seed, periods):
        super().__init__(seed)
        self.periods = periods

    def number(self, low, high):
        """Short enough for a CSV file to keep it exactly."""
        return round(self.uniform(low, high), 4)

    def hourly(self, low, high):
        return [self.number(low, high) for _ in range(self.periods)]

    def some(self, **chances):
        return {key: value for key, (chance, value) in chances.items() if self.random() < chance}


def random_network(seed, snapshots, islands, committable):
    """A dear unit at each bus, and one that is paid to make way, keep most of them feasible."""
    draw = _Draw(seed, len(snapshots))
    parts = {kind: {} for kind in ("Bus", "Generator", "Load", "Line", "Transformer", "Link")}
    for island in range(islands):
        areas = [
            _add_area(parts, draw, f"i{island} {letter}", carrier, committable)
            for letter, carrier in zip("ab", ["AC", draw.choice(["AC", "DC"])], strict=True)
        ]
        for _ in range(draw.randint(0, 2)):
            ends = draw.sample([draw.choice(area) for area in areas], 2)
            _add(parts, "Link", _link(draw) | {"bus0": ends[0], "bus1": ends[1]})
    parts["StorageUnit"] = {}
    for bus in draw.sample(list(parts["Bus"]), 2 * islands):
        _add(parts, "StorageUnit", {"bus": bus} | _storage_unit(draw))
    return build(snapshots, parts)


def _add(parts, kind, entry):
    """Under a name that other kinds have too."""
    parts[kind][f"n{len(parts[kind])}"] = entry


def _add_area(parts, draw, title, carrier, committable):
    buses = [f"{title}{number}" for number in range(draw.randint(2, 4))]
    for bus in buses:
        place = {"x": draw.number(0, 9), "y": draw.number(40, 50)}
        parts["Bus"][bus] = {"carrier": carrier, "v_nom": draw.choice([220, 380])} | place
        _add(parts, "Generator", {"bus": bus, "p_nom": 900, "marginal_cost": draw.number(90, 200)})
        _add(parts, "Generator", {"bus": bus} | _generator(draw, committable))
        _add(parts, "Load", {"bus": bus, "p_set": draw.hourly(70, 140)})
        small = draw.choice([draw.number(-15, 15), draw.hourly(-15, 15)])
        extras = draw.some(sign=(0.3, 1), active=(0.2, False))
        _add(parts, "Load", {"bus": bus, "p_set": small} | extras)
    for pair in [*itertools.pairwise(buses), *(draw.sample(buses, 2) for _ in range(2))]:
        is_line = carrier == "DC" or draw.random() < 0.65
        kind, entry = ("Line", _line(draw)) if is_line else ("Transformer", _transformer(draw))
        entry |= draw.some(s_max_pu=(0.3, draw.number(0.6, 1)), active=(0.1, False))
        _add(parts, kind, entry | {"bus0": pair[0], "bus1": pair[1]})
    return buses


def _generator(draw, committable):
    unit = {"p_nom": (size := draw.number(100, 300)), "marginal_cost": draw.number(-5, 60)}
    ramps = draw.some(
        ramp_limit_up=(0.6, draw.number(0.1, 0.6)), ramp_limit_down=(0.4, draw.number(0.4, 0.9))
    )
    if committable and draw.random() < 0.6:
        return (unit | ramps | {"committable": True, "p_min_pu": draw.number(0, 0.15)}) | draw.some(
            start_up_cost=(0.8, draw.number(0, 3000)),
            stand_by_cost=(0.7, draw.number(0, 3000)),
            min_up_time=(0.4, draw.randint(0, 3)),
            min_down_time=(0.4, draw.randint(0, 3)),
            up_time_before=(0.6, draw.choice([0, 0, 2])),
            down_time_before=(0.2, draw.randint(1, 2)),
            ramp_limit_start_up=(0.7, draw.number(0.2, 0.5)),
        )
    if draw.random() < 0.3:
        return unit | ramps | draw.some(p_init=(0.5, round(size / 8)))
    if draw.random() < 0.15:  # in kW
        return {"p_nom": round(size * 1000), "marginal_cost": draw.number(0, 0.06), "sign": 0.001}
    return unit | draw.some(
        p_max_pu=(0.6, draw.hourly(0.3, 1)),
        p_min_pu=(0.4, draw.number(0, 0.08)),
        p_set=(0.15, [draw.choice([math.nan, 25]) for _ in range(draw.periods)]),
        active=(0.1, False),
    )


def _storage_unit(draw):
    """Too dear for it to pay to charge and discharge at once, where PyPSA's limit is looser."""
    size, share = draw.number(10, 40), draw.choice([1, draw.number(0.5, 1.2)])
    unit = {"p_nom": size, "p_max_pu": share, "p_min_pu": -share}
    return (unit | {"marginal_cost": draw.number(4, 9)}) | draw.some(
        max_hours=(0.7, draw.number(0.5, 4)),
        efficiency_store=(0.7, draw.number(0.85, 1)),
        efficiency_dispatch=(0.7, draw.number(0.85, 1)),
        state_of_charge_initial=(0.6, draw.number(0, size / 2)),
        active=(0.1, False),
    )


def _line(draw):
    line = {"s_nom": draw.choice([draw.number(20, 90)] * 5 + [math.inf])}
    line |= draw.some(num_parallel=(0.4, 2), v_ang_max=(0.2, draw.number(0.3, 1)))
    if draw.random() < 0.4:
        return line | {"type": draw.choice(LINE_TYPES), "length": draw.number(40, 200)}
    return line | {"x": draw.number(10, 60), "r": draw.number(1, 9)}


def _transformer(draw):
    if draw.random() < 0.3:
        extras = draw.some(tap_position=(0.6, draw.randint(-5, 5)), num_parallel=(0.4, 2))
        return {"type": draw.choice(TRANSFORMER_TYPES)} | extras
    return {"s_nom": draw.number(40, 120), "x": draw.number(0.04, 0.15)} | draw.some(
        tap_ratio=(0.6, draw.number(0.9, 1.1)),
        phase_shift=(0.6, draw.number(-0.4, 0.4)),
        b=(0.3, -0.05),
        v_ang_max=(0.3, draw.number(0.8, 2)),
    )


def _link(draw):
    ranges = [{}, {"p_min_pu": -1}, {"p_min_pu": -0.5, "p_max_pu": 0.8}, {"p_min_pu": 0.05}]
    ranges += [{"p_min_pu": -1, "p_set": -4}, {"p_min_pu": -1, "p_max_pu": -0.05}]
    return {"p_nom": draw.number(20, 80)} | draw.choice(ranges)
