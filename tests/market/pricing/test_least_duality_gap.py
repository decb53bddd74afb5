"""`pd` over a day and on a network, against the global optimum."""

import pytest

import sim
from market.pricing import SCHEMES
from tests.networks import auction_of, feasible, plain_day, random_network
from tests.oracles.least_duality_gap import least_duality_gap
from tests.samples import sample


@pytest.mark.parametrize("make", [plain_day, random_network])
@pytest.mark.slow
def test_it_is_nearly_always_the_global_optimum_and_claims_no_more(make):
    markets, near = feasible(make, sample(8, 20)), 0
    for market in markets:
        settlement, least = SCHEMES["pd"]().settle(auction_of(market)), least_duality_gap(market)
        gap, bound = (settlement.details[key] for key in ("duality_gap", "duality_gap_bound"))
        scips_slack = 2e-4 * least + 0.01
        assert bound - scips_slack <= least <= gap + scips_slack
        assert settlement.schedule.proven == (gap == bound)
        near += gap <= 1.01 * least + 0.01
    assert near >= 0.95 * len(markets)


def test_the_peak_hour_is_the_dearer():
    a = {"name": "A", "min_output": 30, "marginal_cost": 27, "startup_cost": 650}
    b = {"name": "B", "min_output": 10, "marginal_cost": 34, "startup_cost": 200}
    units = [unit | {"capacity": 70} for unit in (a, b | {"no_load_cost": 300})]
    results = sim.clear({"suppliers": units, "demand": {"day": [70, 24]}}, schemes="pd")
    assert results.markets["duality_gap"].tolist() == pytest.approx([1276])
    assert results.prices["price"].tolist() == pytest.approx([47.829, 27], abs=1e-3)
    assert results.suppliers["quantity"].tolist() == [0, 94]
