import json
import shutil

import pandas as pd
import pytest
from scipy import stats

import sim
from market import InputError
from scenarios import Scenario, load_scenario
from scenarios.writing import to_toml
from sim.bidding import assign_strategies
from sim.experiments.design import read_design
from sim.experiments.plan import make_plan
from tests.conftest import ROOT

STORED = ROOT / "tests" / "stored" / "version-1"
TOP = """
format_version = 1
scenario = "duopoly"
rounds = 30
burn_in = 10
replications = 4
"""
GRID = """
settings.demand = {distribution = "uniform", low = 20, high = 125}
grid.scheme = ["marginal", "ac"]
grid.strategy = ["truthful", "exp3"]
"""


def written(folder, text):
    (folder / "study.toml").write_text(text)
    return folder / "study.toml"


def plan_of(folder, text):
    return make_plan(read_design(written(folder, text)), folder)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("experiment")
    sim.experiment(
        written(folder, TOP + 'detail = "suppliers"\ndetail_every = 10' + GRID), folder / "out"
    )
    return folder


def test_the_summary_follows_from_the_rounds(folder):
    results = sim.load(folder / "out")
    late = results.markets.query("strategy == 'exp3' and status == 'optimal'")
    late = late[late["round"] > 10]
    by_run = late.groupby(["scheme", "replication"])
    summary = results.summary.query("strategy == 'exp3'").set_index(["scheme", "versus", "metric"])
    estimate = summary[["mean", "ci_low", "ci_high"]].T

    prices = by_run["price"].mean()
    alone, paired = (
        stats.ttest_1samp(prices["ac"], 0),
        stats.ttest_rel(prices["ac"], prices["marginal"]),
    )
    assert estimate["ac", "", "price"].tolist() == pytest.approx(
        [prices["ac"].mean(), *alone.confidence_interval()]
    )
    assert estimate["ac", "marginal", "price"].tolist()[1:] == pytest.approx(
        paired.confidence_interval()
    )
    markups = by_run["bid_cost"].sum() / by_run["total_cost"].sum() - 1
    assert estimate["ac", "", "markup"]["mean"] == pytest.approx(markups["ac"].mean())
    losses = 1 - by_run["revenue_adequate"].mean()
    assert estimate["marginal", "", "rounds_with_loss"]["mean"] == pytest.approx(
        losses["marginal"].mean()
    )


def test_schemes_face_the_same_demands_and_replications_do_not(folder):
    markets = sim.load(folder / "out").markets
    assert (markets.groupby(["case", "replication", "round"])["demand"].nunique() == 1).all()
    assert (markets.groupby(["case", "scheme", "round"])["demand"].nunique() == 4).all()


def test_a_run_can_be_repeated_from_its_seed(folder):
    results = sim.load(folder / "out")
    run = results.runs.query("strategy == 'exp3'").iloc[-1]
    demand = {"distribution": "uniform", "low": 20, "high": 125}
    again = sim.simulate(
        "duopoly", demand, rounds=30, seed=run["seed"], schemes="ac", strategy="exp3"
    )
    assert results.markets.query("run == @run.run")["price"].tolist() == pytest.approx(
        again.markets["price"].tolist(), nan_ok=True
    )


def test_only_the_detail_asked_for_is_kept(folder):
    results = sim.load(folder / "out")
    assert list(results.tables) == ["summary", "runs", "traces", "markets", "suppliers"]
    assert set(results.suppliers["round"]) == {10, 20, 30}


@pytest.mark.usefixtures("blank_figures")
def test_the_open_gain_is_what_deviate_finds(tmp_path):
    results = sim.experiment(written(tmp_path, TOP + 'grid.scheme = "ac"'), tmp_path / "out")
    expected = sim.deviate("duopoly", schemes="ac").deviations["gain"].max()
    assert results.runs["open_gain"].tolist() == pytest.approx([expected] * 4)


def test_a_seed_depends_on_its_own_settings_alone(tmp_path):
    def seeds(text):
        return {run.id: run.seed for run in plan_of(tmp_path, text).runs}

    reordered = GRID.replace('["truthful", "exp3"]', '["exp3", "markup", "truthful"]')
    assert seeds(TOP + GRID).items() < seeds(TOP + reordered).items()
    assert not set(seeds(TOP + GRID).values()) & set(seeds(TOP + "seed = 9" + GRID).values())


