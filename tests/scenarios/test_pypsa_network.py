"""What is read from a whole PyPSA network, and what is refused."""

import logging
import math
import subprocess
import sys
import urllib.request

import pandas as pd
import pytest

from market import InputError
from scenarios import load_scenario
from scenarios.writing import to_toml
from tests.conftest import ROOT
from tests.scenarios.pypsa_networks import build, hours, random_network

pypsa = pytest.importorskip("pypsa")
pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")
ENDS = {"bus0": "a", "bus1": "b"}
UNIT = {"bus": "a", "p_nom": 100, "marginal_cost": 20}
LINE, LINK = ENDS | {"x": 1, "s_nom": 50}, ENDS | {"p_nom": 10}


@pytest.fixture(autouse=True)
def _offline(monkeypatch):
    asked = []
    monkeypatch.setattr(urllib.request, "urlopen", lambda *given, **_: asked.append(given))
    yield
    assert not asked


def small(snapshots=None, **more):
    parts = {
        "Bus": {"a": {}, "b": {}},
        "Generator": {"G": UNIT},
        "Load": {"L": {"bus": "b", "p_set": 40}},
        "Line": {"ab": LINE},
    }
    parts |= {kind: parts.get(kind, {}) | entries for kind, entries in more.items()}
    return build(hours(2) if snapshots is None else snapshots, parts)


def faults_of(source, **settings):
    with pytest.raises(InputError) as refusal:
        load_scenario(source, **settings)
    return str(refusal.value)


def test_folder_netcdf_and_object_give_one_scenario(tmp_path):
    network = random_network(0, hours(3), 2, committable=True)
    network.export_to_csv_folder(tmp_path / "grid")
    network.export_to_netcdf(tmp_path / "grid.nc")
    tables = {kind: network.c[kind].static.copy() for kind in ("Line", "Transformer")}
    market = load_scenario(network)
    for kind, table in tables.items():
        pd.testing.assert_frame_equal(network.c[kind].static, table)
    (tmp_path / "copy.toml").write_text(to_toml(market), encoding="utf-8")
    (tmp_path / "grid.toml").write_text('format_version = 1\nfleet = "grid.nc"')
    for name in ("grid", "grid.toml", "copy.toml"):
        assert load_scenario(tmp_path / name).model_dump() == market.model_dump()


REFUSED = {
    "Generator": [
        (UNIT | {"p_nom_extendable": True}, "p_nom_extendable"),
        (UNIT | {"marginal_cost_quadratic": 0.1}, "marginal_cost_quadratic"),
        (UNIT | {"marginal_cost": [1, 2]}, "marginal_cost varies"),
        (UNIT | {"committable": True, "p_max_pu": [1, 0.5]}, "p_max_pu varies"),
        (UNIT | {"committable": True, "shut_down_cost": 5}, "shut_down_cost"),
        (UNIT | {"sign": -1}, "sign"),
        (UNIT | {"p_min_pu": -1}, "p_min_pu is negative"),
        (UNIT | {"e_sum_max": 199}, "e_sum_max"),
        (UNIT | {"maintainable": True}, "maintainable"),
        (UNIT | {"p_nom": math.inf}, "p_nom is blank or not finite"),
        (UNIT | {"p_max_pu": [1, math.nan]}, "p_max_pu is blank"),
    ],
    "Load": [({"bus": "a", "p_set": [1, math.nan]}, "p_set is blank")],
    "Line": [
        (LINE | {"s_nom_extendable": True}, "s_nom_extendable"),
        (LINE | {"s_max_pu": [1, 0.5]}, "s_max_pu varies"),
        (LINE | {"x": 0}, "x is 0"),
        (LINE | {"bus1": "dc"}, "the carrier is AC at only one"),
    ],
    "Transformer": [
        (LINE | {"phase_shift_max": 10}, "phase_shift_max"),
        (LINE | {"phase_shift": [1, 2]}, "phase_shift varies"),
    ],
    "Link": [
        (LINK | {"efficiency": 0.9}, "efficiency"),
        (LINK | {"efficiency": [1, 0.9]}, "efficiency"),
        (LINK | {"marginal_cost": 1}, "marginal_cost"),
        (LINK | {"bus2": "dc"}, "bus2"),
        (LINK | {"committable": True}, "committable"),
        (LINK | {"ramp_limit_up": 0.1}, "ramp_limit_up"),
        (LINK | {"delay": 1}, "delay"),
        (LINK | {"p_max_pu": [1, 0.5]}, "p_max_pu varies"),
        (LINK | {"p_set": 11}, "p_set is outside"),
    ],
    "Store": [({"bus": "a"}, "this kind")],
    "Process": [(ENDS, "this kind")],
    "GlobalConstraint": [({"constant": 1}, "this kind")],
}


