import math

import numpy as np

from market.auction import Auction
from market.clearing.compiled.backend import problem_of
from market.clearing.compiled.engines import NODE_BUDGET, solve
from market.pricing.ac import highest_average_cost
from market.pricing.ac.kernel import highest_averages
from market.pricing.pd.candidates import Candidates
from market.pricing.pd.kernel import without_losses
from market.pricing.pd.price_search import search_prices
from market.pricing.pd.variants import optimise_variants
from market.pricing.scheme import Promise, Scheme
from market.schedule import Schedule
from market.settlement import Settlement
from market.solvers.options import Budget
from market.support.arrays import Floats
from market.variants import Variants


class PrimalDual(Scheme):
    """Primal-dual: the price and dispatch nearest to an equilibrium at which nobody loses.

    Ruiz, Conejo and Gabriel (2012); the global optimum of (26)-(27). Its dispatch may cost more
    than the least-cost one.
    """

    name = "pd"
    promises = Promise.NO_LOSS | Promise.NO_OUTSIDE_MONEY | Promise.NO_SIDE_PAYMENTS
    general = searches = True

    def price(self, auction: Auction) -> Settlement:
        problem, least_cost = problem_of(auction), auction.schedule.energy
        budget = auction.start_budget()._replace(gap=0.0)
        # The least-cost dispatch is feasible at this price, so a higher one cannot do better.
        top = highest_average_cost(auction).item()
        candidates = Candidates(problem, least_cost, (auction.relaxed_prices()[0].item(), top))
        engine, proven = _optimise(candidates, budget)

        best = candidates.best
        quantity, tie_rule_applied = best.quantity, False
        if proven:
            preferred = solve(without_losses(problem, best.price), budget)
            if preferred.proven and preferred.quantity is not None:
                quantity, tie_rule_applied = preferred.quantity, preferred.tie_rule_applied
        gap = 0.0 if proven else math.nan
        return Settlement(
            Schedule.of_one_period(quantity, engine, proven, gap, tie_rule_applied),
            np.array([best.price]),
            np.zeros(len(quantity)),
            proven=auction.schedule.proven,
            details={"duality_gap": best.gap if best.gap > best.tolerance else 0.0},
        )

    def pay_variants(self, variants: Variants) -> Floats:
        rows, lowest = variants.rows, variants.relaxed_prices()[0].ravel()
        order, highest = rows.marginal.argsort(kind="stable"), highest_averages(*rows[1:4])
        prices = optimise_variants(rows, order, lowest, highest)
        payments: Floats = prices * variants.owned_output().sum(axis=1)
        return payments

    def price_general(self, auction: Auction) -> Settlement:
        from market.pricing.pd.general import price

        return price(auction)


def _optimise(candidates: Candidates, budget: Budget) -> tuple[str, bool]:
    """The engine that had the last word, and whether it proved the best candidate."""
    if budget.engine != "milp":
        node_budget = NODE_BUDGET if budget.engine == "auto" else math.inf
        proven = search_prices(candidates, budget, node_budget)
        if proven or budget.seconds_left == 0:
            return "search", proven
    from market.pricing.pd.outer_approximation import approximate_outside  # imports Pyomo

    return "milp", approximate_outside(candidates, budget)
