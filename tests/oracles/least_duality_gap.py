"""The global optimum of `pd` over a day or a network, on SCIP."""

import itertools

import numpy as np
import pyscipopt

from tests.oracles.network_enumeration import DenseNetwork, fixed_cost

HIGHEST_PRICE = 2000


def least_duality_gap(fields):
    network, model = DenseNetwork(fields), pyscipopt.Model()
    model.hideOutput()
    model.setParam("limits/gap", 1e-4)

    def variables(*shape, **bounds):
        return np.array([model.addVar(**bounds) for _ in range(np.prod(shape))]).reshape(shape)

    prices = variables(*network.load.shape, lb=-HIGHEST_PRICE, ub=HIGHEST_PRICE)
    outputs = variables(len(network.units), prices.shape[1], ub=1000)
    gap, receipts = -(prices * network.load).sum(), 0
    for unit, output, own_prices in zip(
        network.units, outputs, network.at_bus.T @ prices, strict=True
    ):
        cost, revenue = _cost(model, unit, output), own_prices @ output
        model.addCons(revenue >= cost)
        gap, receipts = gap + cost + _best_profit(model, unit, own_prices), receipts + revenue
    if len(network.limits):
        model.addCons(receipts <= (prices * network.load).sum())
    for period, load in enumerate(network.load.T):
        flows = np.array(
            [model.addVar(lb=-limit, ub=limit) for limit in network.limits.clip(max=1e4)]
        )
        for supplied, needed in zip(
            network.at_bus @ outputs[:, period] + network.brings @ flows, load, strict=True
        ):
            model.addCons(supplied + pyscipopt.Expr() == needed)
        for fall, shift in zip(network.loops @ flows, network.around, strict=True):
            model.addCons(fall == shift)
        gap += _best_rent(model, network, prices[:, period])
    model.setObjective(gap)
    model.optimize()
    assert model.getStatus() in ("optimal", "gaplimit")
    return model.getObjVal()


def _cost(model, unit, output):
    cost, was_on = 0, 0
    for amount in output:
        on, starts = model.addVar(vtype="B"), model.addVar()
        model.addCons(amount <= unit["capacity"] * on)
        model.addCons(amount >= unit["min_output"] * on)
        model.addCons(starts >= on - was_on)
        cost += unit["marginal_cost"] * amount + unit["startup_cost"] * starts
        cost, was_on = cost + unit.get("no_load_cost", 0) * on, on
    return cost


def _best_profit(model, unit, prices):
    """No less than that of any plan at the ends of its range."""
    best, levels = model.addVar(), [(0, 0), (1, unit["min_output"]), (1, unit["capacity"])]
    for plan in itertools.product(levels, repeat=len(prices)):
        on, output = zip(*plan, strict=True)
        model.addCons(best >= (prices - unit["marginal_cost"]) @ output - fixed_cost(unit, on))
    return best


def _best_rent(model, network, prices):
    """By the dual of the network's own problem."""
    on_loops = np.array([model.addVar(lb=None) for _ in network.around])
    rent = network.around @ on_loops
    for spread, limit in zip(
        prices @ network.brings - on_loops @ network.loops, network.limits, strict=True
    ):
        if limit == np.inf:
            model.addCons(spread == 0)
        else:
            model.addCons((size := model.addVar()) >= spread)
            model.addCons(size >= -spread)
            rent += limit * size
    return rent
