import io
import json
import os
import subprocess
import sys

import pandas as pd
import pytest

from tests.conftest import ROOT

HEADER = "name,capacity,min_output,startup_cost,marginal_cost\n"


@pytest.mark.slow
def test_the_main_job_prints_the_comparison_and_says_where_its_figures_are(tmp_path):
    done = subprocess.run(
        [sys.executable, ROOT / "run.py"], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert "6.347" in done.stdout
    figures = tmp_path / done.stdout.partition("Figures: ")[2].strip()
    assert {"prices.png", "prices.svg"} <= {path.name for path in figures.iterdir()}


def test_csv_holds_one_table_at_full_precision(run):
    code, out, _ = run("clear", "scarf", "--format", "csv")
    prices = pd.read_csv(io.StringIO(out)).set_index("scheme")["price"]
    assert code == 0
    assert prices["pd"] == pytest.approx(301.5 / 47.5, rel=1e-11)


def test_json_gives_null_for_a_missing_price_and_notes_go_to_standard_error(run):
    _, out, err = run("sweep", "scarf", "--demand", "10,500", "--scheme", "ac", "--format", "json")
    assert [row["price"] for row in json.loads(out)] == [7, None]
    assert "cannot be met" in err


def test_a_range_includes_both_ends(run):
    out = run(
        "sweep", "scarf", "--demand", "0.1:0.3:0.1,9", "--scheme", "ac", "--format", "csv"
    ).out
    assert pd.read_csv(io.StringIO(out))["demand"].tolist() == [0.1, 0.2, 0.3, 9]


@pytest.mark.parametrize("table", ["markets", "suppliers", "prices", "dispatch"])
def test_each_table_can_be_printed(run, table):
    code, out, _ = run("simulate", "two-unit", "--rounds", 2, "--table", table)
    assert code == 0
    assert out.startswith(table.capitalize())
    assert "mzu" in out


def test_list(run):
    out = run("list").out
    assert all(name in out for name in ("two-unit", "slr", "markup"))


@pytest.mark.usefixtures("blank_figures")
def test_out_saves_every_table_and_overwrites_only_with_force(run, tmp_path):
    command = ("clear", "two-unit", "--out", "study")
    assert run(*command).code == 0
    saved = {path.name for path in (tmp_path / "study").iterdir()}
    assert {"markets.csv", "suppliers.csv", "report.html", "manifest.json"} <= saved
    assert "--force" in run(*command).err
    assert run(*command, "--force").code == 0


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("A,5,6,0,1", ["'A'", "min_output 6", "capacity 5"]),
        ("A,5,0,-3,1", ["'A'", "startup_cost", "-3"]),
        ("A,5,0,0,NaN", ["'A'", "marginal_cost", "NaN"]),
        ("A,5,4,0,1", ["demand 2 cannot be met", "0 and 4"]),
    ],
)
def test_a_bad_fleet_is_refused_with_its_cause(run, tmp_path, rows, words):
    (tmp_path / "fleet.csv").write_text(HEADER + rows)
    code, out, err = run("clear", "fleet.csv", "--demand", 2)
    assert (code, out) == (2, "")
    assert [word for word in words if word not in err] == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("clear scarf --scheme mzv", "Did you mean 'mzu'?"),
        ("clear scraf", "Did you mean 'scarf'?"),
        ("clear missing.csv", "missing.csv"),
        ("clear scarf --demand 162", "can be met is 161"),
        ("clear scarf --demand -1", "demand"),
        ("clear scarf --demand nan", "demand"),
        ("clear scarf --engine fast", "unknown engine"),
        ("clear scarf --gap 2", "gap"),
        ("clear scarf --table market", "Did you mean 'markets'?"),
        ("clear scarf --strategy markup,factor=2", "unknown markup parameter 'factor'"),
        ("clear scarf --scheme nowhere:Scheme", "cannot load"),
        ("clear scarf --scheme mine.py:Scheme", "without .py"),
        ("clear forty-unit", "this is a single auction"),
        ("sweep scarf --demand 5:1:1", "must run upwards"),
        ("sweep scarf --demand 0:1e9:0.001", "more than"),
        ("simulate scarf --rounds 0", "rounds"),
        ("simulate scarf --rounds 1000000000", "the limit"),
        ("clear scarf --demand 4,5", "neither a number"),
        ("init market.txt", "must end in .toml"),
    ],
)
def test_bad_arguments_exit_2_with_a_message(run, arguments, message):
    code, out, err = run(*arguments.split())
    assert (code, out) == (2, "")
    assert message in err


def test_init_writes_a_scenario_that_clears_and_overwrites_only_with_force(run, tmp_path):
    assert run("init").code == 0
    assert "Gas 2" in run("validate", "market.toml").out
    assert run("clear", "market.toml").code == 0
    (tmp_path / "market.toml").write_text("mine")
    assert "--force" in run("init").err
    assert (tmp_path / "market.toml").read_text() == "mine"
    assert run("init", "--force").code == 0


def test_init_can_name_a_table(run, tmp_path):
    (tmp_path / "it's.csv").write_text(HEADER + "Hydro,200,0,0,1")
    run("init", "--fleet", "it's.csv")
    units = json.loads(run("validate", "market.toml", "--format", "json").out)
    assert [(unit["name"], unit["capacity"]) for unit in units] == [("Hydro", 200)]


def test_validate_shows_the_market_and_then_refuses_a_demand_it_cannot_meet(run):
    code, out, err = run("validate", "scarf", "--demand", 500)
    assert (code, "SmokeStack 6" in out, "can be met is 161" in err) == (2, True, True)


@pytest.mark.parametrize("output_format", ["table", "csv"])
@pytest.mark.slow
def test_a_closed_pipe_leaves_no_traceback(output_format):
    command = [sys.executable, ROOT / "run.py", "list", "--format", output_format]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""


def test_a_console_that_is_not_utf8_gets_every_row(tmp_path):
    (tmp_path / "fleet.csv").write_text(HEADER + "水力,10,0,0,1", encoding="utf-8")
    command = [sys.executable, ROOT / "run.py", "validate", tmp_path / "fleet.csv"]
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    printed = subprocess.run(command, env=ascii_only, capture_output=True, check=True).stdout
    assert rb"\u6c34\u529b" in printed


@pytest.mark.parametrize(
    ("command", "unused"),
    [
        (["--help"], {"mesa", "numba", "numpy", "pandas"}),
        (
            ["clear", "scarf"],
            {"distributed", "highspy", "matplotlib", "openpyxl", "pyomo", "solara"},
        ),
    ],
)
def test_a_command_imports_no_package_that_it_does_not_use(command, unused):
    python = [sys.executable, "-X", "importtime", ROOT / "run.py"]
    log = subprocess.run([*python, *command], capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "typer" in imported
    assert imported & unused == set()


def test_a_file_of_the_other_kind_is_named_as_such(run):
    scenario, study = (
        ROOT / "scenarios/builtin/scarf.toml",
        ROOT / "scenarios/experiments/quick.toml",
    )
    assert "is an experiment, not a scenario" in run("clear", study).err
    assert "is a scenario, not an experiment" in run("experiment", scenario, "--out", "x").err
