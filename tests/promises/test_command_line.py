"""Commands, flags, exit codes and the output that programs read."""

import json
from pathlib import Path

import pytest

import sim
from scenarios import load_scenario
from tests.promises.cases import BUILT_IN, PAPER_SCHEMES, SCHEMES
from tests.promises.comparing import assert_has_values, printed_table

SOURCE = "duopoly --demand 50 --periods 1 --period 1"
PRINTING = "--format csv --table markets"
OUTPUT = f"--engine auto --gap 0 --time-limit 9 --out out --force {PRINTING}"
STUDY = f"{SOURCE} --scheme mzu {OUTPUT}"
CAPS = "--max-marginal-bid 50 --max-startup-bid 500"
EVERY_FLAG = [
    "--out out --force",
    f"clear {STUDY} --strategy markup",
    f"sweep {STUDY} --strategy markup",
    f"simulate {STUDY} --strategy markup --rounds 2 --seed 1",
    f"deviate {STUDY} {CAPS} --strategy markup --supplier Coal",
    f"equilibrium {STUDY} {CAPS} --marginal-steps 2 --startup-steps 2 --below-cost --starts 2 "
    "--seed 1",
    f"paper {OUTPUT}",
    f"experiment study.toml --out out --workers 1 --scheduler ADDRESS {PRINTING}",
    f"report out {PRINTING}",
    "ui duopoly --port 0 --browser --no-browser",
    f"validate {SOURCE} --format json",
    "init new.toml --fleet units.csv --force",
    "list --format table",
]
STRATEGIES = [
    *("truthful", "markup", "self-commit", "self-schedule", "fixed"),
    *("best-response", "roth-erev", "q-learning", "exp3"),
]


def capped():
    return load_scenario("duopoly").replace(max_marginal_bid=21, max_startup_bid=310)


SAME_AS_PYTHON = {
    "clear day.toml --period 3 --strategy markup --table suppliers": lambda: (
        sim.clear(load_scenario("day.toml", period=3), strategy="markup").suppliers
    ),
    "clear day.toml --periods 2 --scheme ip --gap 0 --time-limit 60 --table dispatch": lambda: (
        sim.clear(load_scenario("day.toml", periods=2), schemes="ip").dispatch
    ),
    "sweep duopoly --demand 10,20:40:10 --scheme all": lambda: (
        sim.sweep("duopoly", [10, 20, 30, 40], schemes="all").markets
    ),
    "simulate firms.toml --scheme ac": lambda: sim.simulate("firms.toml", schemes="ac").markets,
    "simulate duopoly --demand load.csv --rounds 4 --seed 2 --strategy exp3": lambda: (
        sim.simulate("duopoly", "load.csv", rounds=4, seed=2, strategy="exp3").markets
    ),
    "deviate duopoly --demand 40 --scheme ac --supplier Coal --max-marginal-bid 21 "
    "--max-startup-bid 310": lambda: (
        sim.deviate(capped(), 40, schemes="ac", supplier="Coal").deviations
    ),
    "equilibrium duopoly --scheme ac": lambda: sim.equilibrium("duopoly", schemes="ac").equilibria,
    "equilibrium duopoly --scheme ac --marginal-steps 3 --startup-steps 2 --below-cost "
    "--table profiles": lambda: (
        sim.equilibrium(
            "duopoly", schemes="ac", marginal_steps=3, startup_steps=2, below_cost=True
        ).profiles
    ),
}


@pytest.mark.parametrize("line", EVERY_FLAG, ids=lambda line: line.split()[0])
def test_every_flag_is_accepted(line, command):
    """`--help` stops a command before any work, but after an unknown flag has been refused."""
    command(f"{line} --help")
    command(f"{line} --no-such-flag --help", code=2)


@pytest.mark.parametrize("line", SAME_AS_PYTHON)
def test_flags_and_their_defaults_mean_what_python_means(line, command):
    expected = SAME_AS_PYTHON[line]().select_dtypes("number")
    assert_has_values(printed_table(command(f"{line} --format csv")), expected)


def test_json_is_a_list_of_rows_with_null_for_what_is_empty(command):
    rows = json.loads(command("sweep duopoly --demand 50,500 --scheme ac --format json").out)
    assert [(row["status"], row["price"]) for row in rows] == [
        ("optimal", 16),
        ("infeasible", None),
    ]


def test_the_engine_is_chosen(command):
    markets = printed_table(command("clear duopoly --scheme ac --engine milp --format csv"))
    assert markets["engine"].tolist() == ["milp"]


def test_no_command_compares_the_five_schemes_under_results(command):
    command("")
    assert Path("results/scarf/report.html").is_file()
    assert sim.load("results/scarf").markets["scheme"].unique().tolist() == PAPER_SCHEMES


def test_out_overwrites_only_by_force(command):
    line = "sweep duopoly --demand 30,90 --scheme ac --out ."
    command(line, code=2)
    command(f"{line} --force")
    assert sim.load(".").markets["demand"].tolist() == [30, 90]


def test_list(command):
    rows = json.loads(command("list --format json").out)
    released = {"scenario": BUILT_IN, "scheme": SCHEMES, "strategy": STRATEGIES}
    for kind, names in released.items():
        assert {row["name"] for row in rows if row["kind"] == kind} >= set(names)
    assert all("description" in row for row in rows)


def test_validate(command):
    coal, *_ = json.loads(command("validate firms.toml --format json").out)
    released = {"name": "Coal", "capacity": 60, "min_output": 20, "firm": "Acme"}
    released |= {"startup_cost": 300, "marginal_cost": 10, "strategy": "truthful"}
    assert coal.items() >= released.items()


def test_init(command):
    command("init")
    command("clear market.toml --scheme ac")
    command("init --fleet units.csv", code=2)
    command("init --fleet units.csv --force")
    assert load_scenario("market.toml").costs == load_scenario("units.csv").costs


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("clear no-such-scenario", 2),
        ("clear duopoly --scheme no-such-scheme", 2),
        ("clear duopoly --demand 500", 2),
        ("validate load.csv", 2),
        ("report no-such-folder", 2),
        ("clear duopoly --scheme own_rules:OutOfTime", 3),
    ],
)
def test_a_failure_has_its_exit_code_and_leaves_standard_output_empty(line, code, command):
    printed = command(f"{line} --format csv", code)
    assert printed.err
    assert not printed.out


def test_a_failed_run_is_recorded_and_exits_with_3(command):
    file = Path("hour.toml")
    file.write_text(file.read_text().replace("HalfWhole", "Broken"))
    runs = printed_table(command("experiment hour.toml --out out --table runs --format csv", 3))
    assert runs["status"].tolist() == ["finished", "failed"]
    assert "a fault of its own" in runs["error"][1]


def test_ctrl_c_exits_with_130(command):
    command("clear duopoly --scheme own_rules:Interrupted", code=130)
