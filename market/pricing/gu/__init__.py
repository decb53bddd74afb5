import numpy as np

from market.auction import Auction
from market.clearing.compiled.backend import problem_of
from market.pricing.gu.kernel import Running, solve_uplifts
from market.pricing.scheme import Promise, Scheme
from market.settlement import Settlement


class GeneralizedUplift(Scheme):
    """Generalized uplift: zero-sum charges on output and start-up leave nobody a better choice.

    Motto and Galiana (2002); (8)-(14). An idle unit gets the smallest Δb that keeps it idle.
    """

    name = "gu"
    promises = Promise.NO_LOSS | Promise.NO_OUTSIDE_MONEY | Promise.NO_SELF_SCHEDULING

    def price(self, auction: Auction) -> Settlement:
        problem, quantity = problem_of(auction), auction.schedule.energy
        running = quantity > 0
        price, energy_charges, startup_charges = solve_uplifts(
            Running(
                quantity[running],
                problem.marginal[running],
                problem.startup[running],
                (quantity > problem.min_output)[running],
                (quantity < problem.capacity)[running],
            )
        )
        marginal_adjustments = np.maximum(0.0, price - problem.marginal)
        marginal_adjustments[running] = energy_charges / quantity[running]
        startup_adjustments, side_payments = np.zeros((2, len(quantity)))
        startup_adjustments[running] = startup_charges
        side_payments[running] = -(energy_charges + startup_charges)
        return Settlement(
            auction.schedule,
            np.array([price]),
            side_payments,
            marginal_adjustments=marginal_adjustments[:, None],
            startup_adjustments=startup_adjustments,
        )

    def price_general(self, auction: Auction) -> Settlement:
        from market.pricing.gu.general import price

        return price(auction)
