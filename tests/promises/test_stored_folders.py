"""Result folders load whole, and can be reported again."""

import json
import shutil
from pathlib import Path

import pytest

import sim
from tests.promises.cases import FOLDERS, STORED
from tests.promises.comparing import (
    assert_has_columns,
    assert_has_values,
    assert_holds,
    assert_same_study,
    saved_tables,
    tables_in,
)


@pytest.fixture(autouse=True)
def alone(users_folder, monkeypatch):
    """A folder must open without the scenario and the module that it was made from."""
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")


def assert_is_whole(name):
    results = sim.load("copy")
    manifest = json.loads((STORED / "folders" / name / "manifest.json").read_text())
    assert results.command == manifest["command"]
    assert_holds(results.settings, manifest["settings"])
    if name == "experiment":
        assert_same_study(results, tables_in(STORED / "experiments" / "study"))
        return
    for table, expected in saved_tables(name).items():
        assert_has_columns(results[table], expected)
        assert_has_values(results[table], expected, tolerance=0)


@pytest.mark.parametrize("name", FOLDERS)
def test_a_folder_is_whole_before_and_after_its_report(name, command):
    shutil.copytree(STORED / "folders" / name, "copy")
    assert_is_whole(name)
    assert command("report copy").out
    assert Path("copy/report.html").stat().st_size
    assert list(Path("copy/figures").glob("*.svg"))
    assert_is_whole(name)
