"""Published days, and reading them."""

import json
import signal
import subprocess
import sys

import pytest

import sim
from market import InputError, SolverOptions
from scenarios import load_scenario
from scenarios.loading import BUILT_IN
from tests.conftest import ROOT

RAMPING = BUILT_IN["ramping-two-unit"].with_suffix(".json")


def test_hua_and_baldicks_ramping_example():
    results = sim.clear("ramping-two-unit", schemes="marginal,chp")
    assert results.markets["total_cost"].tolist() == pytest.approx([20960, 20960])
    assert results.prices["price"].tolist() == pytest.approx([60, 60, 60, 60, 60, 65.6])
    assert results.suppliers["lost_opportunity_at_price"][:2].tolist() == pytest.approx([0, 560])
    assert results.markets["external_uplift"].tolist() == pytest.approx([0, 168])


def test_the_ten_unit_benchmark():
    outcome = sim.clear("ten-unit", schemes="mzu").markets.iloc[0]
    assert outcome["status"] == "optimal"
    assert outcome["total_cost"] == pytest.approx(563948.84, abs=0.005)


@pytest.fixture(scope="module")
def real_day(data):
    return load_scenario(data / "pglib-uc" / "rts_gmlc_2020-07-06.json", periods=24)


@pytest.fixture(scope="module")
def priced(real_day):
    return sim.clear(real_day, schemes="chp,gu,mzu,ac", solver=SolverOptions(gap=1e-6))


@pytest.mark.slow
def test_a_real_day_lies_within_the_published_bounds(priced):
    markets = priced.markets
    hull = markets.iloc[0]
    assert markets["total_cost"].tolist() == pytest.approx([2061919.11] * 4, abs=0.01)
    assert 2060994.60 <= hull["dual_value"] <= hull["dual_upper_bound"] <= 2061919.11
    assert hull["dual_upper_bound"] == pytest.approx(hull["dual_value"], rel=1e-5)
    assert markets["revenue_adequate"][1:].all()
    assert (markets["external_uplift"][1:] == 0).all()


@pytest.mark.slow
def test_gu_on_a_real_day_does_not_hinge_on_the_minimums_of_renewables(real_day, priced):
    free = [each.model_copy(update={"min_output_by_period": None}) for each in real_day.suppliers]
    unwritten = sim.clear(real_day.replace(suppliers=free), schemes="gu").markets
    written = priced.markets.query("scheme == 'gu'")
    assert written["note"].item() == ""
    paid = [each["consumer_payment"].item() for each in (written, unwritten)]
    assert paid[0] == pytest.approx(paid[1], rel=1e-3)
    hydro = priced.suppliers.query("scheme == 'gu' and supplier.str.contains('HYDRO')")
    price = written["price"].item()
    assert hydro["payment"].sum() / hydro["quantity"].sum() == pytest.approx(price, rel=0.1)


def test_one_period_of_a_real_case_is_the_reduced_fleet(data):
    period = load_scenario(data / "pglib-uc" / "rts_gmlc_2020-07-06.json", period=12)
    fleet = load_scenario(data / "fleets" / "rts73.csv")
    costs = dict(zip(period.fleet.names, period.costs, strict=True))
    for name, cost in zip(fleet.fleet.names, fleet.costs, strict=True):
        assert costs[name] == pytest.approx(cost, abs=1e-3)


def test_one_period_of_a_day_says_what_it_drops(run):
    code, out, _ = run("clear", "ramping-two-unit", "--period", 3, "--scheme", "ac")
    assert code == 0
    assert "at demand 170" in out
    assert "ramps, run times, must-run" in out
    assert load_scenario("ramping-two-unit", period=3).costs == ((60, 0), (56, 600))


def test_a_day_gets_its_own_figures(run, tmp_path):
    assert run("clear", "ten-unit", "--periods", 4, "--scheme", "mzu,ac", "--out", "day").code == 0
    figures = {path.stem for path in (tmp_path / "day" / "figures").iterdir()}
    assert {"hourly-prices", "dispatch", "commitment", "losses"} <= figures


def test_learners_and_deviations_run_on_a_day():
    day = load_scenario("ten-unit", periods=3)
    learning = sim.simulate(day, rounds=5, schemes="mzu", strategy="roth-erev")
    assert learning.markets["revenue_adequate"].all()
    assert learning.suppliers["marginal_bid"].nunique() > 10
    deviating = sim.deviate("ramping-two-unit", schemes="mzu")
    assert (deviating.deviations["gain"] > 0).all()
    assert deviating.deviations["pivotal"].all()
    assert "search is limited" in " ".join(deviating.settings["notes"])


def test_a_day_in_toml_equals_the_same_day_in_json(tmp_path):
    (tmp_path / "day.toml").write_text("""
        format_version = 1
        demand = {day = [70, 100, 170]}
        suppliers = [
            {name = "Unit1", capacity = 100, marginal_cost = 60, startup_cost = 0},
            {name = "Unit2", capacity = 100, marginal_cost = 56, startup_cost = 0, no_load_cost = 600, ramp_up_limit = 60},
        ]
    """)  # noqa: E501
    prices = sim.clear(tmp_path / "day.toml", schemes="chp").prices["price"]
    assert prices.tolist() == pytest.approx([60, 60, 65.6])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"ramp_up_limit": None}, "ramp_up_limit is missing"),
        ({"power_output_maximum": -1}, "power_output_maximum = -1"),
        ({"power_output_minimum": 200}, "power_output_minimum 200 is above"),
        ({"time_up_minimum": "long"}, "time_up_minimum = 'long'"),
        ({"unit_on_t0": 1, "power_output_t0": 500}, "power_output_t0 500"),
        ({"startup": []}, "startup"),
        ({"piecewise_production": [{"mw": 0, "cost": 1}, {"mw": 90, "cost": 9}]}, "from 0 to 90"),
        (
            {"piecewise_production": [{"mw": q, "cost": q**0.5} for q in (0, 25, 100)]},
            "piecewise_production is not convex",
        ),
    ],
)
def test_a_malformed_case_names_the_generator_and_the_field(tmp_path, change, message):
    case = json.loads(RAMPING.read_text())
    case["thermal_generators"]["Unit2"] |= change
    (tmp_path / "case.json").write_text(json.dumps(case))
    with pytest.raises(InputError, match=f"generator 'Unit2': .*{message}"):
        load_scenario(tmp_path / "case.json")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("clear ten-unit --periods 25", "from 1 to 24"),
        ("clear scarf --period 1", "is not one"),
        ("clear ten-unit --demand 900", "--period"),
    ],
)
def test_a_wrong_horizon_is_refused(run, arguments, message):
    code, _, err = run(*arguments.split())
    assert code == 2
    assert message in err


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.usefixtures("ctrl_c")
@pytest.mark.slow
def test_ctrl_c_stops_a_solve(data):
    case = data / "pglib-uc" / "rts_gmlc_2020-01-27.json"
    command = [sys.executable, ROOT / "run.py", "clear", case, "--gap", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if "committing" in line)
        process.send_signal(signal.SIGINT)
        answer = process.stderr.readline()  # more progress, if it has not stopped
        if answer != "Stopped.\n":
            process.kill()
        assert (answer + process.stderr.read()).strip() == "Stopped."
    assert process.returncode == 130
