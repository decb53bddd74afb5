"""Buses and lines as saved tables, beside a fleet table."""

import math
import re
import tomllib

import openpyxl
import pytest

from market import InputError
from scenarios import load_scenario
from scenarios.readers.bus_table import BusTable
from scenarios.readers.line_table import LineTable
from scenarios.uploads import load_upload
from tests.tables import Case

BUSES = "bus,demand\n1,20\n2,30\n3,190\n"
LINES = "from,to,x,limit\n1,2,0.1,200\n2,3,0.2,100\n"
FLEET = "name,bus,capacity,marginal_cost\nCoal,1,200,20\nGas,3,120,35\n"
TWO_LEVELS = "bus,demand,kV\n1,20,100\n2,30,100\n3,190,200\n4,0,200\n"


class Grid(Case):
    """Three tables, with the settings going to the one that is `asked` about."""

    def __init__(self, folder, asked="lines", **tables):
        self.scenario, self.asked = folder / "market.toml", asked
        for key, text in ({"buses": BUSES, "lines": LINES, "fleet": FLEET} | tables).items():
            (folder / f"{key}.csv").write_text(text, encoding="utf-8")

    def load(self, *settings):
        others = [f"{key} = '{key}.csv'" for key in {"buses", "lines", "fleet"} - {self.asked}]
        own = [f"[{self.asked}]", f"file = '{self.asked}.csv'", *settings]
        self.scenario.write_text("\n".join(["format_version = 1", *others, *own]), "utf-8")
        return load_scenario(self.scenario)


def values(entries, fields):
    rows = [tuple(getattr(each, field) for field in fields.split()) for each in entries]
    return [row[0] if len(row) == 1 else row for row in rows]


def heading(value):
    return value.partition("\n")[0] if isinstance(value, str) else ""


@pytest.mark.parametrize(
    "table",
    [
        "bus_i,type,Pd,Qd,Gs,Bs,baseKV\n1,3,20,5,0,0,0\n2,1,30,5,0,9,0\n3,1,190,5,0,0,0\n",
        "Bus Name;Bus ID;Load (MW);Load (MVAr)\nAbel;1.0;20,0;1\nAda;2.0;30;1\nAda;3.0;190;1\n",
        "Our grid\nNode,MW Load,State\n1,20,TX\n2,30,OK\n3,190,TX\nTotal,240,\n",
        ",Bus No,Demand [kW]\n0,1,20000\n1,2,30000\n2,3,190000\n",
        "bus,1,2,3\nload,20,30,190\n",
        "bus,load,in service\n1,20,yes\n2,30,yes\n3,190,yes\n4,50,no\n",
    ],
    ids=heading,
)
def test_buses_as_people_save_them(tmp_path, table):
    buses = Grid(tmp_path, buses=table).load().buses
    assert values(buses, "name demand") == [("1", 20), ("2", 30), ("3", 190)]


@pytest.mark.parametrize(
    "table",
    [
        "fbus,tbus,r,x,b,rateA,rateB,RATE_C,ratio,angle,status,angmin\n1,2,1,0.1,3,200,9,9,0,0,1,-30"
        "\n1,3,1,0.3,3,0,9,9,0,0,0,-30\n2,3,1,0.2,3,100,9,9,1,0,1,-30\n",
        "name,bus0,bus1,x,s_nom,s_max_pu\na,1,2,0.1,200,1\nb,2,3,0.2,100,1\n",
        "Bus 2,Bus 1,Reactance (p.u.),Capacity (MVA)\n2,1,0.1,200\n3,2,0.2,100\n",
        "From Bus;To Bus;X (%);Rating\n1.0;02;10;200 MVA\n2,0;3;20;100 MVA\nTotal;;;300\n",
        "From,To,X,Limit\n,,p.u.,kVA\n1,2,0.1,200000\n2,3,0.2,100000\n",
        "From Number,From Name,To Number,To Name,X,Limit MVA,Status\n"
        "1,a,2,b,0.1,200,Closed\n2,b,3,c,0.2,100,Closed\n1,a,3,c,1,1,Open\n",
        "from,to,x,limit,tap\n1,2,0.1,200,\n2,3,0.16,100,1.25\n",
    ],
    ids=heading,
)
def test_lines_as_people_save_them(tmp_path, table):
    lines = Grid(tmp_path, lines=table).load().lines
    expected = [("1", "2", 0.1, 200), ("2", "3", 0.2, 100)]
    assert values(lines, "from_bus to_bus reactance limit") == expected


