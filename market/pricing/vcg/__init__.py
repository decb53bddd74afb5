from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from market.auction import Auction
from market.clearing.compiled.backend import problem_of
from market.clearing.compiled.engines import solve, with_unserved_demand, without_units
from market.clearing.compiled.problem import dispatch_cost
from market.errors import UnsolvedError
from market.pricing.pay_as_bid import settle_payments
from market.pricing.scheme import Promise, Scheme
from market.pricing.vcg.kernel import savings_by
from market.settlement import Settlement
from market.solvers.options import Budget
from market.support.arrays import Floats
from market.variants import Variants


class VickreyClarkeGroves(Scheme):
    """Vickrey-Clarke-Groves: each supplier receives its bid plus the cost it saves the market.

    Hobbs, Rothkopf, Hyde and O'Neill (2000). The payment per MWh of demand is reported as the
    price. Where the others cannot meet the demand, what they leave unserved counts at the value
    of lost load; a unit that costs more than that saves less than nothing, and loses money.
    """

    name = "vcg"
    promises = Promise.NO_LOSS | Promise.NO_OUTSIDE_MONEY
    general = searches = True

    def price(self, auction: Auction) -> Settlement:
        budget, saved, proven = auction.start_budget(), np.zeros(len(auction.fleet)), True
        needed = []
        for unit in np.flatnonzero(auction.schedule.energy).tolist():
            cost, is_least, is_needed = _cost_without(auction, unit, budget)
            saved[unit] = cost - auction.least_cost
            proven &= is_least
            needed += [unit] * is_needed
        settlement = settle_payments(auction, auction.bid_costs() + saved)
        return replace(settlement, proven=proven, note=_lost_load_note(auction, needed))

    def pay_variants(self, variants: Variants) -> Floats:
        rows, lost_load = variants.rows, variants.demand.value_of_lost_load
        payments: Floats = variants.owned_bid_costs().sum(axis=1)
        for unit in rows.owned.tolist():
            others = with_unserved_demand(without_units(rows.problem, [unit]), lost_load)
            payments += savings_by(rows, unit, others)
        return payments

    def price_general(self, auction: Auction) -> Settlement:
        from market.pricing.vcg.general import savings

        saved, needed, doubts = savings(auction)
        settlement = settle_payments(auction, auction.bid_costs() + saved)
        note = " ".join(filter(None, [settlement.note, _lost_load_note(auction, needed), *doubts]))
        return replace(settlement, proven=not doubts, note=note)


def _lost_load_note(auction: Auction, needed: Sequence[int]) -> str:
    """Says whose payments rest on the value of lost load, which then dominates the price."""
    if not needed:
        return ""
    who = auction.fleet.names[needed[0]]
    others = f" and {len(needed) - 1:,} more" * (len(needed) > 1)
    return (
        f"The market cannot do without {who}{others}, so vcg's price rests on the "
        f"value_of_lost_load of {auction.demand.value_of_lost_load:,.12g} $/MWh."
    )


def _cost_without(auction: Auction, unit: int, budget: Budget) -> tuple[float, bool, bool]:
    """The least cost without the unit, whether it is proven, and whether demand goes unmet."""
    problem = without_units(problem_of(auction), [unit])
    solution = solve(problem, budget, break_ties=False)
    if is_needed := solution.quantity is None and solution.proven:
        problem = with_unserved_demand(problem, auction.demand.value_of_lost_load)
        solution = solve(problem, budget, break_ties=False)
    if solution.quantity is None:
        name = auction.fleet.names[unit]
        raise UnsolvedError(f"vcg found no schedule without {name!r} within the time limit")
    return dispatch_cost(problem, solution.quantity)[0], solution.proven, is_needed
