"""Holding a trial, resuming it, and what it says."""

import shutil

import pandas as pd
import pytest

import sim
from market import InfeasibleDemandError, InputError, Scheme, UnsolvedError
from scenarios import load_scenario
from sim.trials.docket import Docket
from sim.trials.verdicts import _verdicts
from tests.conftest import ROOT

SHORT = {"demand": "20:100", "schemes": "mzu,ac", "rounds": 120, "seed": 3}


@pytest.fixture(scope="module")
def held():
    return sim.trial("duopoly", **SHORT)


def assert_same(one, other):
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(table, other[name], check_exact=True)


def test_all_schemes_face_the_same_demands_and_truthful_bids_do_too(held):
    demands = held.play.groupby(["scheme", "start"])["demand"].agg(lambda d: tuple(sorted(set(d))))
    assert demands.nunique() == 1
    swept = sim.sweep("duopoly", demands.iloc[0], schemes="mzu,ac").markets
    truthful = swept.groupby("scheme", sort=False)["consumer_payment"].mean()
    assert held.verdicts["truthful_payment"].tolist() == pytest.approx(truthful.tolist())


@pytest.mark.slow
def test_the_number_of_workers_changes_nothing(held):
    assert_same(held, sim.trial("duopoly", **SHORT, workers=2))


def test_it_resumes_and_refuses_another_trial(held, tmp_path):
    def stop_in_the_last_run(done, total):
        if done > 0.8 * total:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sim.trial("duopoly", **SHORT, out=tmp_path, progress=stop_in_the_last_run)
    assert not sim.load(tmp_path).verdicts["settled"].iloc[-1]
    totals = set()
    resumed = sim.trial("duopoly", **SHORT, out=tmp_path, progress=lambda _, n: totals.add(n))
    assert totals == {SHORT["rounds"]}
    assert_same(held, resumed)
    assert_same(held, sim.load(tmp_path))
    assert "buyers pay" in (tmp_path / "report.html").read_text()
    with pytest.raises(InputError, match="differs in seed"):
        sim.trial("duopoly", **SHORT | {"seed": 4}, out=tmp_path)


def test_a_trial_that_was_stored_without_the_solvers_noise_opens_and_resumes(tmp_path):
    options = {"schemes": "mzu", "rounds": 8, "out": tmp_path}
    whole = sim.trial("duopoly", **options)
    for path in (tmp_path / "runs" / "1-caps").glob("*.parquet"):
        later = ["solver_noise", "payment_noise", "gap"]
        pd.read_parquet(path).drop(columns=later, errors="ignore").to_parquet(path)
    pd.testing.assert_frame_equal(sim.load(tmp_path).verdicts, whole.verdicts)
    shutil.copytree(tmp_path / "runs/1-caps", tmp_path / "runs/1-truthful", dirs_exist_ok=True)
    older = sim.trial("duopoly", **options)
    assert older.verdicts["solver_noise"].isna().all()
    assert "buyers pay" in older._repr_html_()


@pytest.mark.parametrize("rounds", [4, 37, 799, 800, 5000, 10**6])
def test_the_rounds_kept_are_late_few_and_hold_each_demand_alike(rounds):
    docket = Docket(load_scenario("forty-unit"), rounds, 0)
    last = docket.first_spell()
    while not last.is_last:
        last = docket.spell_after(last, is_longer=True)
    judged = pd.Series([n for n in range(1, last.end + 1) if last.judges(n)])
    assert (last.is_last, last.end <= rounds) == (True, True)
    assert judged.min() > last.end / 4
    assert len(judged) <= 2800
    counts = judged.map(docket.demand).value_counts()
    assert (len(counts), counts.nunique()) == (len(docket.sample), 1)


def test_schemes_are_ranked_only_if_settled_and_apart():
    rows = {"a": (100, 104, 1), "b": (106, 110, 0.5), "c": (111, 112, 2), "d": (900, 900, 0)}
    starts = pd.DataFrame(
        {"scheme": name, "consumer_payment": paid, "sampling_error": error, "settled": name != "d"}
        for name, (*payments, error) in rows.items()
        for paid in payments
    ).reindex(columns=sim.trial("duopoly", schemes="mzu", rounds=4).starts.columns)
    assert _verdicts(starts)["cheaper_than"].tolist() == ["b,c", "", "", ""]


