"""A network written in TOML: its faults, its round trip, and what `validate` shows."""

import re

import pytest

from market import InputError
from scenarios import load_scenario
from scenarios.writing import to_toml

NETWORK = """format_version = 1
[[buses]]
name = "West"
x = 1.5
[[buses]]
name = 7
demand = 30
[[lines]]
from_bus = "West"
to_bus = 7
reactance = 0.1
limit = 50
[[suppliers]]
name = "Coal"
bus = "West"
capacity = 100
startup_cost = 0
marginal_cost = 20
"""
ISLAND = '[[buses]]\nname = "Isle"\ndemand = {}\n'
LINK = '[[lines]]\nfrom_bus = 7\nto_bus = "West"\nmin_flow = 0\n'


def saved(folder, text):
    (path := folder / "grid.toml").write_text(text, encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("to_bus = 7", "to_bus = 8", "row 10, column 1: line number 1: unknown bus '8'"),
        ('\nbus = "West"', '\nbus = "Wets"', "row 15.*'Coal': unknown bus 'Wets'. Did you mean"),
        ('\nbus = "West"', "", "supplier 'Coal': bus is missing"),
        ("name = 7", 'name = "West"', "row 6, column 1: duplicate bus name 'West'"),
        ("demand = 30", "demand = '30'", "row 7.*bus 7: demand = '30': should be a valid number"),
        ("limit = 50", "limt = 50", "row 12.*unknown key 'limt'. Did you mean 'limit'"),
        ("limit = 50", "limit = -5", "row 12.*line number 1: limit = -5"),
        ("reactance = 0.1", "reactance = 0", "row 8.*line number 1: reactance is 0"),
        ("[[lines]]", "[lines]", r"\[lines\] names no file.*two brackets"),
    ],
)
def test_a_fault_names_its_place_and_cause(tmp_path, right, wrong, message):
    with pytest.raises(InputError, match=message):
        load_scenario(saved(tmp_path, NETWORK.replace(right, wrong)))


@pytest.mark.parametrize("demand", ["0", "-2.5", "[1, 2]"])
def test_a_network_survives_being_written(tmp_path, demand):
    market = load_scenario(saved(tmp_path, NETWORK + LINK + ISLAND.format(demand)))
    again = load_scenario(saved(tmp_path, to_toml(market)))
    assert again.model_dump() == market.model_dump()


def test_validate_sums_up_the_network(run, tmp_path):
    printed = run("validate", saved(tmp_path, NETWORK + LINK + ISLAND.format(0)))
    text = re.sub(" +", " ", printed.out)
    assert printed.code == 0
    assert "Network: 3 buses, 1 line, 1 link, 2 islands." in text
    assert "Cut off from the largest island: 'Isle'." in text
    assert "West-7 West 7 0.1 50.000 -50.000" in text
    assert re.search("Coal .* West", text)


def test_validate_finds_an_island_that_lacks_capacity(run, tmp_path):
    printed = run("validate", saved(tmp_path, NETWORK + ISLAND.format([0, 4])))
    assert printed.code != 0
    assert "demand 4 in period 2 is above all capacity on the island of 'Isle'" in printed.err
