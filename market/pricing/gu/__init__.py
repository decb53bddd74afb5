import numpy as np

from market.auction import Auction
from market.clearing.compiled.backend import problem_of
from market.pricing.gu.kernel import owners_payments, uplifts
from market.pricing.scheme import Promise, Scheme
from market.settlement import Settlement
from market.support.arrays import Floats
from market.variants import Variants


class GeneralizedUplift(Scheme):
    """Generalized uplift: zero-sum charges on output and start-up leave nobody a better choice.

    Motto and Galiana (2002); (8)-(14). An idle unit gets the smallest Δb that keeps it idle.
    """

    name = "gu"
    promises = Promise.NO_LOSS | Promise.NO_OUTSIDE_MONEY | Promise.NO_SELF_SCHEDULING
    general = True

    def price(self, auction: Auction) -> Settlement:
        problem, quantity = problem_of(auction), auction.schedule.energy
        price, (energy_charges, startup_charges) = uplifts(problem, quantity.copy())
        marginal_adjustments = np.maximum(0.0, price - problem.marginal)
        np.divide(energy_charges, quantity, out=marginal_adjustments, where=quantity > 0)
        return Settlement(
            auction.schedule,
            np.array([price]),
            -(energy_charges + startup_charges),
            marginal_adjustments=marginal_adjustments[:, None],
            startup_adjustments=startup_charges,
        )

    def pay_variants(self, variants: Variants) -> Floats:
        return owners_payments(variants.rows)

    def price_general(self, auction: Auction) -> Settlement:
        from market.pricing.gu.general import price

        return price(auction)
