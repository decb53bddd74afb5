"""A small network as dense arrays, with a linear programme for each commitment."""

import itertools
import math

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import linprog


class DenseNetwork:
    """`brings` maps flows to what each bus receives, and loops·flows must equal `around`."""

    def __init__(self, fields):
        names, lines = [bus["name"] for bus in fields["buses"]], fields["lines"]
        demands = [np.atleast_1d(bus["demand"]) for bus in fields["buses"]]
        self.load = np.array(np.broadcast_arrays(*demands), dtype=float)
        self.names, self.units = names, fields["suppliers"]
        self.at_bus = np.array([[unit["bus"] == n for unit in self.units] for n in names], float)
        ends = [[(each["to_bus"] == n) - (each["from_bus"] == n) for each in lines] for n in names]
        self.brings = np.array(ends, dtype=float).reshape(len(names), len(lines))
        self.limits = np.array([line.get("limit") or math.inf for line in lines])
        # Kirchhoff: around each loop of lines, the falls in angle add up to nothing.
        reactances = np.array([line.get("reactance", 0.0) for line in lines])
        links = np.eye(len(lines))[reactances == 0]
        loops = null_space(np.vstack([self.brings, links])).T if lines else np.empty((0, 0))
        self.loops = loops * reactances
        self.around = self.loops @ np.array([line.get("shift_flow", 0.0) for line in lines])

    def dispatch_cost(self, on, period):
        ranges = [
            (u["min_output"] * z, u["capacity"] * z) for u, z in zip(self.units, on, strict=True)
        ]
        least, most = np.sum(ranges, axis=0)
        if not least - 1e-6 <= self.load[:, period].sum() <= most + 1e-6:
            return math.inf  # lines lose nothing, so no flows could help
        no_units = np.zeros((len(self.loops), len(self.units)))
        solved = linprog(
            [unit["marginal_cost"] for unit in self.units] + [0] * len(self.limits),
            A_eq=np.block([[self.at_bus, self.brings], [no_units, self.loops]]),
            b_eq=np.append(self.load[:, period], self.around),
            bounds=ranges + [(-limit, limit) for limit in self.limits],
        )
        return solved.fun if solved.success else math.inf


def fixed_cost(unit, hours_on):
    starts = sum(now > before for before, now in itertools.pairwise([0, *hours_on]))
    return unit["startup_cost"] * starts + unit.get("no_load_cost", 0) * sum(hours_on)


def least_cost(fields):
    network = DenseNetwork(fields)
    states = list(itertools.product([0, 1], repeat=len(network.units)))
    by_period = [
        {on: network.dispatch_cost(on, period) for on in states}
        for period in range(network.load.shape[1])
    ]
    return min(
        sum(costs[on] for costs, on in zip(by_period, plan, strict=True))
        + sum(map(fixed_cost, network.units, zip(*plan, strict=True)))
        for plan in itertools.product(states, repeat=len(by_period))
    )


def can_be_served(fields):
    network = DenseNetwork(fields)
    states = list(itertools.product([1, 0], repeat=len(network.units)))
    return all(
        total > 0 and any(network.dispatch_cost(on, period) < math.inf for on in states)
        for period, total in enumerate(network.load.sum(axis=0))
    )


def least_net_cost(fields):
    """With buyers, stores and shed load: one programme over all periods for each commitment."""
    network, buyers, stores = (
        DenseNetwork(fields),
        fields.get("buyers", []),
        fields.get("stores", []),
    )
    (buses, periods), lines = network.load.shape, len(network.limits)
    each, hourly = np.eye(periods), np.ones(periods)

    def at(entries):
        return (
            np.array([[entry["bus"] == name for entry in entries] for name in network.names]) + 0.0
        )

    # Columns by period: outputs, purchases, charges, discharges, flows, shed load.
    feeding = np.hstack(
        [network.at_bus, -at(buyers), -at(stores), at(stores), network.brings, np.eye(buses)]
    )
    first_store, first_line = len(network.units) + len(buyers), feeding.shape[1] - buses - lines
    loops = np.pad(network.loops, ((0, 0), (first_line, buses)))
    prices = [unit["marginal_cost"] for unit in network.units] + [-b["value"] for b in buyers]
    prices += [0] * len(stores) + [s["marginal_cost"] for s in stores] + [0] * lines
    prices += [fields.get("value_of_lost_load", 10_000)] * buses
    rows, most = [np.empty((0, len(prices) * periods))], []
    for place, store in enumerate(stores):
        charge, discharge = np.eye(len(prices))[
            [first_store + place, first_store + len(stores) + place]
        ]
        rise = np.kron(
            charge * store["charge_efficiency"] - discharge / store["discharge_efficiency"],
            np.tri(periods),
        )
        rows += [rise, -rise, np.kron(charge + discharge, each)]
        start = store["initial_energy"]
        most += [
            *(store["energy"] - start) * hourly,
            *start * hourly[1:],
            0,
            *store["power"] * hourly,
        ]
    problem = {
        "c": np.repeat(prices, periods),
        "A_eq": np.kron(np.vstack([feeding, loops]), each),
        "b_eq": np.append(network.load, network.around.repeat(periods)),
        "A_ub": np.vstack(rows),
        "b_ub": np.array(most),
    }
    ranges = [(unit["min_output"], unit["capacity"]) for unit in network.units]
    ranges += [(buyer["min_quantity"], buyer["quantity"]) for buyer in buyers]
    others = [(0, np.inf)] * (2 * len(stores) * periods)
    others += [(-limit, limit) for limit in network.limits.repeat(periods)]
    others += [(0, max(load, 0) * fields.get("shed_load", 0)) for load in network.load.ravel()]
    plans = list(itertools.product([0, 1], repeat=periods))
    choices = [plans] * len(network.units) + [
        plans if b["min_quantity"] else plans[-1:] for b in buyers
    ]

    def cost(plan):
        bounds = [np.multiply(ends, z) for ends, on in zip(ranges, plan, strict=True) for z in on]
        solved = linprog(**problem, bounds=bounds + others)
        return (
            solved.fun + sum(map(fixed_cost, network.units, plan)) if solved.success else math.inf
        )

    return min(map(cost, itertools.product(*choices)))
