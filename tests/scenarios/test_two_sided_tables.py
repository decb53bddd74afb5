"""Buyers and stores as saved tables."""

import re

import openpyxl
import pytest

from market import InputError
from scenarios import load_scenario
from scenarios.uploads import load_upload
from tests.tables import Case

GAS = "suppliers = [{ name = 'Gas', capacity = 99, marginal_cost = 9, startup_cost = 0 %s }]"
ONE_BUS = f"demand.day = [10, 20]\n{GAS % ''}"
TWO_BUSES = "buses = [{ name = '007', demand = 5 }, { name = 'City' }]\n" + GAS % ", bus = 'City'"
SIZE = "name,power,energy"
EFFICIENCIES = "charge_efficiency discharge_efficiency"


class Saved(Case):
    def __init__(self, folder, key, text, market=ONE_BUS):
        self.scenario, self.key, self.market = folder / "market.toml", key, market
        (folder / f"{key}.csv").write_text(text, encoding="utf-8")

    def load(self, *settings):
        lines = ["format_version = 1", self.market, f"[{self.key}]", f"file = '{self.key}.csv'"]
        self.scenario.write_text("\n".join([*lines, *settings]), encoding="utf-8")
        return load_scenario(self.scenario)

    def read(self, fields, *settings):
        entries = getattr(self.load(*settings), self.key)
        return [getattr(each, field) for each in entries for field in fields.split()]


def heading(value):
    return value.partition("\n")[0][:60] if isinstance(value, str) else ""


@pytest.mark.parametrize(
    "table",
    [
        f"{SIZE},charge_efficiency,discharge_efficiency,initial_energy\nB,30,120,0.9,0.8,60\n",
        "Battery;Power (MW);Duration (h);Charge eff.;Discharge eff.;Initial SoC\n"
        "B;30,0;4;90;80;50%\n",
        "Site,kW,kWh,Efficiency in (%),Efficiency out (%),Initial SoC (%),Year\n"
        "B,30000,120000,90,80,50,2021\nTotal,30000,120000,,,,\n",
        "Unit,Capacity (MW),Storage (MWh),Hours,Charging efficiency,RTE,Start level (MWh)\n"
        ",MW,MWh,h,,,MWh\n"
        "B,30,120,4,90%,72%,60\n",
        "name,B\npower,30\nmax_hours,4\nefficiency_store,0.9\nefficiency_dispatch,0.8\n"
        "initial_share,0.5\nstanding_loss,0\n",
    ],
    ids=heading,
)
def test_a_store_as_people_save_it(tmp_path, table):
    fields = f"name power energy {EFFICIENCIES} initial_energy final_energy"
    read = Saved(tmp_path, "stores", table).read(fields)
    assert read == ["B", 30, 120, 0.9, pytest.approx(0.8, rel=1e-14), 60, None]


@pytest.mark.parametrize(
    "table",
    [
        "name,quantity,min_quantity,value\nMill,40,10,55\n",
        "Customer;Max load (kW);Min load (kW);Bid price (ct/kWh)\nMill;40000;10000;5,5\n",
        "Site,MW,Min MW,Willingness to pay,Status\nMill,40,10,$55,on\nShut,9,0,9,off\n",
    ],
    ids=heading,
)
def test_a_buyer_as_people_save_it(tmp_path, table):
    read = Saved(tmp_path, "buyers", table).read("name quantity min_quantity value")
    assert read == ["Mill", 40, 10, 55]


@pytest.mark.parametrize(
    ("key", "table", "fields", "meanings"),
    [
        ("stores", f"{SIZE},Round-trip efficiency\nB,1,2,81\n", EFFICIENCIES,
         [[0.9, 0.9], [0.81, 1], [1, 0.81]]),
        ("stores", f"{SIZE},Efficiency (%)\nB,1,2,81\n", EFFICIENCIES,
         [[0.9, 0.9], [0.81, 1], [1, 0.81], [0.81, 0.81]]),
        ("stores", f"{SIZE},charge_efficiency,efficiency\nB,1,2,0.9,0.72\n", EFFICIENCIES,
         [[0.9, 0.72], [0.9, 0.72 / 0.9]]),
        ("stores", f"{SIZE},Charge efficiency (%)\nB,1,2,0.9\n", "charge_efficiency",
         [[0.9], [0.009], [1]]),
        ("stores", "name,power,hours,Initial SoC\nB,20,4,50\n", "initial_energy",
         [[50], [40], [0]]),
        ("stores", f"{SIZE},Initial SoC (%)\nB,20,80,0.5\n", "initial_energy", [[40], [0.4], [0]]),
        ("stores", f"{SIZE},final_energy\nB,30,80,0.5\n", "final_energy", [[0.5], [40], [None]]),
        ("stores", "name,power,hours,Capacity\nB,20,4,81\n", "energy", [[81], [80]]),
        ("stores", "name,Power (kW),Energy (MWh)\nB,500,2\n", "power energy", [[0.5, 2]]),
        ("stores", f"{SIZE},Duration\nB,20,80,2\n", "energy", [[80]]),
        ("stores", f"{SIZE},Max charge (MW)\nB,20,80,10\n", "power", [[20]]),
        ("stores", f"{SIZE},Self-discharge,Units,cyclic\nB,20,80,0.1,2,yes\n", "power", [[20]]),
        ("stores", f"{SIZE},SoC at end\nB,20,80,0\n", "final_energy", [[None]]),
        ("buyers", "name,MW,price,type\nA,4,5,buy\nB,3,5,sell\n", "quantity", [[4], [4, 3]]),
        ("buyers", "name,value,H1,H2\nMill,55,40,30\n", "quantity", [[[40, 30]]]),
        ("buyers", "name,value,quantity,min\nMill,55,40,0.5\n", "min_quantity", [[0.5], [20], [0]]),
        ("buyers", "name,MW,price,MW 2,price 2\nMill,40,55,10,30\n", "quantity", [[40]]),
        ("buyers", "hour,quantity,value\n1,40,55\n2,30,55\n", "quantity", [[40, 30]]),
    ],
    ids=heading,
)  # fmt: skip
def test_a_guess_is_asked_about_and_each_answer_works(tmp_path, key, table, fields, meanings):
    case = Saved(tmp_path, key, table)
    for answer, meaning in zip(case.answers(), meanings, strict=True):
        assert case.read(fields, answer) == meaning


