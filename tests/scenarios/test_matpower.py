import csv
import math
import re
from pathlib import Path

import numpy as np
import pytest

from market import InputError
from scenarios import load_scenario
from scenarios.readers import matpower_case
from scenarios.uploads import load_upload
from sim import clear


def bus(number, demand=0, kind=1, shunt=0):
    return f"{number} {kind} {demand} 0 {shunt} 0 1 1 0 10 1 1.1 0.9"


def gen(at=1, most=100, least=0, status=1):
    return f"{at} 0 0 0 0 1 100 {status} {most} {least}"


def branch(start=1, end=7, x=0.1, rate=0, tap=0, shift=0, status=1, angle=360):
    return f"{start} {end} 0.01 {x} 0 {rate} 0 0 {tap} {shift} {status} -{angle} {angle}"


def dcline(least, most, status=1, loss=0):
    return f"1 7 {status} 0 0 0 0 1 1 {least} {most} -Inf Inf -Inf Inf {loss} 0"


def text_of(code="", **changes):
    tables = {"bus": [bus(1), bus(7, 50)], "gen": [gen()], "branch": [branch()]}
    tables |= {"gencost": ["2 0 0 2 10 0"]} | changes
    parts = [f"mpc.{key} = [\n" + ";\n".join(rows) + "\n];" for key, rows in tables.items()]
    return "\n".join(["function mpc = tiny", "mpc.baseMVA = 100;", *parts, code])


@pytest.fixture
def read(tmp_path):
    def read(text=None, **changes):
        (path := tmp_path / "tiny.m").write_text(text or text_of(**changes), encoding="utf-8")
        return load_scenario(path)

    return read


def curve(scenario):
    return [(point.mw, point.cost) for point in scenario.suppliers[0].piecewise_production]


def cleared(scenario):
    return clear(scenario.replace(all_on=True), schemes=["marginal"])


def test_what_is_out_of_service_or_isolated_is_left_out(read):
    case = read(
        bus=[bus(1), bus(7, 50, shunt=2), bus(9, 30, kind=4)],
        gen=[gen(status=0), gen(at=9), gen(most=0), gen(at=7, least=5)],
        gencost=[f"2 {n} 3 2 {n}0 4" for n in (1, 2)]
        + ["2 0 0 2 0 0", "2 4 3 2 40 6"]
        + ["2 0 0 2 99 99"] * 4,
        branch=[branch(x=0, status=0), branch(end=9), branch(angle=30)],
        code="mpc.bus_name = {'a'; 'b'; 'c'};",
    )
    assert [(each.name, each.demand) for each in case.buses] == [("1", 0), ("7", 52)]
    assert (case.demand, len(case.lines)) == (None, 1)
    [unit] = case.suppliers
    assert (unit.name, unit.bus, unit.min_output, unit.capacity) == ("G4", "7", 5, 100)
    assert (unit.startup_cost, unit.marginal_cost, unit.no_load_cost) == (4, 40, 6)
    for words in ("with 30 MW", "shut-down costs (1)", "tighter than rateA (1)", "bus_name"):
        assert words in case.notes[1]


def test_branches(read):
    rows = [branch(), branch(rate="Inf", tap=2), branch(x=-0.5, rate=40, tap=0.5, shift=9)]
    lines = read(branch=rows).lines
    assert [(n.reactance, n.limit) for n in lines] == [(0.1, None), (0.2, None), (-0.25, 40)]
    assert [line.shift_flow for line in lines] == pytest.approx([0, 0, 20 * math.pi])


def test_a_phase_shifter_pushes_flow_onto_the_other_line(read):
    flows = cleared(read(branch=[branch(), branch(shift=1.8)])).flows
    assert list(flows.flow) == pytest.approx([25 + 5 * math.pi, 25 - 5 * math.pi])


def test_dc_lines(read):
    rows = [dcline(5, 20, loss=1), dcline(0, 9, 0), dcline(-20, -5), dcline("-Inf", 3)]
    case = read(branch=[], dcline=[*rows, dcline("-Inf", "Inf")])
    assert [(n.name, n.from_bus, n.reactance, n.min_flow, n.limit) for n in case.lines] == [
        ("DC1", "1", None, 5, 20),
        ("DC3", "7", None, 5, 20),
        ("DC4", "7", None, -3, None),
        ("DC5", "1", None, None, None),
    ]
    assert "the losses of DC lines (1)" in case.notes[1]


