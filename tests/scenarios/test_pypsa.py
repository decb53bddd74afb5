"""A day from PyPSA's export is the day that PyPSA solves, or is refused with advice that works."""

import math
import random
import re

import openpyxl
import pandas as pd
import pytest

import sim
from market import InfeasibleDemandError, InputError
from scenarios import load_scenario
from scenarios.writing import to_toml
from tests.samples import sample

NETWORKS, FLEETS_IN_A_NETWORK = sample(1, 12), 15
DAY = "{ day = [80, 80] }"
PLAIN = "name,bus,p_nom,marginal_cost\nA,b,100,20\nB,b,200,70\n"


@pytest.fixture
def market(tmp_path):
    def load(table=None, beside=None, demand=DAY, setting="", file="generators.csv", **horizon):
        for name, text in ({file: table} if table else {}).items() | (beside or {}).items():
            (tmp_path / name).write_text(text)
        (tmp_path / "case.toml").write_text(
            f'format_version = 1\ndemand = {demand}\n[fleet]\nfile = "{file}"\n{setting}\n'
        )
        return load_scenario(tmp_path / "case.toml", **horizon)

    return load


def cost(scenario):
    return sim.clear(scenario, schemes="pay-as-bid").markets["total_cost"].item()


def table_with(**columns):
    """A at 20 $/MWh and B at 70, with more columns, each a pair."""
    rows = zip(*([name, *pair] for name, pair in columns.items()), strict=True)
    lines = zip(PLAIN.splitlines(), rows, strict=True)
    return "".join(f"{line},{','.join(map(str, row))}\n" for line, row in lines)


def series(name, *values):
    return f",{name}\n" + "".join(f"{hour},{value}\n" for hour, value in enumerate(values))


def advice(load, *arguments, **settings):
    with pytest.raises(InputError) as refusal:
        load(*arguments, **settings)
    [setting] = re.findall(r"ignore = \[.*?\]", str(refusal.value))
    return setting


ON, RAMP = (True, False), (0.1, "")
STARTS = {"committable": ON, "p_min_pu": (0.2, 0), "ramp_limit_up": RAMP, "up_time_before": (0, 0)}


@pytest.mark.parametrize(
    ("columns", "day", "expected"),
    [
        ({"ramp_limit_up": RAMP}, [80, 80, 80], 4800),
        (STARTS | {"ramp_limit_start_up": (0.8, "")}, [80, 80], 3200),
        ({"ramp_limit_up": RAMP, "p_init": (50, "")}, [80, 80], 130 * 20 + 30 * 70),
        ({"committable": ON, "min_down_time": (2, 0), "down_time_before": (1, 0)}, [80, 80], 7200),
        ({"p_set": ("", 30)}, [80, 80], 100 * 20 + 60 * 70),
        ({"e_sum_max": (1e9, "inf"), "e_sum_min": (0, "-inf")}, [80, 80], 3200),
        # A cannot stop from less than p_nom less its ramp, so it cannot serve the first hour.
        (STARTS, [80, 10], 90 * 70),
    ],
)
def test_known_days(market, columns, day, expected):
    assert cost(market(table_with(**columns), demand=f"{{ day = {day} }}")) == expected


def test_series_give_limits_by_the_hour_and_constant_costs(market):
    beside = {
        "generators-p_max_pu.csv": series("A", 0.5, 1),
        "generators-marginal_cost.csv": series("B", 60, 60),
        "generators-p.csv": series("A", 1, 2),
    }
    assert cost(market(PLAIN, beside)) == 130 * 20 + 30 * 60
    assert cost(market(period=1)) == 50 * 20 + 30 * 60
    assert cost(market(demand=80, setting=advice(market, demand=80))) == 80 * 20


def test_a_series_keeps_its_decimal_points_beside_a_table_with_commas(market):
    table, beside = PLAIN.replace(",", ";"), {"generators-marginal_cost.csv": series("A", 1.125)}
    assert cost(market(table, beside, setting='decimal = ","')) == 160 * 1.125


@pytest.mark.parametrize(
    "head",
    [
        "Name,Bus,P Nom,Marginal Cost,P Max Pu,Ramp Limit Up,P Init",
        "name,bus,p_nom,marginal_cost,p_max_pu,ramp_limit_up,p_init\n,,MW,$/MWh,p.u.,-,MW",
    ],
)
def test_retyped_headings_keep_pypsas_meaning(market, head):
    assert cost(market(f"{head}\nA,b,100,20,1,0.1,50\nB,b,200,70,1,,\n")) == 130 * 20 + 30 * 70