def test_x_is_a_coordinate_of_a_bus_and_a_blank_is_no_demand(tmp_path):
    market = Grid(tmp_path, buses="bus,load,x (m),Lat\n1,,5,50°\n2,-3,,\n3,9,-1,51°\n").load()
    assert values(market.buses, "demand x y") == [(0, 5, 50), (-3, None, None), (9, -1, 51)]
    assert "blank for no demand in row 2" in market.notes[1]


def test_a_bus_keeps_its_name_however_others_write_it(tmp_path):
    market = Grid(
        tmp_path,
        buses="id,name,load\n007,Abel,1\n1001,Bach,2\n1.10,Cole,3\n1.1,Dale,4\n",
        lines='from,to,x,limit\n7,"1,001",1,5\n7.0,cole,1,5\n1.1,1.10,1,5\n',
        fleet="name,node,capacity,marginal_cost\nCoal,Bach,200,20\nGas,7,120,35\n",
    ).load()
    ends = [("007", "1001"), ("007", "1.10"), ("1.1", "1.10")]
    assert values(market.lines, "from_bus to_bus") == ends
    assert values(market.suppliers, "bus") == ["1001", "007"]


def test_a_line_that_looks_like_a_total_is_kept(tmp_path):
    lines = Grid(tmp_path, lines="name,from,to,x,limit\na,1,2,1,5\n,2,3,1,5\n").load().lines
    assert values(lines, "name to_bus") == [("a", "2"), (None, "3")]


def line(headings, cells):
    return f"from,to,{headings}\n1,2,{cells}\n"


@pytest.mark.parametrize(
    ("table", "fields", "expected"),
    [
        (LINES + "1,3,1,0\n", "limit", [[200, 100, None], [200, 100]]),
        (LINES + "1,3,1,\n1,3,1,inf\n", "limit", [[200, 100, None, None]]),
        (LINES + "1,3,,5\n", "reactance", [[0.1, 0.2, None]]),
        (line("Blindwiderstand,limit", "2,5"), "reactance", [[None]]),
        (line("x,Grenze", "2,5"), "limit", [[None]]),
        (line("x,Summer rating", "2,5"), "limit", [[5], None]),
        (line("x,Rating,Capacity", "2,5,6"), "limit", [[5], [6]]),
        (line("Susceptance,limit", "4,5"), "reactance", [[0.25], None]),
        (line("B,limit", "4,5"), "reactance", [[0.25], None]),
        (line("X (ohm),limit", "4,5"), "reactance", [[4]]),
        (line("X (ohm/km),Length,limit,kV", "4,3,5,100"), "reactance", [[0.12], None]),
        (line("x_ohm_per_km,length_km,limit,kV", "4,3,5,100"), "reactance", [[0.12], None]),
        (line("x,limit,circuits", "4,5,2"), "reactance limit", [[(2, 10)], [(4, 5)]]),
        (line("x,s_nom,s_max_pu", "4,10,0.7"), "limit", [[7], [10]]),
        (line("x,limit,Reverse limit", "4,5,3"), "min_flow", [[-3], [None]]),
        (line("x,limit,tap", "4,5,3"), "reactance", [[12], [4]]),
        (line("x,limit,angle", "0.5,5,-9"), "shift_flow", [[pytest.approx(10 * math.pi)]]),
        (line("x,limit,outage", "4,5,0") + "2,3,4,6,1\n", "limit", [[5], [5, 6]]),
    ],
    ids=heading,
)
def test_each_answer_about_lines_works_when_pasted(tmp_path, table, fields, expected):
    """None is for an answer that leaves the field with no column, which is asked about next."""
    grid = Grid(tmp_path, lines=table)
    for answer, wanted in zip(grid.answers(), expected, strict=True):
        if wanted is None:
            assert "no column gives the" in grid.refusal(answer)
        else:
            assert values(grid.load(answer).lines, fields) == wanted


def test_links_listed_in_both_directions_are_asked_about(tmp_path):
    grid = Grid(tmp_path, lines="from,to,NTC\n1,2,100\n2,1,80\n")
    markets = [grid.load("links = true", each) for each in grid.answers("links = true")]
    assert [values(each.lines, "min_flow") for each in markets] == [[0, 0], [-100, -80]]


