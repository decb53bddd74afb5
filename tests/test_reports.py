import csv

import pandas as pd
import pytest

import sim
from market import InputError
from scenarios import Scenario
from tests.markets import supplier

NAMES = ["<b>x</b>", "=1+1", "$a_{b$", "[red]r[/red]", "_hidden"]


def awkward_market(demand):
    units = [supplier(name, 5, 0, 3, place) for place, name in enumerate(NAMES)]
    return Scenario(name="<i>$m^$</i>", suppliers=units, demand=demand)


@pytest.mark.parametrize(
    "study",
    [
        lambda: sim.clear(awkward_market({"day": [12, 24]}), schemes="mzu"),
        lambda: sim.deviate(awkward_market(22), schemes="mzu"),
    ],
)
def test_a_name_stays_text_everywhere(study, tmp_path, run):
    page = study().save(tmp_path / "out").read_text()
    assert "<b>x" not in page
    assert "<i>" not in page
    with (tmp_path / "out" / "suppliers.csv").open() as stream:
        assert [row["supplier"] for row in csv.DictReader(stream)][:2] == ["<b>x</b>", "'=1+1"]
    assert sim.load(tmp_path / "out").suppliers["supplier"].tolist() == NAMES
    printed = run("report", "out", "--table", "suppliers").out
    assert all(name in printed for name in NAMES)


def test_saved_results_load_exactly(tmp_path):
    results = sim.sweep("scarf", [0, 47.5, 500])
    results.save(tmp_path)
    loaded = sim.load(tmp_path)
    assert (loaded.command, loaded.settings) == (results.command, results.settings)
    for name, table in results.tables.items():
        pd.testing.assert_frame_equal(loaded[name], table, check_exact=True)


def test_a_report_is_one_file_that_opens_with_the_scorecard(tmp_path):
    page = sim.simulate("duopoly", rounds=3).save(tmp_path).read_text()
    assert page.index("<table") < page.index("<img")
    assert "http" not in page.replace("base64,", "\0").split("\0")[0]
    assert page.count("src=") == page.count('src="data:image/png')


def test_force_replaces_earlier_results_and_nothing_else(tmp_path):
    sim.deviate("duopoly", schemes="ac").save(tmp_path)
    (tmp_path / "notes.csv").write_text("mine")
    sim.clear("duopoly").save(tmp_path, force=True)
    assert not [*tmp_path.rglob("deviations.*"), *tmp_path.rglob("heat-maps.*")]
    assert (tmp_path / "notes.csv").read_text() == "mine"


def test_a_folder_of_another_kind_or_version_is_refused(tmp_path):
    with pytest.raises(InputError, match="holds no results"):
        sim.load(tmp_path)
    (tmp_path / "manifest.json").write_text('{"format_version": 9, "command": "", "settings": {}}')
    with pytest.raises(InputError, match="format version 9"):
        sim.load(tmp_path)
