import pandas as pd
import pytest

from market import InputError
from scenarios import load_scenario
from scenarios.loading import BUILT_IN

SUPPLIER = """
[[suppliers]]
name = "A"
capacity = 10
startup_cost = 5
marginal_cost = 2
"""


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "market.toml").write_text(text)
        return load_scenario(tmp_path / "market.toml")

    return load


@pytest.mark.parametrize("name", BUILT_IN)
def test_built_in_scenarios_load(name):
    assert load_scenario(name).description


def test_a_count_makes_numbered_units(load):
    scenario = load(f"format_version = 1{SUPPLIER}count = 2")
    assert scenario.fleet.names == ("A 1", "A 2")
    assert scenario.costs == ((2, 5), (2, 5))


def test_a_scenario_finds_its_fleet_table_beside_it(load, tmp_path):
    table = "name,capacity,min_output,startup_cost,marginal_cost,firm\nA,4,1,3,2,F\nB,5,0,0,1,\n"
    (tmp_path / "fleet.csv").write_text(table)
    assert load('format_version = 1\nfleet = "fleet.csv"').fleet.owners == ("F", "B")


@pytest.mark.parametrize(
    ("top", "message"),
    [
        ("", "format_version = 1"),
        ("format_version = 2", "format_version is 2"),
        ("format_version = 1\ndemnad = 3", "Did you mean 'demand'"),
        ("format_version = 1\ndemand = true", "demand"),
        ("format_version = 1\ndemand = [1, -2]", r"profile\[2\] = -2"),
        ("format_version = 1\ndemand = {distribution = 'normal', mean = 3}", "mean and std"),
        ("format_version = 1\nmax_marginal_bid = 1", "'A' cannot bid"),
        ("format_version = 1\nstrategies = {B = 'markup'}", "unknown supplier or firm"),
        ("format_version = = 1", "not valid TOML"),
    ],
)
def test_a_bad_scenario_is_refused(load, top, message):
    with pytest.raises(InputError, match=message):
        load(top + SUPPLIER)


def test_all_faults_are_listed_at_once(load):
    text = "format_version = 1" + SUPPLIER.replace("= 10", "= -1").replace("= 5", "= nan")
    with pytest.raises(InputError, match=r"(?s)2 faults.*'A': capacity = -1.*'A': startup_cost"):
        load(text)


def test_faults_in_toml_have_a_row_and_a_column(load):
    text = "format_version = 1\ndemand = { constant = 1,  hihg = 2 }" + SUPPLIER + SUPPLIER
    with pytest.raises(InputError) as refusal:
        load(text + "  min_ouptut = 1")
    assert str(refusal.value).split("\n  ")[1:] == [
        "row 10, column 1: duplicate supplier name 'A'",
        "row 14, column 3: supplier 'A': unknown key 'min_ouptut'. Did you mean 'min_output'?",
        "row 2, column 27: unknown key 'demand.hihg'. Did you mean 'high'?",
    ]


def test_a_description_cannot_steer_the_terminal(load):
    scenario = load('format_version = 1\ndescription = "\\u001b[2J"' + SUPPLIER)
    assert scenario.description == r"\x1b[2J"


def test_every_way_to_vary_a_scenario_is_checked_and_takes_effect():
    duopoly = load_scenario("duopoly")
    coal, gas = duopoly.suppliers
    dearer = [coal.model_copy(update={"marginal_cost": 15}), gas]
    assert duopoly.model_copy(update={"suppliers": dearer}).costs[0].marginal == 15
    assert duopoly.replace_supplier("Coal", marginal_cost=15).costs[0].marginal == 15
    assert duopoly.costs[0].marginal == 10
    with pytest.raises(InputError, match="Did you mean 'marginal_cost'"):
        duopoly.replace_supplier("Coal", marginal_cots=15)
    with pytest.raises(ValueError, match="marginal_cots"):
        coal.model_copy(update={"marginal_cots": 15})


def test_an_unknown_key_is_matched_only_with_those_that_may_stand_there(load):
    with pytest.raises(InputError, match="It belongs at the top"):
        load("format_version = 1" + SUPPLIER + "strategy = 'markup'")
    with pytest.raises(InputError, match=r"unknown key 'rounds'$"):
        load("format_version = 1\nrounds = 3" + SUPPLIER)


def test_a_frame_of_suppliers_is_given_as_records():
    frame = pd.DataFrame({"name": ["A"], "capacity": 9, "startup_cost": 3, "marginal_cost": 2})
    assert load_scenario({"suppliers": frame.to_dict("records")}).costs == ((2, 3),)
    with pytest.raises(InputError, match="to_dict"):
        load_scenario(frame)