def test_ohms_are_divided_by_the_voltage_squared(tmp_path):
    rows = "limit\n1,2,10,5\n3,4,10,5\n"
    grid = Grid(tmp_path, buses=TWO_LEVELS, lines=f"from,to,X [Ω],{rows}")
    assert values(grid.load().lines, "reactance") == [0.1, 0.025]
    grid = Grid(tmp_path, buses=TWO_LEVELS, lines=f"bus0,bus1,x,{rows}")
    readings = [values(grid.load(each).lines, "reactance") for each in grid.answers()]
    assert readings == [[10, 10], [0.1, 0.025]]


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("bus,Pd,Gs\n1,20,2\n2,0,0\n3,5,0\n", [[22, 0, 5], [20, 0, 5]]),
        ("bus,Winter load\n1,20\n2,0\n3,5\n", [[20, 0, 5]]),
        ("bus,h1,h2\n1,20,25\n2,,1\n3,5,6\n", [[[20, 25], [0, 1], [5, 6]]]),
        ("bus,type,Pd\n1,3,20\n2,1,0\n3,1,5\n4,4,7\n", [[20, 0, 5], [20, 0, 5, 7]]),
    ],
    ids=heading,
)
def test_answers_about_demands_work_when_pasted(tmp_path, table, expected):
    grid = Grid(tmp_path, "buses", buses=table)
    answers = grid.answers()[: len(expected)]
    assert [values(grid.load(each).buses, "demand") for each in answers] == expected


def test_two_numberings_of_the_buses_are_asked_about(tmp_path):
    grid = Grid(tmp_path, "buses", buses="id,bus,load\n1,3,10\n2,1,20\n3,2,40\n")
    names = [values(grid.load(each).buses, "name") for each in grid.answers()]
    assert names == [["3", "1", "2"], ["1", "2", "3"]]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"lines": LINES + "3,9,1,1\n"}, r"lines.csv: row 4, column B \('to'\): unknown bus '9'"),
        ({"lines": LINES + "3,3,1,1\n"}, "row 4: both its ends are the bus '3'"),
        ({"lines": LINES + "1,3,0,1\n"}, "row 4: reactance is 0"),
        ({"lines": LINES + "1,3,1,-1\n"}, r"row 4, column D \('limit'\): limit = -1"),
        ({"lines": LINES + "1,,1,7\n"}, "row 4, column B.*blank"),
        ({"lines": line("x,Rating (kA)", "1,2")}, "is in 'kA'.*turns it into MW"),
        ({"lines": line("x,limit,status", "1,2,planned")}, "'planned' is neither in service"),
        ({"lines": line("x,limit,season", "1,2,a") + "1,2,1,3,b\n"}, "for each 'season'"),
        ({"lines": "from,to,x_ohm,limit\n2,3,1,1\n", "buses": TWO_LEVELS}, "not the same at both"),
        ({"buses": BUSES + "2,5\n"}, "row 5, column A.*bus '2': duplicate name, first in row 3"),
        ({"buses": "bus,hour,load\n1,1,5\n1,2,6\n"}, "give each period a column"),
        ({"buses": BUSES + "4,0\n5,\n"}, "row 6, column B.*blank, where others say 0"),
        ({"buses": "bus,Last\n1,5\n"}, "buses.csv: no column gives the demand"),
        ({"buses": "bus,load\n01,5\n001,6\n3,1\n"}, "'1' could be the bus '001' or '01'"),
        ({"buses": ",name,load\n0,1,5\n1,2,6\n2,3,1\n"}, "number the buses differently"),
        ({"fleet": FLEET + "Oil,7,1,1\n"}, "fleet.csv: row 4.*supplier 'Oil': unknown bus '7'"),
        ({"fleet": "name,capacity,marginal_cost\nOil,7,9\n"}, "no column gives each unit's bus"),
    ],
)
def test_a_fault_names_its_place_and_cause(tmp_path, tables, message):
    assert re.search(message, Grid(tmp_path, **tables).refusal())