@pytest.mark.parametrize(
    ("key", "table", "message"),
    [
        ("stores", f"{SIZE},charge_efficiency\nA,1,2,0.9\nB,1,2,1.1\n", "row 3.*'B'.* is 1.1, and"),
        ("stores", f"{SIZE},charge_efficiency\nA,1,2,0.9\nB,1,2,92\n", "row 3.*'B'.* is 92, and"),
        ("stores", f"{SIZE},RTE\nB,1,2,0\n", "row 2.*should be above 0"),
        ("stores", f"{SIZE},charge_efficiency\nA,1,2,0.9\nB,1,2,\n", "row 3.*the cell is blank"),
        ("stores", f"{SIZE},Initial SoC\nB,1,2,120%\n", "row 2.*initial_share is 1.2"),
        ("stores", f"{SIZE},Initial SoC\nA,1,2,50%\nB,1,2,1\n", "row 3.*has no unit"),
        ("stores", f"{SIZE},initial_energy\nB,1,2,3\n", "row 2.*initial_energy 3 is above energy"),
        ("stores", f"{SIZE},final_energy\nA,9,9,9\n\nB,1,9,3\n", "stores.csv, row 4.*be reached"),
        ("stores", "name,power\nB,1\n", "no column gives the energy"),
        ("stores", f"{SIZE}\nGas,1,2\n", "duplicate supplier or store name: 'Gas'"),
        ("buyers", "name,quantity,value\nMill,-4,5\n", "row 2.*greater than or equal to 0"),
        ("buyers", "name,quantity,min_quantity,value\nMill,4,5,5\n", "row 2.*is above quantity"),
    ],
    ids=heading,
)
def test_a_bad_value_is_refused_by_its_row(tmp_path, key, table, message):
    assert re.search(message, Saved(tmp_path, key, table).refusal())


def test_periods_must_be_those_of_the_day(tmp_path):
    case = Saved(tmp_path, "buyers", "name,value,1,2,3\nMill,55,40,30,20\n")
    assert "buyers.csv, row 2: buyer 'Mill': quantity has 3" in case.refusal(*case.answers())


def test_the_note_says_what_was_assumed(tmp_path):
    table = "name,power,duration,RTE,final_energy\nA,10,2,81,0\nB,10,2,100,\n"
    [note] = Saved(tmp_path, "stores", table).load("round_trip = 'even'").notes
    for part in ("for percentages", "power × duration", "square root", "initial_energy in row 3"):
        assert part in note


def test_they_are_placed_as_units_are(tmp_path):
    case = Saved(tmp_path, "stores", f"{SIZE},Node\nA,1,2,7\nB,1,2,city\n", TWO_BUSES)
    assert case.read("bus") == ["007", "City"]
    case = Saved(tmp_path, "buyers", "name,quantity,value,Where\nMill,4,5,7\n", TWO_BUSES)
    assert case.read("bus", case.answers()[0]) == ["007"]
    case = Saved(tmp_path, "buyers", "name,quantity,value,bus\nMill,4,5,Town\n", TWO_BUSES)
    assert re.search("row 2.*unknown bus 'Town'", case.refusal())


def test_one_workbook_holds_both(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "market.xlsx"
    sheets = {
        "Buyers": [["Name", "Quantity", "Value"], ["Mill", 40, 55]],
        "Storage": [["Name", "Power", "Energy", "Initial SoC"], ["B", 30, 80, 0.25]],
    }
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book["Storage"]["D2"].number_format = "0%"
    book.save(path)
    gas = {"name": "Gas", "capacity": 99, "marginal_cost": 9, "startup_cost": 0}
    market = load_scenario({"suppliers": [gas], "buyers": path, "stores": path})
    assert (market.buyers[0].value, market.stores[0].initial_energy) == (55, 20)


@pytest.mark.parametrize("line", ["buyers = 'b.csv'", "stores = { file = 's.csv' }"])
def test_an_upload_may_not_name_them(line):
    with pytest.raises(InputError, match=f"cannot name another file, as {line[:6]} does"):
        load_upload("market.toml", f"format_version = 1\n{ONE_BUS}\n{line}".encode())