def test_code_that_rescales_the_tables_is_applied(read):
    code = """
    [PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, ...
        VA, BASE_KV] = idx_bus;
    define_constants;
    ohms = (mpc.bus(1, BASE_KV) * 1e3)^2 / (mpc.baseMVA * 1e7);
    mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / ohms;
    mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;  %% from kW
    mpc.bus(:, PD) = mpc.bus(:, PD) * sin(acos(0.8));
    mpc.gen(1, PMAX) = 7;
    """
    case = read(code=code)
    found = case.lines[0].reactance, case.buses[1].demand, case.suppliers[0].capacity
    assert found == pytest.approx((1, 0.03, 7))


def test_version_1_and_other_names_for_the_struct(read):
    old = text_of().replace("mpc.", "")
    old = old.replace("mpc", "[baseMVA, bus, gen, branch, areas, gencost]")
    assert read(old) == read() == read(text_of().replace("mpc", "grid"))


def test_an_upload():
    assert load_upload("tiny.m", text_of().encode()).buses[1].demand == 50


@pytest.mark.parametrize(
    ("cost", "least", "most", "expected"),
    [
        ("1 0 0 3 0 0 50 500 200 3500 0 0", 10, 100, [(10, 100), (50, 500), (100, 1500)]),
        ("1 0 0 3 20 300 50 600 60 800", 0, 100, [(0, 100), (50, 600), (100, 1600)]),
        ("1 0 0 2 0 0 100 1000", 60, 60, [(60, 600)]),
        ("1 0 0 3 0 0 50 500.001 100 1000", 0, 100, [(0, 0), (100, 1000)]),
        ("2 0 0 3 0 10 -30", 10, 100, [(10, 70), (100, 970)]),
        ("2 0 0 3 1 0 0", 60, 60, [(60, 3600)]),
    ],
)
def test_cost_curves(read, cost, least, most, expected):
    assert curve(read(gen=[gen(1, most, least)], gencost=[cost])) == expected


@pytest.mark.parametrize(
    ("cost", "total"), [("2 9 0 2 10 -30", 470), ("2 0 0 1 8", 8), ("2 0 0 3 0 10 4", 504)]
)
def test_constant_costs_count_with_all_units_on(read, cost, total):
    idle = "2 0 0 1 5" + " 0" * (len(cost.split()) - 5)
    case = read(gen=[gen(), gen(most=0)], gencost=[cost, idle])
    assert cleared(case).markets.total_cost.item() == pytest.approx(total + 5)