@pytest.mark.parametrize(
    "fleet",
    [
        "Bus ID,Bus Name,Unit,Pmax,MC\n3,Cole,Coal,200,20\n",
        "name,bus,p_nom,marginal_cost\nCoal,3,200,20\n",
        "Resource,Zone,Existing_Cap_MW,Min_Power,marginal_cost\nCoal,3,200,0,20\n",
        "Unit,Zone,PowerCapacity,PartLoadMin,marginal_cost\nCoal,3,200,0,20\n",
        "name,node,max_power,additional_cost\nCoal,3,200,20\n",
    ],
    ids=heading,
)
def test_the_bus_comes_through_from_each_tools_table(tmp_path, fleet):
    market = Grid(tmp_path, fleet=fleet).load()
    assert values(market.suppliers, "name bus capacity") == [("Coal", "3", 200)]
    assert not re.search("ignored.*'(bus|Zone|node|Bus ID)'", market.notes[0])


@pytest.mark.parametrize(
    ("headings", "expected"), [("bus,node", [["1"], ["2"]]), ("Site,Region", [["1"], ["2"]])]
)
def test_a_doubt_about_a_units_bus_is_asked_about(tmp_path, headings, expected):
    grid = Grid(tmp_path, "fleet", fleet=f"name,{headings},Pmax,MC\nCoal,1,2,200,20\n")
    assert [values(grid.load(each).suppliers, "bus") for each in grid.answers()] == expected


def test_without_buses_a_column_of_buses_is_ignored(tmp_path):
    market = Case(tmp_path, FLEET).load()
    assert (market.fleet.network, values(market.suppliers, "bus")) == (None, [None, None])
    assert "ignored 'bus'" in market.notes[0]


def test_one_workbook_may_hold_all_three_tables(tmp_path):
    book = openpyxl.Workbook()
    for title, text in {"Units": FLEET, "Buses": BUSES, "Branches": LINES}.items():
        sheet = book.create_sheet(title)
        for row in text.splitlines():
            sheet.append([float(c) if c[0].isdigit() else c for c in row.split(",")])
    book.save(path := tmp_path / "grid.xlsx")
    fleet = {"file": path, "sheet": "Units"}
    market = load_scenario({"fleet": fleet, "buses": path, "lines": path})
    expected = Grid(tmp_path).load()
    assert (market.buses, market.lines) == (expected.buses, expected.lines)
    assert market.suppliers == expected.suppliers


def test_tables_may_refer_to_buses_that_the_scenario_lists(tmp_path):
    expected = Grid(tmp_path).load()
    files = {key: tmp_path / f"{key}.csv" for key in ("fleet", "lines")}
    buses = tomllib.loads("b = [{name = 1, demand = 5}, {name = 2}, {name = '3'}]")["b"]
    assert load_scenario(files | {"buses": buses}).lines == expected.lines
    with pytest.raises(InputError, match="need buses, which say where the demand is"):
        load_scenario(files)


@pytest.mark.parametrize("key", ["buses", "lines"])
@pytest.mark.parametrize("value", ["'a.csv'", "{ file = 'a.csv' }"])
def test_an_upload_names_no_table(key, value):
    with pytest.raises(InputError, match=f"cannot name another file, as {key} does"):
        load_upload("market.toml", f"format_version = 1\n{key} = {value}".encode())


@pytest.mark.parametrize(("reader", "file"), [(BusTable, "buses"), (LineTable, "lines")])
def test_too_many_rows_are_refused_unread(tmp_path, monkeypatch, reader, file):
    monkeypatch.setattr(reader, "MOST", 1)
    refusal = Grid(tmp_path, lines=LINES + "1,3,wrong,1\n").refusal()
    assert refusal.endswith(f"{file}.csv: has 3 entries; the limit is 1")


def test_rts_gmlc(data):
    folder = data / "networks" / "rts-gmlc" / "SourceData"
    files = {"fleet": "gen.csv", "buses": "bus.csv", "lines": "branch.csv"}
    market = load_scenario({key: folder / name for key, name in files.items()})
    assert (len(market.buses), len(market.lines), market.total_demand.constant) == (73, 120, 8550)
    assert all(each.name.startswith(f"{each.bus}_") for each in market.suppliers)
    transformer = ("A7", "103", "124", pytest.approx(0.084 * 1.015), 400)
    assert values(market.lines, "name from_bus to_bus reactance limit")[6] == transformer