@pytest.mark.slow
def test_the_command_leads_with_the_answer(run):
    code, out, _ = run("trial", "duopoly", "--scheme", "mzu,ac")
    assert code == 0
    assert out.splitlines()[2].startswith("Under mzu, buyers pay $")
    assert "mzu cannot be told apart from ac." in out
    assert "No owner is pivotal" in out


def test_it_names_the_pivotal_owners(run):
    out = run("trial", "duopoly", "--scheme", "mzu", "--demand", 100, "--rounds", 8).out
    assert "without Coal (100.0% of rounds) or Gas (100.0% of rounds). Only the caps limit" in out


def test_a_scheme_that_did_not_settle_says_so(run):
    out = run("trial", "duopoly", "--scheme", "pay-as-bid", "--rounds", 8).out
    assert "pay-as-bid did not settle in 8 rounds, and is not ranked." in out


def test_demands_may_come_from_a_table_and_some_may_not_clear(run, tmp_path):
    (tmp_path / "load.csv").write_text("load\n0\n50\n90\n500\n")
    out = run("trial", "duopoly", "--demand", "load.csv", "--scheme", "ac", "--rounds", 80).out
    assert "25.00% of the judged rounds did not clear" in out


class Broken(Scheme):
    def price(self, auction):
        raise RuntimeError("no price")


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"demand": "130:140"}, InfeasibleDemandError, "above the fleet's capacity"),
        ({"demand": "90:20"}, InputError, "low 90 is above high 20"),
        ({"demand": "a:b"}, InputError, "neither a number nor a range"),
        ({"demand": 0}, InputError, "needs some demand"),
        ({"rounds": 3}, InputError, "rounds must be from 4"),
        ({"demand_levels": 0}, InputError, "levels must be from 1"),
        ({"seed": -1}, InputError, "seed"),
        ({"schemes": Broken()}, UnsolvedError, "Broken failed from truthful bids.*no price"),
    ],
)
def test_what_cannot_be_tried_is_refused(arguments, error, message):
    with pytest.raises(error, match=message):
        sim.trial(**{"scenario": "duopoly"} | arguments)


def test_a_notebook_gets_the_scorecard_and_the_figures(held):
    assert "<li>Under mzu, buyers pay" in held._repr_html_()
    figures = held.figures()
    assert list(figures) == ["verdicts", "markups", "regret"]
    assert figures["verdicts"]._repr_png_().startswith(b"\x89PNG")
    named = load_scenario("duopoly").replace(name="<b>")
    assert "&lt;b&gt; at demand 50" in sim.clear(named)._repr_html_()


def test_a_simulation_of_learners_leaves_out_early_rounds_and_says_if_it_drifts(run):
    out = run("simulate", "scarf", "--strategy", "roth-erev", "--scheme", "mzu").out
    assert "means over 50 rounds, after the first 50," in out
    assert "Not settled" in out
    at_rest = run("simulate", "duopoly", "--strategy", "no-regret", "--scheme", "vcg").out
    assert "Not settled" not in at_rest
    assert "over 100 rounds at" in run("simulate", "duopoly", "--strategy", "markup").out


def test_a_long_simulation_that_drifts_is_told_from_one_that_does_not():
    def notes(strategy):
        results = sim.simulate("forty-unit", schemes="mzu", strategy=strategy, rounds=1200)
        return " ".join(results.settings["notes"])

    assert "the figures of mzu are still drifting in rounds 601 to 1,200" in notes("roth-erev")
    assert "Not settled" not in notes("exp3,exploration=1,marginal_steps=2,startup_steps=1")


@pytest.mark.slow
def test_an_experiment_says_which_cases_drift(run, monkeypatch):
    monkeypatch.setattr("sim.report.folder.plots_of", lambda _: [])
    out = run("experiment", ROOT / "scenarios/experiments/quick.toml", "--out", "out").out
    assert "Not settled in case 2" in out
    assert "Not settled in case 1" not in out
