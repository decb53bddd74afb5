"""A whole PyPSA network clears at the cost and the prices that PyPSA finds."""

import numpy as np
import pytest

import sim
from market import InfeasibleDemandError, SolverOptions
from scenarios import load_scenario
from tests.samples import sample
from tests.scenarios.pypsa_networks import build, hours, random_network, solve

pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning"),
]
SEEDS = range(sample(1, 12))


def clear(source):
    return sim.clear(source, schemes="marginal", solver=SolverOptions(gap=0))


def cost(source):
    return clear(source).markets["total_cost"].item()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("periods", "committable"), [(3, False), (1, True), (4, True)])
def test_random_networks_agree_with_pypsa(seed, periods, committable):
    network = random_network(f"{seed} {periods} {committable}", hours(periods), 2, committable)
    market = load_scenario(network)
    if not solve(network):
        with pytest.raises(InfeasibleDemandError):
            clear(market)
        pytest.skip("both find it infeasible")
    results = clear(market)
    assert results.markets["total_cost"].item() == pytest.approx(network.objective, rel=1e-7)
    if not committable:  # PyPSA has no prices otherwise
        prices = results.prices
        unique = prices[np.isclose(prices["lowest_dual"], prices["highest_dual"], 0, 1e-9)]
        theirs = network.buses_t.marginal_price
        wanted = [theirs[row.bus].iloc[row.period - 1] for row in unique.itertuples()]
        assert len(unique) > len(prices) / 2
        assert unique["price"].tolist() == pytest.approx(wanted, rel=1e-7, abs=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_later_date_starts_from_the_solution_before_it(seed):
    snapshots = hours(6, "2030-01-01 21:00")
    network = random_network(f"{seed} rolling", snapshots, 2, committable=True)
    if not solve(network, snapshots[:3]):
        pytest.skip("the first day is infeasible")
    market = load_scenario(network, date="2030-01-02")
    levels = network.storage_units_t.state_of_charge.loc[snapshots[2]]
    network.storage_units["state_of_charge_initial"] = levels  # as PyPSA's rolling horizon does
    if not solve(network, snapshots[3:]):
        with pytest.raises(InfeasibleDemandError):
            clear(market)
        pytest.skip("both find it infeasible")
    assert cost(market) == pytest.approx(network.objective, rel=1e-7)


@pytest.mark.parametrize(("up_time_before", "expected"), [(1, 1600), (0, 2100)])
def test_one_snapshot_pays_for_a_start_only_from_off(up_time_before, expected):
    unit = {"bus": "b", "p_nom": 100, "marginal_cost": 20, "committable": True}
    unit |= {"start_up_cost": 500, "up_time_before": up_time_before}
    parts = {"Bus": {"b": {}}, "Generator": {"A": unit}, "Load": {"L": {"bus": "b", "p_set": 80}}}
    assert cost(build(hours(1), parts)) == expected
