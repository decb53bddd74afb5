"""Values that were computed by enumeration or by other solvers, or published."""

from pathlib import Path

import pandas as pd
import pytest

import sim
from market import SolverOptions
from market.pricing import SCHEMES

REFERENCE = Path(__file__).parent / "reference"


@pytest.mark.parametrize("name", ["scarf", "two-unit"])
@pytest.mark.parametrize(("engine", "stride"), [("search", 1), ("milp", 23)])
def test_every_price_and_dispatch(name, engine, stride):
    expected = pd.read_csv(REFERENCE / f"{name}.csv").iloc[::stride]
    schemes = [scheme for scheme in SCHEMES if scheme in expected]
    results = sim.sweep(name, expected["demand"], schemes=schemes, solver=SolverOptions(engine))
    found = dict(list(results.markets.groupby("scheme")))
    assert len(schemes) >= 6
    for scheme in schemes:
        assert found[scheme]["price"].tolist() == pytest.approx(expected[scheme], rel=1e-5), scheme
    assert found["ac"]["total_cost"].tolist() == pytest.approx(expected["cost"], rel=1e-9)
    assert found["pd"]["total_cost"].tolist() == pytest.approx(expected["pd_cost"], rel=1e-5)
    assert found["pd"]["duality_gap"].tolist() == pytest.approx(expected["pd_gap"], 1e-5, 1e-6)
    dispatch = results.suppliers.query("scheme == 'ac'")["quantity"]
    assert dispatch.tolist() == pytest.approx(
        [float(q) for row in expected["dispatch"] for q in row.split()]
    )


@pytest.mark.parametrize("engine", ["search", "milp"])
def test_the_papers_special_demand(engine):
    results = sim.clear("scarf", 47.5, solver=SolverOptions(engine))
    markets = results.markets.set_index("scheme")
    assert markets["price"][["mzu", "pd"]].tolist() == pytest.approx([7, 6.347368])
    assert markets["total_cost"].tolist() == pytest.approx([301.5] * 5)
    assert set(markets["engine"]) == {engine}
    running = results.suppliers.query("scheme == 'pd' and committed")
    assert running["quantity"].tolist() == pytest.approx([47.5 / 3] * 3)


@pytest.mark.parametrize(
    ("fleet", "demand", "cost", "ac", "slr", "pd", "pd_gap"),
    [
        ("rts73", 3778.2, 391813.9735, 142.191245, 195.490918, 115.00813, 4067.8996),
        ("rts73", 5000, 529323.6473, 120.169118, 120.169118, 116.14618, 83.8676),
        ("rts73", 6459.71, 709080.8059, 153.234167, 159.522867, 140.22200, 856.9315),
        ("ca610", 21897.14, 1761.8533, 0.0944, 0.11106, None, None),
        ("ca610", 36856.37, 3230.8202, 0.10825, 0.138217, None, None),
        ("ferc978", 69601, 1062918.0671, 43.400192, 43.73239, None, None),
        ("ferc978", 112617, 3809443.6596, 93.772926, 93.772926, None, None),
    ],
)
def test_real_fleets(data, fleet, demand, cost, ac, slr, pd, pd_gap):
    markets = sim.clear(data / "fleets" / f"{fleet}.csv", demand).markets.set_index("scheme")
    assert set(zip(markets["engine"], markets["status"], strict=True)) == {("search", "optimal")}
    assert markets["revenue_adequate"].all()
    assert markets.loc["ac", "total_cost"] == pytest.approx(cost, abs=1e-4)
    assert markets["price"][["ac", "slr"]].tolist() == pytest.approx([ac, slr], rel=1e-5)
    if pd:
        assert markets.loc["pd", ["price", "duality_gap"]].tolist() == pytest.approx(
            [pd, pd_gap], rel=1e-5
        )


@pytest.mark.slow
def test_paper_supports_the_remarks_and_saves_four_figures_with_their_data(run, tmp_path):
    out = run("paper", "--out", "paper").out
    assert all(f"Remark {number}" in out for number in range(1, 6))
    for number in range(1, 5):
        assert (tmp_path / "paper" / f"figure{number}.csv").exists()
        assert (tmp_path / "paper" / "figures" / f"figure{number}.png").exists()
    results = sim.load("paper")
    remarks = results.remarks.set_index("remark")
    assert remarks["verdict"].str.startswith("supported").all()
    assert "7.173%, at demand 18.5" in remarks.loc["Remark 2", "evidence"]
    assert "14.5, 31.5, 47.5, 63.5, 79.5, 95.5, 102.5" in remarks.loc["Remark 5", "evidence"]
    assert [len(results[f"figure{n}"]) for n in (1, 2, 3, 4)] == [1610, 322, 2005, 11500]