@pytest.mark.parametrize("terms", [[0.11, 5, 150], [1, 0, 0], [0.001, 0.02, 7, -5]])
def test_segments_keep_within_the_errors_that_the_note_states(read, terms):
    case = read(gencost=[f"2 0 0 {len(terms)} " + " ".join(map(str, terms))])
    cost_bound, _, slope_bound = map(float, re.findall(r"([\d.]+) \$", case.notes[2]))
    outputs = np.linspace(0, 100, 20_001)
    excess = np.interp(outputs, *zip(*curve(case), strict=True)) - np.polyval(terms, outputs)
    assert excess.min() > -1e-9
    assert 0.85 * cost_bound < excess.max() <= cost_bound + 1e-9
    if len(terms) == 3:  # a cubic may need more segments than it gets
        assert excess.max() <= 1e-4 * np.polyval(terms, 50) + 1e-9
    assert abs(np.diff(excess) / np.diff(outputs)).max() <= slope_bound


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"gen": [gen(least=-5)]}, "line 8, row 1 of gen: PMIN is -5.*dispatchable loads"),
        ({"gen": [gen(most="Inf")]}, "PMAX is Inf"),
        ({"gen": [gen(least=101)]}, "PMIN 101 is above PMAX 100"),
        ({"gen": [gen(at=3)]}, "there is no bus 3"),
        ({"gen": [gen(status=0)]}, "no generator is in service"),
        ({"gen": ["1 0 0"]}, "it has 3 columns, and needs 10"),
        ({"bus": [bus(1), bus(1)]}, "line 5, row 2 of bus: bus 1 is listed twice"),
        ({"bus": [bus(1), bus(7, "NaN")]}, "PD is not a number"),
        ({"bus": [bus(1.5)]}, "should be a whole number"),
        ({"branch": [branch(x=0)]}, "line 11, row 1 of branch: BR_X is 0"),
        ({"branch": [branch(rate=-1)]}, "RATE_A is -1"),
        ({"branch": [branch(status=2)]}, "should be 0 or 1"),
        ({"branch": [branch(end=1)]}, "both its ends are bus 1"),
        ({"dcline": [dcline(5, 4)]}, "no flow lies between"),
        ({"gencost": []}, "has no gencost"),
        ({"gencost": ["2 0 0 2 10 0"] * 3}, "gen has 1 rows, and gencost 3"),
        ({"gencost": ["3 0 0 2 10 0"]}, "MODEL is 3"),
        ({"gencost": ["2 0 0 3 10 0"]}, "3 numbers should follow"),
        ({"gencost": ["2 0 0 2 0.1 10 5"]}, "only zeros should follow"),
        ({"gencost": ["2 0 0 3 -0.01 10 0"]}, "not convex"),
        ({"gencost": ["1 0 0 3 0 0 50 510 100 1000"]}, "not convex: at 50 MW it is 10 "),
        ({"gencost": ["1 0 0 2 50 0 40 9"]}, "must rise in MW"),
        ({"dclinecost": ["2 0 0 2 1 0"]}, "a link has no cost"),
        ({"A": ["1 0"]}, "extra constraints"),
        ({"code": "mpc = scale_load(2, mpc);"}, "line 16: 'scale_load'"),
        ({"code": "mpc.version = '3';"}, "version '3'"),
        ({"code": "mpc.baseMVA = 0;"}, "baseMVA should be one number above 0"),
        ({"text": "x = 1;"}, "is no MATPOWER case"),
    ],
)
def test_refusals(read, changes, message):
    with pytest.raises(InputError, match=f"tiny.m.*{message}"):
        read(**changes)


def test_too_many_buses(read, monkeypatch):
    monkeypatch.setitem(matpower_case._MOST_ROWS, "bus", 1)
    with pytest.raises(InputError, match="bus has 2 rows, and the limit is 1"):
        read()


def pglib(data, name):
    return load_scenario(data / "networks" / "pglib-opf" / f"pglib_opf_{name}.m")


@pytest.mark.parametrize(
    ("name", "cost"), [("case118_ieee", 93_132.6793), ("case2383wp_k", 1_796_340.1011)]
)
def test_least_costs(data, name, cost):
    assert cleared(pglib(data, name)).markets.total_cost.item() == pytest.approx(cost, abs=1e-3)


def test_the_five_bus_case_of_li_and_bo(data):
    result = cleared(pglib(data, "case5_pjm"))
    assert list(result.prices.price) == pytest.approx([16.9774, 26.3845, 30, 39.9427, 10], abs=1e-4)
    assert result.markets.total_cost.item() == pytest.approx(17_479.897, abs=1e-3)
    assert result.markets.congestion_rent.item() == pytest.approx(14_957.29, abs=0.01)


@pytest.mark.parametrize(
    ("name", "cost"), [("case30_ieee", 7_504.4405), ("case118_ieee__api", 234_168.6344)]
)
def test_nodal_prices(data, name, cost):
    with Path(__file__).with_name(f"prices-{name}.csv").open() as file:
        expected = {row["bus"]: float(row["price"]) for row in csv.DictReader(file)}
    result = cleared(pglib(data, name))
    prices = dict(zip(result.prices.bus, result.prices.price, strict=True))
    assert prices == pytest.approx(expected, abs=1e-4)
    assert result.markets.total_cost.item() == pytest.approx(cost, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "cost"), [("case24_ieee_rts", 61_001.24), ("case73_ieee_rts__api", 472_174.08)]
)
def test_quadratic_costs_come_out_a_little_higher(data, name, cost):
    assert cost - 0.01 <= cleared(pglib(data, name)).markets.total_cost.item() <= cost * 1.0001


def test_the_published_price_of_rts_gmlc(data):
    case = load_scenario(data / "networks" / "rts-gmlc" / "case_RTS_GMLC.m")
    assert "not quite convex (1)" in case.notes[2]
    result = cleared(case)
    assert result.markets.total_cost.item() == pytest.approx(225_806.07, abs=0.01)
    assert list(result.prices.price) == pytest.approx([34.01] * 73, abs=0.005)
