"""The public names, and the ways in which they can be called."""

import inspect
from inspect import Parameter
from pkgutil import resolve_name

import pytest

from agents import BidCappedWarning
from market import InfeasibleDemandError, InputError, UnsolvedError

RULES = "schemes=None, solver=None, progress=..."

# A default of ... is one whose value is internal.
SIGNATURES = {
    "sim:clear": f"scenario, demand=None, *, strategy=None, {RULES}",
    "sim:sweep": f"scenario, demand, *, strategy=None, {RULES}",
    "sim:simulate": f"scenario, demand=None, *, rounds=100, seed=0, strategy=None, {RULES}",
    "sim:deviate": f"scenario, demand=None, *, supplier=None, strategy=None, {RULES}",
    "sim:equilibrium": "scenario, demand=None, *, marginal_steps=11, startup_steps=3, "
    f"below_cost=False, starts=4, seed=0, {RULES}",
    "sim:experiment": "file, out, *, workers=None, scheduler=None, progress=...",
    "sim:paper": "*, solver=None, progress=...",
    "sim:load": "folder",
    "sim:Results": "command, tables, settings=...",
    "sim:Results.save": "self, /, folder, force=False",
    "sim:MarketModel.__init__": "self, /, market='scarf', scheme='mzu', *, strategy=None, seed=0, "
    "shuffle=True, solver=None",
    "sim:MarketModel.results": "self, /, last=None",
    "scenarios:load_scenario": "source, *, periods=None, period=None",
    "scenarios:Scenario.replace": "self, /",
    "scenarios:Scenario.replace_supplier": "self, supplier, /",
    "agents:make_strategy": "choice, /",
    "agents:Bidder": "unit, cost, caps, random",
    "agents:Notice": "round, demand, profits_if=None",
    "agents:Feedback": "demand, price, bid, quantity, profit",
    "market:choose_schemes": "choice=None",
    "market:Scheme.settle": "self, /, auction",
    "market:Auction": "fleet, bids, demand, options=None, listing=None",
    "market:Auction.settle": "self, /, prices, side_payments=0.0, reserve_prices=None, *, "
    "proven=True, details=None, note=''",
    "market:Auction.bid_costs": "self, /, schedule=None",
    "market:Auction.bid_profits": "self, /, prices, reserve_prices=None",
    "market:Auction.bid_losses": "self, /, prices, reserve_prices=None",
    "market:Fleet": "units",
    "market:Unit": "name, capacity, min_output=0.0, firm=None",
    "market:Demand": "load, reserves=(), value_of_lost_load=10_000",
    "market:Demand.single": "load",
    "market:Bid": "marginal, startup",
    "market:Cost": "marginal, startup",
    "market:BidCaps": "min_marginal, max_marginal, max_startup",
    "market:SolverOptions": "engine='auto', gap=None, time_limit=None",
    "sim.rl:MarketEnv": "scenario='scarf', scheme='mzu', *, rounds=100, suppliers=None",
    "sim.rl:MarketEnv.reset": "self, /, seed=None, options=None",
    "sim.rl:MarketEnv.step": "self, /, actions",
}
POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
NAMED = (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)


@pytest.mark.parametrize("name", SIGNATURES)
def test_every_released_call_still_binds(name):
    if name.startswith("sim.rl"):
        pytest.importorskip("pettingzoo")
    released = inspect.signature(eval(f"lambda {SIGNATURES[name]}: None")).parameters.values()
    current = inspect.signature(resolve_name(name))
    parameters = list(current.parameters.values())
    for place, old in enumerate(released):
        new = parameters[place] if old.kind in POSITIONAL else current.parameters[old.name]
        if old.kind in POSITIONAL:
            assert new.kind in POSITIONAL, old
        if old.kind in NAMED:
            assert (new.name, new.kind in NAMED) == (old.name, True)
        if old.default is ...:
            assert new.default is not Parameter.empty, old
        elif old.default is not Parameter.empty:
            assert new.default == old.default, old
    current.bind(*(None for old in released if old.default is Parameter.empty))


def test_the_errors_are_caught_as_before():
    assert issubclass(InfeasibleDemandError, InputError)
    assert issubclass(InputError, ValueError)
    assert issubclass(UnsolvedError, RuntimeError)
    assert issubclass(BidCappedWarning, UserWarning)
