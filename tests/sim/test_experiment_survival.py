"""A study gives the same summary however it is run, and whatever befalls it on the way."""

import errno
import os
import subprocess
import sys
from contextlib import ExitStack

import psutil
import pytest

import sim
from market import InputError
from sim.runs.cluster import connect
from tests.conftest import ROOT

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals"),
]

RUNS = 4
# With this many units, a run writes its first piece after 50 rounds.
MARKET = """
format_version = 1
demand = {distribution = "uniform", low = 1, high = 9}
suppliers = [
    {name = "agent", capacity = 5, startup_cost = 0, marginal_cost = 1},
    {name = "crowd", count = 999, capacity = 5, startup_cost = 3, marginal_cost = 2},
]
"""
STUDY = """
format_version = 1
scenario = "market.toml"
rounds = 60
replications = 2
deviation_samples = 0
settings.strategies.agent = {name = "tests.saboteur:Saboteur", folder = "%s"}
grid.scheme = ["mzu", "ac"]
"""
ENVIRONMENT = os.environ | {"PYTHONPATH": str(ROOT)}


class Study:
    """All tests share one file, since the path in it is a setting, and so part of each seed."""

    def __init__(self, folder):
        self.folder, self.file = folder, folder / "study.toml"
        (folder / "market.toml").write_text(MARKET)
        self.file.write_text(STUDY % folder.as_posix())
        sim.experiment(self.file, folder / "unbroken")
        self.unbroken = (folder / "unbroken" / "summary.csv").read_bytes()

    def order(self, action):
        (self.folder / "started").write_text("")
        (self.folder / "order").write_text(action)

    def runs_started(self):
        return len((self.folder / "started").read_text().split())

    def command(self, out):
        arguments = [sys.executable, ROOT / "run.py", "experiment", self.file, "--out", out]
        return subprocess.run(arguments, capture_output=True, text=True, check=False)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("sim.report.folder.plots_of", lambda _: [])  # slow, and tested elsewhere
        yield Study(tmp_path_factory.mktemp("study"))


@pytest.mark.parametrize(("signal", "code"), [("SIGKILL", -9), ("SIGINT", 130)])
@pytest.mark.usefixtures("ctrl_c")
def test_a_study_stopped_in_mid_write_resumes_and_repeats_nothing(study, tmp_path, signal, code):
    study.order(signal)
    assert study.command(tmp_path).returncode == code
    assert bool(list(tmp_path.glob("runs/*.unfinished/markets*"))) == (signal == "SIGKILL")
    assert sim.load(tmp_path).runs["status"].tolist() == ["finished"] * 2 + ["pending"] * 2

    sim.experiment(study.file, tmp_path)
    assert (tmp_path / "summary.csv").read_bytes() == study.unbroken
    assert study.runs_started() == RUNS + 1
    assert not list(tmp_path.glob("runs/*.unfinished"))


def test_a_killed_worker_costs_only_its_run(study, tmp_path):
    study.order("SIGKILL")
    sim.experiment(study.file, tmp_path, workers=1)
    assert not (study.folder / "order").exists()
    assert (tmp_path / "summary.csv").read_bytes() == study.unbroken
    assert study.runs_started() == RUNS + 1


def test_a_failed_run_is_recorded_and_tried_again(study, tmp_path, run):
    study.order("raise")
    code, out, _ = run("experiment", study.file, "--out", "out")
    runs = sim.load(tmp_path / "out").runs
    assert runs["status"].tolist() == ["finished", "finished", "failed", "finished"]
    assert runs["error"][2] == "RuntimeError: sabotage"
    assert (code, "1 of 4 runs failed" in out) == (3, True)
    assert run("experiment", study.file, "--out", "out").code == 0
    assert (tmp_path / "out" / "summary.csv").read_bytes() == study.unbroken


def test_a_full_disk_stops_the_study_and_loses_nothing(study, tmp_path, monkeypatch):
    def flush_until_full(path):
        if len(list(tmp_path.glob("runs/*"))) > 1:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr("sim.runs.store.flush_to_disk", flush_until_full)
        with pytest.raises(InputError, match=r"No space left.*resumes"):
            sim.experiment(study.file, tmp_path)
    assert sim.load(tmp_path).runs["status"].tolist() == ["finished"] + ["pending"] * 3
    sim.experiment(study.file, tmp_path)
    assert (tmp_path / "summary.csv").read_bytes() == study.unbroken


def test_a_second_process_is_refused(study, tmp_path):
    def start_another(done, total):
        second = study.command(tmp_path)
        assert (second.returncode, "another process" in second.stderr) == (2, True)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sim.experiment(study.file, tmp_path, progress=start_another)


def test_two_local_workers_give_the_same_summary(study, tmp_path):
    sim.experiment(study.file, tmp_path, workers=2)
    assert (tmp_path / "summary.csv").read_bytes() == study.unbroken


def test_local_listeners_stay_on_loopback():
    with connect(1, None):
        processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
        sockets = [each for process in processes for each in process.net_connections()]
        assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}


def test_a_separate_scheduler_gives_the_same_summary(study, tmp_path):
    (elsewhere := tmp_path / "cluster").mkdir()
    shared = ["--scheduler-file", "address.json", "--host", "127.0.0.1"]
    shared += ["--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
    worker = ["worker", "--nthreads", "1", "--no-nanny", "--local-directory", "."]
    with ExitStack() as stack:
        for role in (["scheduler", "--port", "0"], worker, worker):
            command = [sys.executable, "-m", "dask", *role, *shared]
            process = subprocess.Popen(
                command, cwd=elsewhere, env=ENVIRONMENT, stderr=subprocess.PIPE, text=True
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            ready = "Scheduler at:" if role[0] == "scheduler" else "Registered to:"
            address = next(line for line in process.stderr if ready in line).split()[-1]
        sim.experiment(study.file, tmp_path / "out", scheduler=address)
    assert (tmp_path / "out" / "summary.csv").read_bytes() == study.unbroken
