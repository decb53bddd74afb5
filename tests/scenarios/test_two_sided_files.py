"""Buyers and stores in scenario files, in `validate`, and in MATPOWER and RTS-GMLC."""

import csv
import io
import re

import numpy as np
import pytest
from scipy.optimize import linprog

from market import InputError
from scenarios import load_scenario
from scenarios.loading import BUILT_IN
from scenarios.writing import to_toml
from sim import clear
from tests.scenarios.test_matpower import branch, bus, gen, text_of
from tests.scenarios.test_rts_folder import DAY, FILES, GEN

TWO_SIDED = BUILT_IN["two-sided-day"].read_text(encoding="utf-8")
GAS = "suppliers = [{ name = 'Gas', capacity = 50, marginal_cost = 9, startup_cost = 0 }]"


def saved(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def test_they_survive_a_round_trip(tmp_path):
    market = load_scenario("two-sided-day")
    market = market.replace(
        buyers=[market.buyers[0].model_copy(update={"quantity": [1, 2, 3, 4, 5, 6], "firm": "F"})],
        stores=[market.stores[0].model_copy(update={"initial_energy": 9, "final_energy": 0})],
        shed_load=True,
    )
    copy = load_scenario(saved(tmp_path / "copy.toml", to_toml(market)))
    assert copy.model_dump() == market.model_dump()


@pytest.mark.parametrize(
    ("old", "new", "at", "message"),
    [
        (
            "\ncharge_efficiency = 0.92",
            "\ncharge_efficiency = 92",
            "= 92",
            "less than or equal to 1",
        ),
        ("power = 30", "power = 3\nfinal_energy = 80", "[[stores]]", "cannot be reached"),
        ("quantity = 40", "quantity = [4, 0]", "[[buyers]]", "quantity has 2 values"),
        ('"City"\nquantity', '"Town"\nquantity', "Town", "unknown bus 'Town'"),
        ('"Battery"', '"Coal" # again', "again", "duplicate store name 'Coal'"),
    ],
)
def test_a_fault_in_toml_names_its_row(tmp_path, old, new, at, message):
    text = TWO_SIDED.replace(old, new)
    row = text[: text.index(at)].count("\n") + 1
    with pytest.raises(InputError, match=f"row {row}, .*{message}"):
        load_scenario(saved(tmp_path / "market.toml", text))


def test_the_templates_examples_are_sound(run, tmp_path):
    run("init")
    before, _, examples = (tmp_path / "market.toml").read_text().partition("# [[buyers]]")
    text = f"{before}[[buyers]]{re.sub('(?m)^# ', '', examples)}"
    market = load_scenario(saved(tmp_path / "market.toml", text))
    assert [each.kind for each in market.entries[-2:]] == ["buyer", "store"]


def test_validate_shows_them(run):
    shown = " ".join(run("validate", "two-sided-day").out.split())
    assert "Smelter 40.000 0.000 45.000 truthful City" in shown
    assert "Battery 30.000 80.000 0.9200 0.9200 0.000 0.000 2.000 truthful City" in shown
    assert "Capacity: 480 MW, and 30 MW of stores." in shown
    rows = csv.DictReader(io.StringIO(run("validate", "two-sided-day", "--format", "csv").out))
    assert [row["kind"] for row in rows] == [*["supplier"] * 4, "buyer", "store"]


@pytest.mark.parametrize("network", ["", "buses = [{ name = 'A', demand = 1 }]"])
@pytest.mark.parametrize(
    ("help_at_hand", "is_enough"),
    [
        ("buyers = [{ name = 'Mill', quantity = 20, value = 30 }]", False),
        ("stores = [{ name = 'B', power = 5, energy = 20 }]", False),
        ("stores = [{ name = 'B', power = 10, energy = 20 }]", True),
        ("shed_load = true", True),
    ],
)
def test_validate_counts_what_can_meet_a_peak(run, tmp_path, network, help_at_hand, is_enough):
    lines = ["format_version = 1", "demand.day = [10, 60]", GAS, network, help_at_hand]
    printed = run("validate", saved(tmp_path / "market.toml", "\n".join(lines)))
    assert (printed.code == 0, "above all capacity" not in printed.err) == (is_enough, is_enough)


def case_with(folder, loads, costs, **tables):
    gencost = [f"{row}{' 0' * (10 - len(row.split()))}" for row in ["2 0 0 2 10 0", *costs]]
    return saved(folder / "case.m", text_of(gen=[gen(most=200), *loads], gencost=gencost, **tables))


def test_dispatchable_loads_agree_with_a_linear_programme(tmp_path):
    loads = [gen(7, 0, -30), gen(7, -10, -60), gen(1, 0, -20)]
    costs = ["2 0 0 2 5000 0", "1 0 0 3 -60 -2800 -30 -2100 0 0", "2 0 0 2 8 0"]
    path = case_with(tmp_path, loads, costs, branch=[branch(rate=125)])
    market = load_scenario(path).replace(all_on=True)
    results = clear(market, schemes="marginal")
    # MATPOWER's own form: four outputs, the flow, and the curve's cost above both of its lines.
    best = linprog(
        [10, 5000, 0, 8, 0, 1],
        A_ub=[[0, 0, 70 / 3, 0, 0, -1], [0, 0, 70, 0, 0, -1]],
        b_ub=[1400, 0],
        A_eq=[[1, 0, 0, 1, -1, 0], [0, 1, 1, 0, 1, 0]],
        b_eq=[0, 50],
        bounds=[(0, 200), (-30, 0), (-60, -10), (-20, 0), (-125, 125), (None, None)],
    )
    worth_of_the_firm_part = 10 * 70
    assert results.markets.welfare.item() + worth_of_the_firm_part == pytest.approx(-best.fun)
    assert results.prices.price.tolist() == pytest.approx(best.eqlin.marginals)
    names = [(each.name, each.firm) for each in market.buyers]
    assert names == [("G2", None), ("G3 1", "G3"), ("G3 2", "G3"), ("G4", None)]


def test_a_quadratic_load_is_within_the_stated_error(tmp_path):
    market = load_scenario(case_with(tmp_path, [gen(7, 0, -80)], ["2 0 0 3 0.25 60 7"]))
    [note] = (each for each in market.notes if "became steps" in each)
    worth_error, value_error = map(float, re.findall(r"at most (\S+)", note))
    sizes, values = np.array([(each.quantity, each.value) for each in market.buyers]).T
    ends = sizes.cumsum()
    middles, worths = ends - sizes / 2, (sizes * values).cumsum() - sizes * values / 2
    shortfalls = 60 * middles - 0.25 * middles**2 - worths
    assert ends[-1] == pytest.approx(80)
    assert 0 < shortfalls.min() <= shortfalls.max() <= worth_error < 0.5
    assert np.abs(60 - 0.5 * ends - values).max() <= value_error < 1


def test_a_load_that_cannot_vary_is_demand(tmp_path):
    path = case_with(tmp_path, [gen(7, -5, -5)], ["2 0 0 2 40 0"], bus=[bus(1), bus(7, 50)])
    market = load_scenario(path)
    assert (market.buyers, [each.demand for each in market.buses]) == ((), [0, 55])


@pytest.mark.parametrize(
    ("load", "cost", "message"),
    [
        (gen(7, 5, -5), "2 0 0 2 40 0", "row 2 of gen: PMIN is -5 and PMAX is above 0"),
        (gen(7, 0, "-Inf"), "2 0 0 2 40 0", "PMIN is -Inf"),
        (gen(7, -9, -5), "2 0 0 2 40 0", "PMIN -5 is above PMAX -9"),
        (gen(7, 0, -60), "1 0 0 3 -60 -2800 -30 -700 0 0", "not convex"),
    ],
)
def test_a_load_that_is_no_buyer_is_refused(tmp_path, load, cost, message):
    with pytest.raises(InputError, match=message):
        load_scenario(case_with(tmp_path, [load], [cost]))


def test_a_scenarios_own_buyers_join_those_of_its_case(tmp_path):
    fleet = case_with(tmp_path, [gen(7, 0, -30)], ["2 0 0 2 40 0"])
    table = saved(tmp_path / "buyers.csv", "name,bus,quantity,value\nMill,7.0,4,5\n")
    market = load_scenario({"fleet": fleet, "buyers": table})
    assert [(each.name, each.bus) for each in market.buyers] == [("Mill", "7"), ("G2", "7")]
    assert load_scenario({"fleet": fleet, "buyers": []}).buyers == ()


def rts_folder(folder, battery="10,81", position="head"):
    head, *rows = GEN.splitlines()
    units = [f"{head},Pump Load MW,Storage Roundtrip Efficiency", *(f"{r},0,0" for r in rows[:-1])]
    units.append(f"{rows[-1]},{battery}")
    volumes = "GEN UID,Max Volume GWh,Initial Volume GWh,position\nB,9,9,tail\nB,0.03,0.015,"
    tables = {"SourceData/gen.csv": "\n".join(units), "SourceData/storage.csv": volumes + position}
    for name, text in (FILES | tables).items():
        saved(folder / name, text)
    return folder


def test_the_battery_of_rts_gmlc(tmp_path):
    market = load_scenario(rts_folder(tmp_path), date=DAY)
    [store] = market.stores
    assert (store.bus, store.power, store.energy, store.initial_energy) == ("1", 10, 30, 15)
    assert (store.charge_efficiency, store.discharge_efficiency) == (0.9, 0.9)
    assert "batteries" not in market.notes[-1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"battery": "5,81"}, "Pump Load MW is not PMax MW"),
        ({"battery": "10,0.81"}, "should be a percentage"),
        ({"position": "tail"}, "needs one row in storage.csv"),
    ],
)
def test_a_battery_that_is_no_store_is_refused(tmp_path, changes, message):
    with pytest.raises(InputError, match=f"row 6.*{message}"):
        load_scenario(rts_folder(tmp_path, **changes), date=DAY)


def test_a_note_on_pypsas_generators_knows_which_tables_are_read(tmp_path):
    tables = {
        "generators": "name,bus,p_nom,marginal_cost\nG,a,100,20\n",
        "lines": "name,bus0,bus1,x,s_nom\nab,a,b,1,50\n",
        "links": "name,bus0,bus1\nk,a,b\n",
    }
    fleet, lines, _ = (saved(tmp_path / f"{name}.csv", text) for name, text in tables.items())
    buses = [{"name": "a"}, {"name": "b", "demand": 9}]
    market = load_scenario({"fleet": fleet, "lines": lines, "buses": buses})
    assert "did not read links.csv;" in market.notes[0]
