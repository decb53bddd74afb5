"""The tables that a seed gives in one period, and the built-in strategies behind them."""

import pytest

from agents import make_strategy
from tests.promises.cases import MARKET_TABLES, SIMULATIONS, STORED, simulated
from tests.promises.comparing import assert_has_values, tables_in

MENU = {"marginal_steps": 10, "startup_steps": 4, "below_cost": False}
DEFAULTS = {
    "markup": {"marginal_factor": 1.1},
    "fixed": {"marginal_bid": None, "startup_bid": None},
    "best-response": MENU | {"inertia": 0.5},
    "roth-erev": MENU | {"recency": 0.02, "experimentation": 0.03},
    "q-learning": MENU
    | {"learning_rate": 0.1, "exploration": 0.02, "discount": 0, "demand_resolution": 0.1},
    "exp3": MENU | {"exploration": 0.07},
}

# Where a bid at the cap on b tied with a rival's, release 0.1.0 could tell `best-response` a profit
# that the auction did not pay. tests/market/gaming/test_what_if.py holds the right one.
CORRECTED_AFTER = {"best-response": 9}


@pytest.fixture(scope="module")
def released():
    return tables_in(STORED / "seeded")


@pytest.mark.filterwarnings("ignore::agents.BidCappedWarning")
@pytest.mark.parametrize("case", SIMULATIONS)
def test_a_seed_gives_the_released_tables(case, released, importable):
    tables = simulated(case)
    for name in MARKET_TABLES:
        # The cases share a file, so each has the columns of the others' schemes, empty.
        expected = released[name][released[name]["case"] == case].dropna(axis="columns", how="all")
        last = CORRECTED_AFTER.get(case, float("inf"))
        found, expected = (each[each["round"] <= last] for each in (tables[name], expected))
        assert_has_values(found, expected, but=["case", "note"])


@pytest.mark.parametrize("name", DEFAULTS)
def test_the_defaults_of_a_strategy(name):
    strategy = make_strategy(name)
    assert {key: getattr(strategy, key) for key in DEFAULTS[name]} == DEFAULTS[name]
