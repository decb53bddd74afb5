"""λ* plus the smallest adder at which no unit loses and serving less saves no more than the gap."""

import numpy as np
from scipy import sparse

from market.auction import Auction
from market.clearing.general.backend import footing, model_of
from market.clearing.general.clearing import CLOSED_GAP
from market.clearing.general.commitment import commit
from market.pricing.by_price import smallest_adder
from market.settlement import Settlement
from market.solvers.highs import Solver

_NOTHING_UNSERVED = 1e-6  # MWh


def price(auction: Auction) -> Settlement:
    """By Dinkelbach's iteration, as in one period."""
    model, budget, schedule = model_of(auction), auction.start_budget(), auction.schedule
    marginal, size = auction.marginal_prices.energy, auction.gross_cost
    allowance = max(budget.gap, schedule.gap) * abs(auction.least_cost)
    threshold = auction.least_cost - allowance
    cutoff = threshold - CLOSED_GAP * size
    adder = smallest_adder(auction, schedule, marginal)
    places = sparse.eye_array(len(model.load))
    served, shed = (
        model.layout.served(schedule),
        np.arange(model.layout.first_shed, len(model.program.cost)),
    )
    as_shed = model.program.with_fixed(shed, (model.load - served)[: len(shed)])
    relaxed = as_shed.with_columns(places, 0, 0, served.clip(min=0))
    while True:
        unserved_at = (marginal + adder).ravel()
        program = relaxed.with_cost(np.append(model.program.cost, unserved_at))
        activity = f"slr, trying an adder of {adder:.6g}"
        cheaper = commit(model, program, activity, budget, cutoff, footing=footing(auction))
        if cheaper.x is None:
            break
        # Once more with the commitment fixed, free of the slack in HiGHS's integers.
        exact = Solver(model.dispatch_program(model.commitment(cheaper.x), program)).solve("slr")
        unserved = 0.0 if exact.x is None else exact.x[-len(model.load) :].sum()
        if exact.value >= cutoff or unserved < _NOTHING_UNSERVED:
            break
        adder += (threshold - exact.value) / unserved
    note = "" if cheaper.finished else "Time ran out, and the true slr prices may be higher."
    details = {"adder": adder, "saving_allowed": allowance}
    return auction.settle(marginal + adder, proven=cheaper.finished, details=details, note=note)