WEIGHTED = ",snapshot,objective,stores,generators\n0,a,3,3,3\n1,b,3,3,3\n"
DAY_ONLY = [
    (table_with(e_sum_max=(100, "inf")), {}),
    (table_with(maintainable=ON), {}),
    (PLAIN, {"generators-ramp_limit_up.csv": series("A", 0.1, 0.2)}),
    (PLAIN, {"snapshots.csv": WEIGHTED}),
    (PLAIN, {"snapshots.csv": ",period,timestep,objective\n0,2030,a,1\n1,2040,a,1\n"}),
    (PLAIN, {"global_constraints.csv": "name,constant\nco2,0\n"}),
]
NEVER = [
    (table_with(e_sum_max=(50, "inf")), {}),
    (table_with(e_sum_min=("-inf", 50)), {}),
    (table_with(committable=ON, p_nom_mod=(50, 0)), {}),
    (table_with(start_up_cost=(5, 0)), {}),
    (table_with(sign=(-1, 1), shut_down_cost=(5, 0), e_sum_max=("inf", 300)), {}),
    (PLAIN, {"generators-marginal_cost.csv": series("A", 5, 6)}),
    (PLAIN, {"generators-marginal_cost_quadratic.csv": series("A", 0, 1)}),
    (PLAIN, {"generators-marginal_cost-pw.csv": "name,A,A\nattribute,p_pu,marginal_cost\n"}),
    (table_with(committable=ON), {"generators-p_max_pu.csv": series("A", 0.5, 1)}),
    (table_with(committable=ON), {"generators-stand_by_cost.csv": series("A", 5, 6)}),
    (table_with(ramp_limit_up=RAMP), {"generators-p_max_pu.csv": series("A", 0.9, 1)}),
]


@pytest.mark.parametrize(("table", "beside"), DAY_ONLY + NEVER)
def test_a_day_is_refused_with_advice_that_works(market, table, beside):
    assert cost(market(setting=advice(market, table, beside))) == 3200


@pytest.mark.parametrize(("table", "beside"), DAY_ONLY)
def test_what_only_a_day_minds_leaves_one_period_alone(market, table, beside, tmp_path):
    period = market(table, beside, demand=80)
    assert cost(period) == 1600
    (tmp_path / "copy.toml").write_text(to_toml(period), encoding="utf-8")
    with pytest.raises(InputError, match="cannot make a day"):
        load_scenario(tmp_path / "copy.toml").replace(demand={"day": [80, 80]})


def test_advice_keeps_what_is_ignored_already(market):
    table = table_with(sign=(-1, 1), e_sum_max=(100, "inf"))
    assert cost(market(setting=advice(market, table, setting='ignore = ["sign"]'))) == 3200


def test_series_beside_a_table_of_another_name_are_asked_about(market):
    beside = {"generators-marginal_cost.csv": series("A", 5, 5)}
    setting = advice(market, PLAIN, beside, file="copy.csv")
    assert cost(market(file="copy.csv", setting=setting)) == 3200
    assert cost(market(PLAIN)) == 800


@pytest.mark.parametrize(
    ("table", "text", "cause"),
    [
        (PLAIN, series("C", 1, 1), "no generator is 'C'"),
        (PLAIN, series("A", 1, ""), "has a blank cell"),
        (PLAIN, series("A", 1, "x"), "'x' is not a number"),
        (PLAIN, series("A", 1, 0.5, 1), "has 3 values, and the day 2"),
        (PLAIN, ",A\n0,0,5\n1,1\n", "expected a row of headings"),
        (PLAIN, "A,B\n0.5,1\n1,1\n", "first column is headed 'A'"),
        (PLAIN + "Total,,300,90\n", series("A", 1, 1), "'Total' has no bus"),
        (table_with(**{"p_max_pu (%)": (90, 90)}), series("A", 1, 1), "not in PyPSA's unit"),
        (table_with(p_set=(120, "")), series("A", 1, 1), "p_set of 120 MW is outside"),
        (table_with(p_min_pu=(-1, 0)), series("A", 1, 1), "cannot consume"),
    ],
)
def test_faults_name_their_cause(market, table, text, cause):
    with pytest.raises(InputError, match=cause):
        market(table, {"generators-p_max_pu.csv": text})


def random_generator(rng, hours):
    def hourly(low, high):
        return [rng.uniform(low, high) for _ in range(hours)]

    size, is_committable = rng.uniform(20, 100), rng.random() < 0.65
    chances = {
        "p_min_pu": (0.7 if is_committable else 0.2, rng.uniform(0, 0.5)),
        "p_max_pu": (0.3, rng.uniform(0.7, 1.2)),
        "p_set": (0.06, size * rng.uniform(0.5, 0.7)),
        "p_init": (0.4, size * rng.choice([0, rng.uniform(0, 1.2), rng.uniform(0.5, 0.7)])),
        "ramp_limit_up": (0.5, rng.uniform(0.05, 1)),
        "ramp_limit_down": (0.5, rng.uniform(0.05, 1)),
        "ramp_limit_start_up": (0.4, rng.uniform(0.2, 1)),
        "ramp_limit_shut_down": (0.4, rng.uniform(0.2, 1)),
        "start_up_cost": (0.7, rng.uniform(0, 500)),
        "stand_by_cost": (0.5, rng.uniform(0, 300)),
        "min_up_time": (0.5, rng.randint(0, 4)),
        "min_down_time": (0.5, rng.randint(0, 4)),
        "up_time_before": (0.6, rng.choice([0, 0, 1, 2, 3])),
        "down_time_before": (0.3, rng.randint(0, 3)),
        "active": (0.05, False),
    }
    if not is_committable and rng.random() < 0.4:
        chances = {
            "p_max_pu": (0.9, hourly(0.3, 1)),
            "p_min_pu": (0.3, hourly(0, 0.2)),
            "p_set": (0.3, [rng.choice([math.nan, size / 4]) for _ in range(hours)]),
            "ramp_limit_up": (0.3, 1),
        }
    price = rng.uniform(-5, 60)
    given = {name: value for name, (chance, value) in chances.items() if rng.random() < chance}
    if "p_set" in given:  # one that must run and cannot start would spoil the whole table
        given |= {"down_time_before": 0, "ramp_limit_start_up": 0.8}
    return given | {
        "p_nom": size,
        "committable": is_committable,
        "marginal_cost": rng.choice([price, [price] * hours]),
    }


