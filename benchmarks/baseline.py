"""The yardstick: one commitment solve by persistent Pyomo on HiGHS, at zero gap."""

import statistics
from collections.abc import Sequence
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.highs import Highs

from benchmarks.measure import timed_each
from market import Bid, Fleet
from market.system.network import Network

_HEURISTICS = ("feasibility_jump", "rins", "rens", "root_reduced_cost")
_TUNED = {f"mip_heuristic_run_{name}": False for name in _HEURISTICS}


class Case(NamedTuple):
    bids: tuple[Bid, ...]
    demand: float


class Baseline:
    def __init__(self, fleet: Fleet, options: dict[str, bool]) -> None:
        self._model = model = pyo.ConcreteModel()
        units = range(len(fleet))
        model.demand = pyo.Param(mutable=True, initialize=0.0)
        model.marginal = pyo.Param(units, mutable=True, initialize=0.0)
        model.startup = pyo.Param(units, mutable=True, initialize=0.0)
        model.on = pyo.Var(units, domain=pyo.Binary)
        model.output = pyo.Var(units, domain=pyo.NonNegativeReals)
        model.rules = pyo.ConstraintList()
        for place, unit in enumerate(fleet.units):
            model.rules.add(model.output[place] <= unit.capacity * model.on[place])
            model.rules.add(model.output[place] >= unit.min_output * model.on[place])
        if fleet.network:
            _add_network(model, fleet, fleet.network)
        else:
            model.rules.add(sum(model.output.values()) == model.demand)
        model.cost = pyo.Objective(
            expr=sum(
                model.marginal[u] * model.output[u] + model.startup[u] * model.on[u] for u in units
            )
        )
        self._bids: tuple[Bid, ...] = ()
        self._solver = solver = Highs()
        solver.config.rel_gap = solver.config.abs_gap = 0
        solver.config.solver_options = {"output_flag": False, **options}
        # Only parameters change, so Pyomo need not search the model for anything else.
        for check in solver.config.auto_updates:
            solver.config.auto_updates[check] = check == "update_parameters"

    def least_cost(self, case: Case) -> float:
        if case.bids is not self._bids:
            self._bids = case.bids
            for place, bid in enumerate(case.bids):
                self._model.marginal[place], self._model.startup[place] = bid
        self._model.demand = case.demand
        return float(self._solver.solve(self._model).incumbent_objective)


def _add_network(model: Any, fleet: Fleet, network: Network) -> None:
    model.angle = pyo.Var(network.buses)
    model.rules.add(model.angle[network.buses[0]] == 0)
    shares = network.demands[:, 0] / network.demands.sum()
    surplus = {
        bus: -share * model.demand
        for bus, share in zip(network.buses, shares.tolist(), strict=True)
    }
    for place, unit in enumerate(fleet.units):
        surplus[unit.bus] += model.output[place]
    for line in network.lines:
        flow = (model.angle[line.from_bus] - model.angle[line.to_bus]) / line.reactance
        model.rules.add((line.min_flow, flow, line.limit))
        surplus[line.from_bus] -= flow
        surplus[line.to_bus] += flow
    for amount in surplus.values():
        model.rules.add(amount == 0)


def faster_baseline(fleet: Fleet, cases: Sequence[Case]) -> Baseline:
    """With HiGHS's default options or the tuned ones, whichever is faster on these cases."""

    def median_time(baseline: Baseline) -> float:
        return statistics.median(timed_each(baseline.least_cost, cases)[0])

    return min(Baseline(fleet, {}), Baseline(fleet, _TUNED), key=median_time)
