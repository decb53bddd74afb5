from market.auction import Auction
from market.clearing.compiled.backend import problem_of
from market.clearing.compiled.engines import solve, with_unserved_demand
from market.clearing.compiled.problem import dispatch_cost
from market.pricing.ac import highest_average_cost
from market.pricing.ac.kernel import highest_averages
from market.pricing.scheme import Promise, Scheme
from market.pricing.slr.kernel import raise_prices, saving_rate
from market.settlement import Settlement
from market.support.arrays import Floats
from market.variants import Variants


class SemiLagrangian(Scheme):
    """Semi-Lagrangian: the lowest price at which the ISO gains nothing by serving less.

    Araoz and Jörnsten (2011); (16)-(18). With C the least cost, that price is the maximum over
    d' < d of (C(d) - C(d')) / (d - d'), which Dinkelbach's iteration reaches in a few solves.
    """

    name = "slr"
    promises = Promise.NO_LOSS | Promise.NO_OUTSIDE_MONEY | Promise.NO_SIDE_PAYMENTS
    general = searches = True

    def price(self, auction: Auction) -> Settlement:
        problem, budget = problem_of(auction), auction.start_budget()
        scheduled = auction.schedule.energy
        # Dropping one unit saves its average cost per MWh, so the maximum is at least this.
        price = highest_average_cost(auction).item()
        relaxed = with_unserved_demand(problem, price)
        while True:
            cost, tolerance = dispatch_cost(problem, scheduled)
            cheaper = solve(relaxed, budget, cutoff=cost - tolerance, break_ties=False)
            if cheaper.quantity is None:
                break
            served, unserved = cheaper.quantity[:-1], float(cheaper.quantity[-1])
            if unserved == 0:  # the schedule was only feasible, and this one is better
                scheduled = served
                continue
            rate = saving_rate(problem, scheduled.copy(), cheaper.quantity)
            if rate <= price:
                break
            price = relaxed.marginal[-1] = rate
        return auction.settle(price, proven=cheaper.proven)

    def pay_variants(self, variants: Variants) -> Floats:
        rows, prices = variants.rows, highest_averages(*variants.rows[1:4])
        raise_prices(rows, with_unserved_demand(rows.problem, 0), prices)
        payments: Floats = prices * variants.owned_output().sum(axis=1)
        return payments

    def price_general(self, auction: Auction) -> Settlement:
        from market.pricing.slr.general import price

        return price(auction)