def random_network(pypsa, seed):
    """Each bus is a market of its own, since PyPSA takes seconds to build any model."""
    network, rng = pypsa.Network(), random.Random(seed)
    network.set_snapshots(range(hours := rng.randint(4, 7)))
    network.add("Bus", buses := [f"b{number}" for number in range(FLEETS_IN_A_NETWORK)])
    units, days = {}, {}
    for bus in buses:
        fleet = [random_generator(rng, hours) for _ in range(rng.randint(3, 5))]
        capacity = sum(each["p_nom"] for each in fleet)
        days[bus] = [rng.uniform(0.3, 0.9) * capacity for _ in range(hours)]
        fleet.append({"p_nom": 1000, "marginal_cost": 90})
        units |= {f"{bus} g{number}": each | {"bus": bus} for number, each in enumerate(fleet)}
    defaults, static = network.components["Generator"].defaults["default"], {}
    for key in sorted({key for unit in units.values() for key in unit}):
        values = (unit.get(key, defaults[key]) for unit in units.values())
        static[key] = [defaults[key] if isinstance(each, list) else each for each in values]
    network.add("Generator", list(units), **static)
    for name, unit in units.items():
        for key in (key for key in unit if isinstance(unit[key], list)):
            network.generators_t[key][name] = unit[key]
    network.add("Load", buses, bus=buses, p_set=pd.DataFrame(days))
    return network


def pypsa_costs(network, buses):
    """By bus, or None if some cannot be served."""
    network = network.copy()
    units = network.generators
    units["active"] &= units["bus"].isin(buses)
    network.loads["active"] = network.loads["bus"].isin(buses)
    # HiGHS's presolve calls PyPSA's model of seed 11 infeasible, and SCIP solves it.
    options = {"mip_rel_gap": 0, "presolve": "off", "output_flag": False}
    if network.optimize(solver_options=options, include_objective_constant=False)[0] != "ok":
        return None
    solved, prices = (
        network.generators_t,
        network.get_switchable_as_dense("Generator", "marginal_cost"),
    )
    fixed = (
        solved.status.sum() * units["stand_by_cost"]
        + solved.start_up.sum() * units["start_up_cost"]
    )
    costs = (
        (solved.p * prices).sum().add(fixed[units["committable"] & units["active"]], fill_value=0)
    )
    assert costs.sum() == pytest.approx(network.objective)
    return costs.groupby(units["bus"]).sum()[buses].to_dict()


@pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")
@pytest.mark.parametrize("seed", range(1, NETWORKS + 1))
@pytest.mark.slow
def test_random_fleets_cost_what_pypsa_finds(seed, market, tmp_path):
    network = random_network(pytest.importorskip("pypsa"), seed)
    network.export_to_csv_folder(tmp_path)
    whole, costs = market(demand=f"{{ day = {[1] * len(network.snapshots)} }}"), {}
    for bus, day in network.loads_t.p_set.items():
        fleet = [each for each in whole.suppliers if each.name.startswith(f"{bus} ")]
        try:
            costs[bus] = cost(whole.replace(suppliers=fleet, demand={"day": day.tolist()}))
        except InfeasibleDemandError:
            assert pypsa_costs(network, [bus]) is None
    assert costs == pytest.approx(pypsa_costs(network, list(costs)), rel=1e-7)


def test_series_in_other_sheets_of_a_workbook_are_read(market, tmp_path):
    book = openpyxl.Workbook()
    sheets = {"generators": PLAIN, "generators-p_max_pu": series("A", 0.5, 1)}
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(tmp_path / "network.xlsx")
    assert cost(market(file="network.xlsx")) == 130 * 20 + 30 * 70


def test_a_column_of_owners_or_a_mapping_leaves_the_rest_pypsas(tmp_path):
    (tmp_path / "generators.csv").write_text(
        "name,bus,p_nom,owner,vom,ramp_limit_up,p_init\nA,b,100,North,20,0.1,50\nB,b,200,,70,,\n"
    )
    fleet = {"file": str(tmp_path / "generators.csv"), "columns": {"marginal_cost": "vom"}}
    market = load_scenario({"fleet": fleet, "demand": {"day": [80, 80]}})
    assert market.fleet.owners == ("North", "B")
    cost = sim.clear(market, schemes="marginal").markets["total_cost"].item()
    assert cost == pytest.approx((60 + 70) * 20 + (20 + 10) * 70)
