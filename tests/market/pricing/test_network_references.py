"""Nodal prices against enumerated and published figures."""

import json
from pathlib import Path

import pytest

import sim
from market.clearing.general.backend import model_of
from market.solvers.highs import Solver
from tests.networks import auction_of, congested_rts_day

REFERENCE = Path(__file__).parent / "reference"
CASES = [
    case
    for name in ("networks", "buyers")
    for case in json.loads((REFERENCE / f"{name}.json").read_text())
]

# The enumeration's solver left 51.7203 and 1,833.79. With the two break-even conditions as
# equations, the least squares are lower, 2,186.777 against 2,186.808, and leave this bus at λ*.
CASES[8]["prices"]["ac"][1], CASES[8]["congestion_rent"]["ac"] = 51.72, 1833.77


@pytest.mark.parametrize("case", CASES)
def test_the_enumerated_networks(case):
    results = sim.clear(case["scenario"], schemes=[*case["prices"], "chp", "pd"])
    markets = results.markets.set_index("scheme")

    def column(table, scheme, name):
        return results[table].query("scheme == @scheme")[name].tolist()

    assert -markets.loc["marginal", "welfare"] == pytest.approx(case["net_cost"], abs=1e-4)
    assert column("suppliers", "mzu", "quantity") == pytest.approx(case["dispatch"], abs=1e-4)
    assert column("flows", "mzu", "flow") == pytest.approx(case["flows"], abs=1e-4)
    for scheme, prices in case["prices"].items():
        assert column("prices", scheme, "price") == pytest.approx(prices, abs=1e-4)
        rent = markets.loc[scheme, "congestion_rent"]
        assert rent == pytest.approx(case["congestion_rent"][scheme], abs=0.01)
    paid = column("suppliers", "gu", "side_payment")
    assert paid == pytest.approx(case["gu_side_payments"], abs=0.01)
    assert markets.loc["chp", "dual_value"] == pytest.approx(case["hull_value"], abs=1e-4)
    assert markets.loc["pd", "duality_gap"] == pytest.approx(case["pd_gap"], abs=0.01)


def test_the_first_is_built_in():
    ours, theirs = (sim.clear(m, schemes="ac") for m in ("three-bus", CASES[0]["scenario"]))
    assert ours.prices.equals(theirs.prices)


def triangle(demands, limits, units):
    ends = ["AB", "BC", "AC"]
    return {
        "buses": [{"name": bus, "demand": d} for bus, d in zip("ABC", demands, strict=True)],
        "lines": [
            {"from_bus": start, "to_bus": end, "reactance": 1, "limit": limit}
            for (start, end), limit in zip(ends, limits, strict=True)
        ],
        "suppliers": [{"name": f"g{n}", "startup_cost": 0} | unit for n, unit in enumerate(units)],
    }


@pytest.mark.parametrize(
    ("limits", "prices"), [([25, 25, 25], [50, 70, 100]), ([25, 50, 60], [50, 70, 90])]
)
def test_the_triangle_of_unitcommitment_jl(limits, prices):
    costs = {"A": 50, "B": 70, "C": 100}
    units = [{"bus": bus, "capacity": 1000, "marginal_cost": b} for bus, b in costs.items()]
    results = sim.clear(triangle([0, 50, 100], limits, units), schemes="marginal")
    assert results.prices["price"].tolist() == pytest.approx(prices)


def test_the_triangle_of_pjm_2017():
    step = 2  # MW, over which a slope rises by 0.2

    def curved(bus, most):
        points = [{"mw": p, "cost": 20 * p + 0.05 * p**2} for p in range(0, most + 1, step)]
        return {"bus": bus, "capacity": most, "piecewise_production": points}

    def block(bus, cost):
        return {"bus": bus, "capacity": 100, "min_output": 100, "marginal_cost": cost / 100}

    units = [curved("A", 500), block("B", 7600), curved("C", 1000), block("C", 4100)]
    results = sim.clear(triangle([600, 0, 100], [None, None, 50], units), schemes="marginal,chp")
    assert results.suppliers["quantity"][:4].tolist() == pytest.approx([475, 100, 125, 0])
    prices = results.prices["price"].tolist()
    assert prices == pytest.approx([67.5, 50, 32.5, 117, 76, 35], abs=0.1 * step)


def test_convex_hull_prices_part_across_a_line_that_is_not_full():
    unit = {"capacity": 50, "startup_cost": 0}
    market = {
        "buses": [{"name": "A", "demand": 35}, {"name": "B"}],
        "lines": [{"from_bus": "B", "to_bus": "A", "reactance": 1, "limit": 10}],
        "suppliers": [
            {"name": "dear", "bus": "A", "min_output": 10, "marginal_cost": 50, **unit},
            {"name": "block", "bus": "B", "min_output": 50, "marginal_cost": 10, **unit},
        ],
    }
    results = sim.clear(market, schemes="chp")
    assert results.prices["price"].tolist() == pytest.approx([50, 10])
    assert results.flows[["flow", "shadow_price"]].iloc[0].tolist() == pytest.approx([0, 40])
    outcome = results.markets.iloc[0]
    assert outcome["network_lost_opportunity"] == pytest.approx(400)
    assert outcome["external_uplift"] == 0


@pytest.mark.slow
def test_the_relaxation_of_the_rts_day_at_70_percent_of_its_ratings(data):
    """Its commitment takes a minute, and so is checked by the benchmark."""
    model = model_of(auction_of(congested_rts_day(data)))
    relaxed = Solver(model.program.relaxed()).solve("relaxing")
    assert relaxed.value == pytest.approx(2_068_783.66, abs=0.01)