def test_one_refusal_names_every_component_and_attribute():
    parts = {
        kind: {f"n{number}": entry for number, (entry, _) in enumerate(cases)}
        for kind, cases in REFUSED.items()
    }
    lines = faults_of(small(Bus={"dc": {"carrier": "DC"}}, **parts)).splitlines()[1:]
    found = [line.strip().split(": ", 1) for line in lines]
    for kind, cases in REFUSED.items():
        for number, (_, wanted) in enumerate(cases):
            causes = [c for who, c in found if who.split()[0] == kind and f"'n{number}'" in who]
            assert [cause[: len(wanted)] for cause in causes] == [wanted]


def test_what_has_no_effect_is_not_refused():
    idle = {"active": False, "p_nom_extendable": True}
    market = load_scenario(
        small(
            Generator={"G": UNIT | {"capital_cost": 9, "e_sum_max": 200, "shut_down_cost": 5}},
            StorageUnit={"S": {"bus": "a"} | idle},
            Link={"K": LINK | {"efficiency": 0.5} | idle},
            ShuntImpedance={"Z": {"bus": "a", "g": 1}},
        )
    )
    assert market.suppliers[0].capacity_by_period == [100, 100]
    assert [line.name for line in market.lines] == ["ab"]
    assert "Left out as not active: StorageUnit 'S'." in market.notes


def test_an_attribute_new_to_pypsa_is_refused(monkeypatch):
    from scenarios.readers import pypsa_coverage

    network = small(Line={"ab": LINE | {"terrain_factor": 2}})
    known = pypsa_coverage._NO_EFFECT
    monkeypatch.setitem(known, "Line", known["Line"].replace("terrain_factor", ""))
    assert "Line 'ab': terrain_factor is not 1" in faults_of(network)


def test_piecewise_costs_and_strange_names_are_refused():
    network = small()
    network.add("Generator", "P", bus="a", p_nom=10, marginal_cost={0: 0, 0.5: 5, 1: 9})
    network.loads_t.p_set["M"] = 5.0
    faults = faults_of(network)
    assert "Generator 'P': marginal_cost is piecewise" in faults
    assert "Load 'M': there is none" in faults
    network.lines.loc["ab", ["type", "bus1"]] = "thick", "c"
    faults = faults_of(network)
    assert "type names no LineType of the network: 'thick'" in faults
    assert "bus1 names no Bus of the network: 'c'" in faults


def test_investment_periods_and_scenarios_are_refused():
    network = small()
    network.investment_periods = [2030, 2040]
    assert "has investment periods" in faults_of(network)
    network = small()
    network.set_scenarios({"low": 0.5, "high": 0.5})
    assert "has scenarios" in faults_of(network)


def test_branches_without_impedance_or_outside_loops_are_links():
    spurs = {"spur": {"bus0": "b", "bus1": "c", "s_nom": 5}}
    spurs["open"] = ENDS | {"type": "149-AL1/24-ST1A 10.0", "length": 1, "num_parallel": 0}
    one_way = LINK | {"p_nom": math.inf, "p_min_pu": -1, "p_max_pu": 0}
    market = load_scenario(small(Bus={"c": {}}, Line=spurs, Link={"ab": one_way}))
    assert [(x.name, x.from_bus, x.reactance, x.min_flow, x.limit) for x in market.lines] == [
        ("ab", "a", 1, None, 50),
        ("spur", "b", None, None, 5),
        ("open", "a", None, None, 0),
        ("Link ab", "b", None, 0, None),
    ]


