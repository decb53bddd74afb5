"""The paper's schemes against the paper's formulations, solved as written."""

import numpy as np
import pytest

from market import choose_schemes
from tests.markets import feasible_markets
from tests.oracles import formulations
from tests.oracles.enumeration import least_cost
from tests.samples import sample

MARKETS = feasible_markets(sample(45, 90))


def settle(name, market, engine="auto"):
    return choose_schemes(name)[0].settle(market.auction(engine))


def test_gu_solves_the_quadratic_programme():
    for market in MARKETS:
        settlement, scale = settle("gu", market), float(market.scale)
        quantity = settlement.schedule.energy
        objective, uplifts = formulations.generalized_uplift(
            market.unscaled(), least_cost(market)[1]
        )
        charges = [settlement.marginal_adjustments[:, 0] * quantity, settlement.startup_adjustments]
        assert np.sum(np.square(charges)) / scale**2 == pytest.approx(objective, 1e-6, 1e-6)
        assert -settlement.side_payments / scale == pytest.approx(uplifts, abs=1e-4)


def test_slr_is_the_lowest_price_that_closes_the_gap():
    for market in MARKETS:
        price = settle("slr", market).prices[0] / float(market.scale)
        plain = market.unscaled()
        cost = float(least_cost(plain)[0])
        assert formulations.semi_lagrangian_value(plain, price) == pytest.approx(cost, abs=1e-4)
        assert formulations.semi_lagrangian_value(plain, price - 0.01) < cost - 5e-4


def test_pd_reaches_the_optimum_that_scip_finds():
    for market in MARKETS:
        gap = settle("pd", market).details["duality_gap"] / float(market.scale)
        expected = formulations.primal_dual_objective(market.unscaled())
        assert gap == pytest.approx(expected, rel=1e-5, abs=1e-5), market


def test_mzu_and_ac_follow_their_formulas():
    for market in MARKETS:
        running = [(o, q) for o, q in zip(market.offers, least_cost(market)[1], strict=True) if q]
        above_minimum = [offer.marginal for offer, q in running if q > offer.min_output]
        marginal = max(above_minimum, default=min(offer.marginal for offer, _ in running))
        losses = sum(max(0, o.startup - (marginal - o.marginal) * q) for o, q in running)
        expected = {
            "marginal": marginal,
            "mzu": marginal + losses / market.demand,
            "ac": max(offer.marginal + offer.startup / q for offer, q in running),
        }
        for name, price in expected.items():
            found = settle(name, market).prices[0]
            assert found == pytest.approx(float(price), abs=1e-9 * market.scale)


@pytest.mark.parametrize("name", ["slr", "pd"])
def test_both_engines_give_the_same_price_and_dispatch(name):
    for market in MARKETS[: sample(20, 40)]:
        searched, solved = settle(name, market, "search"), settle(name, market, "milp")
        assert solved.prices == pytest.approx(searched.prices, rel=1e-7, abs=1e-9 * market.scale)
        assert solved.schedule.energy == pytest.approx(searched.schedule.energy, abs=1e-6)
