import csv

import pandas as pd
import pytest

import sim
from market import InputError
from scenarios import Scenario
from sim.report.figures.auction import scheme_bars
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


@pytest.mark.usefixtures("blank_figures")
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


@pytest.mark.usefixtures("blank_figures")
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


@pytest.mark.usefixtures("blank_figures")
def test_results_that_depend_on_the_caps_state_them(run, tmp_path):
    caps = "to 60 $/MWh, f up to 600 $"
    assert caps in run("simulate", "duopoly", "--strategy", "exp3", "--rounds", 2).out
    assert caps in run("deviate", "duopoly", "--scheme", "ac").out
    assert caps not in run("clear", "duopoly").out
    results = sim.equilibrium("duopoly", marginal_steps=3, startup_steps=2, schemes="ac")
    settings = results.save(tmp_path / "out").read_text().partition("The settings")[2]
    assert caps in settings
    assert "3 values of b by 2 of f" in settings


def test_a_lone_spike_does_not_flatten_the_other_bars():
    markets = sim.clear("duopoly", 90, schemes="all").markets
    prices = scheme_bars(markets).axes[0]
    assert prices.get_xlim()[1] < markets["price"].max() / 10
    assert f"→ {markets['price'].max():,.0f}" in [text.get_text() for text in prices.texts]
