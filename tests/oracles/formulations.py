"""The paper's formulations as it writes them, on general solvers."""

import pyomo.environ as pyo
import pyscipopt
from pyomo.contrib.solver.solvers.highs import Highs


def _solve(model):
    options = {"output_flag": False, "presolve": "off", "qp_regularization_value": 0.0}
    return Highs().solve(model, rel_gap=0, abs_gap=0, solver_options=options).incumbent_objective


def _floats(market):
    return [tuple(map(float, offer)) for offer in market.offers]


def generalized_uplift(market, quantity):
    """(8)-(14) for the units that run: the objective, and each unit's uplift (7)."""
    running = [unit for unit, output in enumerate(quantity) if output > 0]
    model = pyo.ConcreteModel()
    model.price, model.db, model.df = pyo.Var(), pyo.Var(running), pyo.Var(running)
    model.rules = pyo.ConstraintList()
    uplift = {}
    for unit in running:
        (k, m, b, f), q = _floats(market)[unit], float(quantity[unit])
        margin = model.price - b - model.db[unit]
        if q == k:
            model.rules.add(margin >= 0)
        if m < q < k:
            model.rules.add(margin == 0)
        if q == m:
            model.rules.add(margin <= 0)
        model.rules.add(margin * q - f - model.df[unit] >= 0)
        uplift[unit] = model.db[unit] * q + model.df[unit]
    model.rules.add(sum(uplift.values()) == 0)
    model.objective = pyo.Objective(
        expr=sum((model.db[u] * float(quantity[u])) ** 2 + model.df[u] ** 2 for u in running)
    )
    objective = _solve(model)
    return objective, [pyo.value(uplift.get(unit, 0.0)) for unit in range(len(quantity))]


def semi_lagrangian_value(market, price):
    """(16)-(17) at one price."""
    offers, demand = _floats(market), float(market.demand)
    model = pyo.ConcreteModel()
    model.z = pyo.Var(range(len(offers)), domain=pyo.Binary)
    model.q = pyo.Var(range(len(offers)), domain=pyo.NonNegativeReals)
    model.rules = pyo.ConstraintList()
    for unit, (k, m, _, _) in enumerate(offers):
        model.rules.add(model.q[unit] <= k * model.z[unit])
        model.rules.add(model.q[unit] >= m * model.z[unit])
    served = sum(model.q.values())
    model.rules.add(served <= demand)
    cost = sum(b * model.q[u] + f * model.z[u] for u, (_, _, b, f) in enumerate(offers))
    model.objective = pyo.Objective(expr=cost - price * (served - demand))
    return _solve(model)


def primal_dual_objective(market, highest_price=1e4):
    """(26)-(27) on SCIP."""
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParam("numerics/feastol", 1e-8)
    price = model.addVar(lb=-highest_price, ub=highest_price)
    served, objective = 0, -price * float(market.demand)
    for k, m, b, f in _floats(market):
        z, q = model.addVar(vtype="B"), model.addVar(ub=k)
        mu, nu, xi = model.addVar(), model.addVar(), model.addVar()
        model.addCons(q <= k * z)
        model.addCons(q >= m * z)
        model.addCons(price - mu + nu <= b)
        model.addCons(k * mu - m * nu - xi <= f)
        model.addCons(price * q - b * q - f * z >= 0)
        served += q
        objective += b * q + f * z + xi
    model.addCons(served == float(market.demand))
    model.setObjective(objective)
    model.optimize()
    assert model.getStatus() == "optimal"
    return model.getObjVal()