def test_the_grid_reaches_any_setting(tmp_path):
    grid = """
    settings.strategy = "markup"
    [grid]
    suppliers.Gas.startup_cost = [0, 50]
    "strategy.marginal_factor" = [1.5]
    max_marginal_bid = [99]
    """
    last = plan_of(tmp_path, TOP + grid).cases[-1].scenario
    assert last["suppliers"][1]["startup_cost"] == 50
    assert last["strategy"] == {"name": "markup", "marginal_factor": 1.5}
    assert last["max_marginal_bid"] == 99


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TOP + "replicatons = 3", "Did you mean 'replications'"),
        (TOP.replace("burn_in = 10", "burn_in = 30"), "leaves none"),
        (TOP.replace("= 4", "= 1000000000"), "the limit is 100,000"),
        (TOP + "grid.demand = 5", "must be a list"),
        (TOP + "grid.demand = [5, 5]", "twice"),
        (TOP + "grid.demnad = [5]", "Did you mean 'demand'"),
        (TOP + "grid.demand = [-5]", "demand = -5"),
        (TOP + "grid.scheme = ['mzv']", "Did you mean 'mzu'"),
        (TOP + "grid.strategy = ['exp4']", "Did you mean 'exp3'"),
        (TOP + "grid.suppliers.Gaz.capacity = [5]", "Did you mean 'Gas'"),
        (TOP + "grid.description.x = [5]", "not a setting"),
        (TOP + "solver.gap = 2", "gap"),
    ],
)
def test_a_bad_file_is_refused_before_anything_is_written(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        sim.experiment(written(tmp_path, text), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_folder_with_other_contents_is_never_overwritten(folder, tmp_path, run):
    before = (folder / "out" / "summary.csv").read_bytes()
    other = written(tmp_path, TOP.replace("30", "40") + GRID)
    assert "differs in rounds" in run("experiment", other, "--out", folder / "out").err
    assert "never overwritten" in run("clear", "scarf", "--out", folder / "out", "--force").err
    assert "holds no study" in run("experiment", other, "--out", tmp_path).err
    assert (folder / "out" / "summary.csv").read_bytes() == before


@pytest.mark.parametrize("path", sorted((ROOT / "scenarios" / "experiments").glob("*.toml")))
def test_the_shipped_experiments_are_valid(path):
    assert make_plan(read_design(path), path.parent).runs


@pytest.mark.usefixtures("blank_figures")
def test_a_study_stored_in_format_1_loads_and_is_complete(tmp_path, run):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    stored = pd.read_csv(STORED / "study" / "summary.csv")
    results = sim.load("study")
    assert results.summary["mean"].tolist() == pytest.approx(stored["mean"].tolist(), nan_ok=True)
    assert all(len(table) for table in results.tables.values())
    assert run("experiment", "study.toml", "--out", "study").code == 0
    assert len(list((tmp_path / "study" / "runs").iterdir())) == len(results.runs)
    stored_seeds = [
        each["seed"] for each in json.loads((STORED / "study/manifest.json").read_text())["runs"]
    ]
    assert [
        each.seed for each in make_plan(read_design(STORED / "study.toml"), STORED).runs
    ] == stored_seeds


@pytest.mark.usefixtures("blank_figures")
def test_results_stored_in_format_1_load_and_report(tmp_path, run):
    shutil.copytree(STORED / "clear", tmp_path / "clear")
    assert sim.load("clear").markets["price"].tolist() == pytest.approx([16, 16])
    assert run("report", "clear").code == 0
    assert (tmp_path / "clear" / "report.html").exists()


@pytest.mark.usefixtures("blank_figures")
def test_a_study_resumes_with_the_seeds_that_it_began_with(folder, tmp_path, monkeypatch):
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    shutil.rmtree(min((tmp_path / "out" / "runs").iterdir()))

    def with_other_seeds(*arguments):
        plan = make_plan(*arguments)
        return plan._replace(runs=[run._replace(seed=1) for run in plan.runs])

    monkeypatch.setattr("sim.experiments.study.make_plan", with_other_seeds)
    resumed = sim.experiment(tmp_path / "study.toml", tmp_path / "out")
    pd.testing.assert_frame_equal(resumed.summary, sim.load(folder / "out").summary)


def test_seeds_do_not_depend_on_a_scenarios_name(tmp_path):
    seeds = [
        [run.seed for run in plan_of(tmp_path, f"{TOP}settings.name = '{name}'").runs]
        for name in "ab"
    ]
    assert seeds[0] == seeds[1]


def test_an_experiments_strategy_is_for_every_supplier(tmp_path):
    mixed = load_scenario("duopoly").replace(strategies={"Coal": "truthful", "Gas": "truthful"})
    (tmp_path / "mixed.toml").write_text(to_toml(mixed))
    text = TOP.replace("duopoly", "mixed.toml") + "grid.strategy = ['markup']\n"
    [case] = plan_of(tmp_path, text + "settings.'strategies.Gas' = 'exp3'").cases
    strategies = assign_strategies(Scenario.model_validate(case.scenario))
    assert [each.name for each in strategies] == ["markup", "exp3"]


@pytest.mark.usefixtures("blank_figures")
def test_an_axis_of_numbers_stays_numeric(tmp_path):
    text = TOP + "grid.scheme = 'ac'\ngrid.min_marginal_bid = [-5, 0.5]"
    sim.experiment(written(tmp_path, text), tmp_path / "out")
    assert set(pd.read_csv(tmp_path / "out" / "summary.csv")["min_marginal_bid"]) == {-5, 0.5}
