"""Each study gives the tables and columns that it gave, and in one period the same values."""

import json
from pathlib import Path

import pandas as pd
import pytest

import sim
from market import InfeasibleDemandError, InputError
from tests.promises.cases import SCHEMES, STORED
from tests.promises.comparing import assert_has_columns, assert_has_values, saved_tables
from tests.promises.own_rules import Flat, HalfWhole

# The Python form of the commands in `cases.FOLDERS`.
STUDIES = {
    "clear": lambda: sim.clear("firms.toml", 97.5, schemes=[*SCHEMES, Flat()]),
    "clear-day": lambda: sim.clear("day.toml", schemes=SCHEMES),
    "sweep": lambda: sim.sweep("two-unit", "0:24:3"),
    "simulate": lambda: sim.simulate("mixed.toml", rounds=8, seed=5, schemes=["mzu", HalfWhole()]),
    "deviate": lambda: sim.deviate("duopoly", schemes="mzu"),
    "equilibrium": lambda: sim.equilibrium(
        "duopoly", schemes="mzu,ac", marginal_steps=4, startup_steps=2
    ),
    "paper": lambda: sim.paper(),
}
# Wording, and what a better search or a corrected day's price may change.
FREE_TABLES = {"remarks", "landscapes", "deviations"}
FREE_COLUMNS = ["note", "largest_gain_off_grid"]


@pytest.mark.parametrize("study", STUDIES)
def test_tables_and_columns(study):
    results, released = STUDIES[study](), saved_tables(study)
    manifest = json.loads((STORED / "folders" / study / "manifest.json").read_text())
    assert isinstance(results, sim.Results)
    assert next(iter(results.tables)) == manifest["tables"][0]
    assert results.settings.keys() >= manifest["settings"].keys()
    for name, expected in released.items():
        assert isinstance(getattr(results, name), pd.DataFrame)
        assert_has_columns(results[name], expected)
        if study != "clear-day" and name not in FREE_TABLES:
            assert_has_values(results[name], expected, but=FREE_COLUMNS)
    if study == "deviate":
        gains = released["deviations"][["supplier", "owner", "profit", "gain", "pivotal"]]
        assert_has_values(results.deviations, gains, tolerance=1e-4)


def test_the_forms_of_demand():
    def demands(study, demand, **settings):
        return study("duopoly", demand, schemes="ac", **settings).markets["demand"].tolist()

    for demand in ("30,55.5,90", [30, 55.5, 90], "load.csv", Path("load.csv")):
        assert demands(sim.sweep, demand) == [30, 55.5, 90]
    for demand in ([30, 55.5, 90], "load.csv", {"profile": [30, 55.5, 90]}):
        assert demands(sim.simulate, demand, rounds=4) == [30, 55.5, 90, 30]
    for demand in (40, {"constant": 40}, {"distribution": "uniform", "low": 40, "high": 40}):
        assert demands(sim.simulate, demand, rounds=1) == [40]


@pytest.mark.parametrize("study", [sim.clear, sim.simulate, sim.deviate])
def test_progress_is_told_the_steps_done_and_in_all(study):
    calls = []
    study("duopoly", schemes="ac", progress=lambda done, total: calls.append((done, total)))
    assert calls
    assert all(0 <= done <= total for done, total in calls)


def test_clear_refuses_an_impossible_demand():
    with pytest.raises(InfeasibleDemandError):
        sim.clear("duopoly", 500)


def test_save_writes_the_folder_and_overwrites_only_by_force():
    results = sim.sweep("duopoly", [30, 90], schemes="ac")
    assert results.save("out") == Path("out/report.html")
    for name in ("markets", "suppliers", "prices", "dispatch"):
        assert Path(f"out/{name}.csv").is_file()
        assert_has_values(pd.read_parquet(f"out/data/{name}.parquet"), results[name])
    assert {path.suffix for path in Path("out/figures").iterdir()} >= {".svg", ".png"}
    manifest = json.loads(Path("out/manifest.json").read_text())
    assert manifest.keys() >= {"format_version", "command", "settings", "versions"}
    with pytest.raises(InputError):
        results.save("out")
    sim.sweep("duopoly", [40], schemes="ac").save("out", force=True)
    assert sim.load("out").markets["demand"].tolist() == [40]
