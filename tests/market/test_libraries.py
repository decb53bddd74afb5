"""How the solvers, the compiler and the file library are driven."""

import os
import shutil
import signal
import subprocess
import sys
import threading
from dataclasses import replace

import highspy
import numpy as np
import pytest

import sim
from market import UnsolvedError
from market.solvers.highs import Solver
from market.solvers.program import Program
from tests.conftest import ROOT

STUDY = """
format_version = 1
scenario = "scarf"
rounds = 3
deviation_samples = 0
grid.scheme = ["mzu"]
solver.engine = "milp"
"""


@pytest.fixture
def ctrl_c_in_highs(ctrl_c, monkeypatch):
    """Ctrl-C comes as the second solve begins."""
    solve, solves = highspy.Highs.run, []

    def interrupted(highs):
        solves.append(threading.current_thread())
        if len(solves) == 2:
            os.kill(os.getpid(), signal.SIGINT)
        return solve(highs)

    monkeypatch.setattr(highspy.Highs, "run", interrupted)
    monkeypatch.setattr("sim.cli._stop_at_once", lambda: solves[-1].join())


@pytest.mark.usefixtures("ctrl_c_in_highs")
def test_ctrl_c_in_a_one_period_solve_stops_the_command(run):
    assert run("sweep", "scarf", "--demand", "40:50:1", "--engine", "milp")[:2] == (130, "")


@pytest.mark.usefixtures("ctrl_c_in_highs")
def test_ctrl_c_in_a_one_period_solve_stores_no_run(run, tmp_path):
    (tmp_path / "study.toml").write_text(STUDY)
    assert run("experiment", "study.toml", "--out", "out").code == 130
    assert sim.load("out").runs["status"].tolist() == ["pending"]


def test_highs_has_one_thread_in_a_run_of_an_experiment(tmp_path, monkeypatch):
    solve, threads = highspy.Highs.run, set()

    def watched(highs):
        threads.add(highs.getOptions().threads)
        return solve(highs)

    monkeypatch.setattr(highspy.Highs, "run", watched)
    monkeypatch.setattr("sim.report.folder.plots_of", lambda _: [])
    (tmp_path / "study.toml").write_text(STUDY)
    sim.experiment(tmp_path / "study.toml", tmp_path / "out")
    assert threads == {1}


def test_a_model_that_highs_refuses_is_not_solved():
    program = Program.of_rows(np.ones(1), np.ones(1)).with_columns(np.ones((1, 1)), 1)
    assert Solver(program).solve_quickly().value == 1
    with pytest.raises(UnsolvedError, match="refused"):
        Solver(replace(program, matrix=1e30 * program.matrix))


def test_a_folder_may_have_a_colon_in_its_name(run, tmp_path, monkeypatch):
    monkeypatch.setattr("sim.report.folder.plots_of", lambda _: [])
    (tmp_path / "study.toml").write_text(STUDY)
    assert run("clear", "duopoly", "--out", "run:1").code == 0
    assert run("experiment", "study.toml", "--out", "at-12:30").code == 0
    assert [len(sim.load(folder).markets) for folder in ("run:1", "at-12:30")] == [5, 3]


def test_an_install_that_cannot_be_written_to_has_a_cache_for_each_version(tmp_path):
    package = tmp_path / "market"
    shutil.copytree(ROOT / "market", package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "__pycache__").touch()  # unlike a lack of rights, this stops root too
    script = "from market.pricing.pd.kernel import dual_value as d; print(d.stats.cache_path)"
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache"), "NUMBA_CACHE_DIR": ""}

    def cache():
        command = [sys.executable, "-c", script]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)

    before = cache()
    with (package / "clearing" / "compiled" / "tree.py").open("a") as source:
        source.write("# an update\n")
    assert before.startswith(str(tmp_path / "cache"))
    assert cache() != before


def test_a_common_name_for_marginal_prices_leads_to_them(run):
    assert "Did you mean 'marginal'?" in run("clear", "scarf", "--scheme", "lmp").err
