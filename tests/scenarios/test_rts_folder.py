import json

import pytest

from market import InputError
from scenarios import load_scenario
from sim import clear

DAY = "2020-01-02"
GEN = (
    "GEN UID,Bus ID,Unit Type,PMax MW,PMin MW,Min Down Time Hr,Min Up Time Hr,Ramp Rate MW/Min,"
    "Start Time Cold Hr,Start Time Warm Hr,Start Time Hot Hr,Start Heat Cold MBTU,"
    "Start Heat Warm MBTU,Start Heat Hot MBTU,Non Fuel Start Cost $,Fuel Price $/MMBTU,"
    "Output_pct_1,HR_avg_0,HR_incr_1,VOM\n"
    "Coal,1,STEAM,200,10,4,8,5,3,2,1,9,9,9,0,2,1,10000,10000,0\n"
    "Gas,2,CT,50,5,1,1,5,3,2,1,9,9,9,0,5,1,10000,10000,0\n"
    + "".join(f"{unit},10{',0' * 16}\n" for unit in ("Wind,3,WIND", "Dam,3,HYDRO", "B,1,STORAGE"))
)


def series(headings, values):
    rows = [f"2020,1,{d},{h},{values(d, h)}\n" for d in (1, 2) for h in range(1, 25)]
    return f"Year,Month,Day,Period,{headings}\n" + "".join(rows)


FILES = {
    "SourceData/bus.csv": "Bus ID,MW Load,Area,lat,lng\n1,1,1,33,-113\n2,3,1,34,-114\n3,9,2,,\n",
    "SourceData/branch.csv": "UID,From Bus,To Bus,X,Cont Rating,Tr Ratio\n"
    "A1,1,2,0.1,175,0\nA2,2.0,3,0.1,400,2\n",
    "SourceData/dc_branch.csv": "UID,From Bus,To Bus,MW Load\nDC1,1,3,100\n",
    "SourceData/gen.csv": GEN,
    "SourceData/timeseries_pointers.csv": "Simulation,Category,Object,Parameter,Data File\n"
    "DAY_AHEAD,Area,1,MW Load,../Load/load.csv\n"
    "DAY_AHEAD,Area,2,MW Load,../Load/load.csv\n"
    "DAY_AHEAD,Reserve,Spin_Up_R1,Requirement,../Load/load.csv\n"
    "DAY_AHEAD,Reserve,Spin_Up_R2,Requirement,../Load/load.csv\n"
    "DAY_AHEAD,Reserve,Reg_Up,Requirement,../absent.csv\n"
    "DAY_AHEAD,Generator,Wind,PMax MW,../HYDRO/output.csv\n"
    "DAY_AHEAD,Generator,Dam,PMax MW,../HYDRO/output.csv\n"
    "DAY_AHEAD,Generator,Dam,PMin MW,..\\HYDRO\\output.csv\n"
    "REAL_TIME,Area,1,MW Load,../absent.csv\n",
    "Load/load.csv": series("1,2,Spin_Up_R1,Spin_Up_R2", lambda d, h: f"{40 * d},{h},1,2"),
    "Hydro/output.csv": series("Wind,Dam", lambda d, h: f"{d},11"),
}


@pytest.fixture
def folder(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path


@pytest.mark.parametrize("inner", ["", "SourceData"])
def test_a_day(folder, inner):
    day = load_scenario(folder / inner, date=DAY)
    assert [(bus.demand[4], bus.x) for bus in day.buses] == [(20, -113), (60, -114), (5, None)]
    assert (day.day, day.demand.reserves) == ([*range(81, 105)], [3] * 24)
    assert [(n.reactance, n.limit) for n in day.lines] == [(0.1, 175), (0.2, 400), (None, 100)]
    coal, gas, wind, dam = day.suppliers
    assert (coal.bus, coal.power_output_t0, gas.unit_on_t0) == ("1", 10, False)
    assert (wind.capacity_by_period, wind.min_output_by_period) == ([2] * 24, None)
    assert dam.capacity_by_period == dam.min_output_by_period == [11] * 24
    assert "batteries (1); the reserves Reg_Up" in day.notes[-1]


def test_it_clears(folder):
    result = clear(load_scenario(folder, date=DAY, periods=2), schemes=["marginal"])
    assert result.markets.total_cost.item() == pytest.approx(20 * (81 + 82 - 2 * 13))


@pytest.mark.parametrize("date", [None, "2021-01-01"])
def test_the_date_must_be_in_the_data(folder, date):
    with pytest.raises(InputError, match="give a --date from 2020-01-01 to 2020-01-02"):
        load_scenario(folder, date=date)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("Load/load.csv", "2020,1,2,5,", "2020,1,2,6,", "each Period from 1 to 24 once"),
        ("Load/load.csv", "2020,1,2,5,80", "2020,1,2,5,x", "row 30, column E.*not a number"),
        ("Load/load.csv", "2020,1,1,5,", "2020,13,1,5,", "row 6: Year, Month and Day"),
        ("SourceData/dc_branch.csv", "100\n", "100\nTotal,1,3,100\n", "row 3 is a total"),
        ("Hydro/output.csv", "Wind", "Gust", "'Wind' is missing"),
        ("SourceData/bus.csv", "3,9,2", "3,9,4", "area '4' has MW Load, and no series"),
        ("SourceData/branch.csv", "0.1,175", "0,175", "branch.csv: row 2: reactance is 0"),
        ("SourceData/gen.csv", "Wind,", "Gust,", "'Gust': has no fuel price, and no PMax"),
        ("SourceData/gen.csv", "Wind,3,WIND", "C,3,STORAGE", "row 7: 'Wind' is no renewable"),
        ("SourceData/timeseries_pointers.csv", "Dam,PMin", "Dam,PMax", "row 9: 'Dam' has a"),
        ("SourceData/timeseries_pointers.csv", "PMin MW", "VOM", "row 9: .* not modelled"),
        ("SourceData/timeseries_pointers.csv", "/HYDRO", "/Water", "row 7: cannot find"),
    ],
)
def test_refusals(folder, file, old, new, message):
    (folder / file).write_text(FILES[file].replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        load_scenario(folder, date=DAY)


def test_the_published_folder_agrees_with_pglib_uc_and_its_own_matpower_case(data):
    folder = data / "networks" / "rts-gmlc"
    day, case = load_scenario(folder, date="2020-07-06"), load_scenario(folder / "case_RTS_GMLC.m")
    pglib = json.loads((data / "pglib-uc" / "rts_gmlc_2020-07-06.json").read_text())
    assert day.day == pytest.approx(pglib["demand"][:24], abs=0.005)
    assert day.demand.reserves == pytest.approx(pglib["reserves"][:24], abs=0.002)
    assert {
        unit.name: (unit.min_output_by_period or [0] * 24, unit.capacity_by_period)
        for unit in day.suppliers
        if unit.name not in pglib["thermal_generators"]
    } == {
        name: (unit["power_output_minimum"][:24], unit["power_output_maximum"][:24])
        for name, unit in pglib["renewable_generators"].items()
        if "CSP" not in name
    }
    assert len(day.suppliers) == 73 + 80
    assert [(each.power, each.energy, each.initial_energy) for each in day.stores] == [
        (50, 150, 75)
    ]
    ours, theirs = (
        [(n.from_bus, n.to_bus, n.reactance, n.limit) for n in each.lines] for each in (day, case)
    )
    assert ours == theirs
