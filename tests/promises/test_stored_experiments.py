"""Experiment files give the runs that they gave, and an interrupted study resumes."""

import shutil
from pathlib import Path

import pytest

import sim
from tests.promises.cases import SCHEMES, STORED
from tests.promises.comparing import assert_same_study, printed_table, tables_in


def files_of_runs(folder):
    paths = Path(folder).glob("runs/*/*")
    return {path: (path.stat().st_mtime_ns, path.read_bytes()) for path in paths}


@pytest.mark.parametrize("name", ["study", "grid", "hour"])
def test_a_file_gives_the_released_seeds_and_tables(name, importable):
    results = sim.experiment(f"{name}.toml", "out")
    assert_same_study(results, tables_in(STORED / "experiments" / name))
    assert all(Path("out", file).is_file() for file in ("summary.csv", "runs.csv", "report.html"))


def test_a_half_finished_study_of_all_schemes_resumes_with_the_twelve_it_began_with(command):
    shutil.copytree(STORED / "half-finished", "out")
    before = files_of_runs("out")
    assert sim.load("out").runs["status"].tolist() == ["finished"] * 7 + ["pending"] * 17

    printed = command("experiment all-schemes.toml --out out --table runs --format csv")

    assert printed_table(printed)["scheme"].tolist() == SCHEMES * 2
    assert files_of_runs("out").items() > before.items(), "finished runs are not done again"
    assert_same_study(sim.load("out"), tables_in(STORED / "experiments" / "all-schemes"))


def test_a_stored_study_refuses_another_file(command):
    shutil.copytree(STORED / "half-finished", "out")
    command("experiment study.toml --out out", code=2)