def test_a_date_picks_its_snapshots_and_only_they_are_judged():
    snapshots = pd.date_range("2030-01-01", periods=750, freq="12h")
    load, price = [float(n % 40) for n in range(750)], [n // 2 for n in range(750)]
    network = small(
        snapshots,
        Load={"L": {"bus": "b", "p_set": load}},
        Generator={"G": UNIT | {"marginal_cost": price}},
    )
    network.snapshot_weightings.iloc[:2] = 12
    market = load_scenario(network, date="2030-01-03")
    assert (market.day, market.suppliers[0].marginal_cost) == ([4, 5], 2)
    assert any("not an hour apart" in note for note in market.notes)
    assert "pick a day with --date" in faults_of(network)
    assert "objective is 12 at" in faults_of(network, date="2030-01-01")
    assert "run from 2030-01-01 to 2031-01-10" in faults_of(network, date="2029-01-01")


def test_one_snapshot_without_commitment_is_one_period():
    network = small(["now"])
    assert load_scenario(network).day is None
    assert "not dates" in faults_of(network, date="2030-01-01")


FOLDER = {
    "buses.csv": "name\na\nb\n",
    "generators.csv": "name,bus,p_nom,marginal_cost\nG,a,100,20\n",
    "lines.csv": "name,bus0,bus1,x,s_nom\nab,a,b,1,50\n",
    "loads.csv": "name,bus\nL,b\n",
    "loads-p_set.csv": ",L\n0,30\n1,40\n",
    "snapshots.csv": ",snapshot\n0,2030-01-01 00:00\n1,2030-01-01 01:00\n",
}


@pytest.fixture
def folder(tmp_path):
    def write(changes=()):
        for name, text in (FOLDER | dict(changes)).items():
            if text is not None:
                (tmp_path / name).write_text(text)
        return tmp_path

    return write


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("buses.csv", None, "must be RTS-GMLC's, with SourceData in it, or a PyPSA export"),
        ("loads.csv", None, "loads-p_set.csv needs loads.csv"),
        ("snapshots.csv", None, "snapshots.csv must list as many"),
        ("Links.csv", "name\n", "name it links.csv"),
        ("lines.csv", "name;bus0;bus1\nab;a;b\n", "no commas"),
        ("lines.csv", "name,bus0,bus1,x\nab,a,b,1,5\n", "row 2 has 5 cells"),
        ("lines.csv", "name,bus0,bus1,S Nom (MW)\nab,a,b,1\n", "write s_nom"),
        ("lines.csv", "name,bus0,bus1,x\nab,a,b,#N/A\n", "x of 'ab' is '#N/A'"),
        ("lines.csv", "name,bus0,bus1,active\nab,a,b,no\n", "not True or False"),
        ("lines.csv", "name,bus0,bus1,active\nab,a,b,True\nba,b,a,\n", "not True or False"),
        ("lines.csv", "name,bus0,bus1\n007,a,b\n", "does not keep the name '007'"),
        ("generators.csv", "name,bus,p_nom,min_up_time\nG,a,9,1.5\n", "not a whole number"),
        ("generators.csv", "name,bus,p_nom\nG,a,\n", "p_nom of 'G' is ''"),
        ("loads-p_set.csv", ",L\n1,40\n0,30\n", "row for row"),
        ("snapshots.csv", ",snapshot\n0,01/01/2030 00:00\n1,01/01/2030 01:00\n", "YYYY-MM-DD"),
        ("meta.json", "{", "PyPSA cannot read it"),
    ],
)
def test_a_folder_that_pypsa_would_misread_is_refused(folder, name, text, cause):
    assert cause in faults_of(folder({name: text}), date="2030-01-01")


def test_reading_is_quiet_and_leaves_logging_alone(folder, monkeypatch, capfd):
    root = logging.getLogger()
    monkeypatch.setattr(root, "handlers", [])
    weighted = ",snapshot,objective\n0,a,1\n1,b,1\n"
    market = load_scenario(folder({"notes.csv": "any;thing", "snapshots.csv": weighted}))
    assert (market.day, root.handlers, capfd.readouterr()) == ([30, 40], [], ("", ""))
    assert "Did not read 'notes.csv'." in market.notes


def test_a_file_that_is_no_network_is_refused(tmp_path):
    assert "no such file" in faults_of(tmp_path / "grid.nc")
    (tmp_path / "grid.nc").write_text("text")
    assert "PyPSA cannot read it" in faults_of(tmp_path / "grid.nc")


def test_without_pypsa_the_error_says_how_to_get_it(folder, monkeypatch):
    monkeypatch.setitem(sys.modules, "pypsa", None)
    assert 'pip install "pypsa' in faults_of(folder())


def test_other_scenarios_do_not_import_pypsa():
    code = (
        "import sys, scenarios; scenarios.load_scenario('scarf'); sys.exit('pypsa' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0


def test_a_later_date_takes_the_state_that_the_network_holds():
    unit = UNIT | {"committable": True, "ramp_limit_up": 0.5, "up_time_before": 3}
    network = small(pd.date_range("2030-01-01", periods=6, freq="12h"), Generator={"G": unit})
    [unsolved] = load_scenario(network, date="2030-01-02").suppliers
    assert (unsolved.time_up_t0, unsolved.power_output_t0) == (3, None)
    network.generators_t.status["G"] = [1.0, 1, 0, 0, 0, 0]
    network.generators_t.p["G"] = [30.0, 40, 0, 0, 0, 0]
    [solved] = load_scenario(network, date="2030-01-02").suppliers
    assert (solved.time_up_t0, solved.power_output_t0) == (5, 40)
    assert "the solution does not reach" in faults_of(network, date="2030-01-03")
