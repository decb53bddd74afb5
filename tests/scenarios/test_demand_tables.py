import pytest

import sim
from market import InputError
from scenarios import load_scenario
from scenarios.loading import BUILT_IN
from tests.scenarios.test_fleet_tables import save_workbook

PROFILE = [47.5, 1200, 61]
SUPPLIER = "[[suppliers]]\nname = 'A'\ncapacity = 2000\nstartup_cost = 0\nmarginal_cost = 1\n"


@pytest.fixture
def load(tmp_path):
    def load(content, demand="'load.csv'"):
        (tmp_path / "load.csv").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        (tmp_path / "market.toml").write_text(f"format_version = 1\ndemand = {demand}\n{SUPPLIER}")
        return load_scenario(tmp_path / "market.toml").demand

    return load


@pytest.mark.parametrize(
    "content",
    [
        "demand\n47.5\n1200\n61\n",
        "47.5\n1200\n61",
        "Load [MW]\r\n47,5\r\n1.200\r\n61\r\n".encode("utf-16"),
        "Zone north\n47.5\n1200\n61\n",
        "Forecast for May\n\nHour;Demand (MW)\n1;47,5\n2;1 200\n3;61\nTotal;1.308,5\n",
        "time,load_kW\n2026-01-01 00:00,47500\n2026-01-01 01:00,1200000\n2026-01-01 02:00,61000\n",
        "Hour\t1\t2\t3\nDemand\t47.5\t1200\t61\n",
        "demand,47.5,1200,61\n",
    ],
)
def test_each_form_gives_the_same_profile(load, content):
    assert load(content).profile == PROFILE


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1,50\n2,60\n", "found no headings"),
        ("demand\n1,200\n61\n", "could be 1200 or 1.2: set decimal"),
        ("hour,demand\n1,50\n2,\n3,-5\n", "(?s)row 3, column B .*cell is blank.*row 4.*negative"),
        ("hour,demand\n1,50\n3,60\n", "3 follows 1"),
        ("demand,load\n1,2\n", "could each be the demand"),
        ("hour,north,south\n1,2,3\n", "no column gives the demand"),
        ("demand\n1\n2\n4\n7\n", "may be a total"),
    ],
)
def test_a_doubtful_profile_is_refused(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content)


def test_a_day_has_reserves_and_whole_hours(load):
    day = load("hour,load,reserve\n1,50,5\n2,60,6\n", "{day = 'load.csv'}")
    assert (day.day, day.reserves) == ([50, 60], [5, 6])
    with pytest.raises(InputError, match="steps under an hour"):
        load("time,load\n00:00,50\n00:15,60\n", "{day = 'load.csv'}")


def test_columns_can_be_added_up(load):
    settings = "{profile = {file = 'load.csv', columns.demand = 'north + south'}}"
    assert load("north,south\n1,2\n3,4\n", settings).profile == [3, 7]


def test_a_table_serves_as_the_demand_of_a_study(run, tmp_path):
    save_workbook(tmp_path / "load.xlsx", {"May": [["Demand"], [10], [47.5]]})
    assert sim.sweep("scarf", tmp_path / "load.xlsx").markets["demand"][:2].tolist() == [10, 47.5]
    printed = run("simulate", BUILT_IN["scarf"], "--demand", "load.xlsx", "--rounds", 2)
    assert "at demand 10 to 47.5" in printed.out
    assert "sheet 'May'; read 'Demand' as demand" in printed.out


def test_a_new_load_keeps_the_days_reserves(tmp_path):
    day, path = load_scenario("ten-unit", periods=2), tmp_path / "load.csv"
    path.write_text("load\n600\n650\n")
    assert day.with_demand(path).demand.reserves == day.demand.reserves == [70, 75]
    path.write_text("load,reserves\n600,0\n650,0\n")
    assert day.with_demand(path).demand.reserves == [0, 0]
    path.write_text("load\n600\n650\n700\n")
    with pytest.raises(InputError, match="reserves for 2 periods"):
        day.with_demand(path)
