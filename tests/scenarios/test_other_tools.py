"""The tables of PyPSA, RTS-GMLC and PowNet."""

import pytest

import sim
from market import InputError
from scenarios import load_scenario
from tests.scenarios.test_fleet_tables import fleet_of


@pytest.fixture
def pypsa(tmp_path):
    def load(text):
        (tmp_path / "generators.csv").write_text(text)
        return load_scenario(tmp_path / "generators.csv")

    return load


def test_scarf_from_pypsa_has_the_scarf_prices(data):
    theirs = sim.clear(data / "other-tools" / "pypsa_generators.csv", 47.5).markets
    assert theirs["price"].tolist() == sim.clear("scarf").markets["price"].tolist()


def test_pypsa_limits_are_shares_and_absent_columns_are_defaults(pypsa):
    market = pypsa("name,bus,p_nom,p_min_pu,p_max_pu,committable\nA,b,100,0.3,0.9,True\n")
    assert fleet_of(market) == [("A", 90, 30, 0, 0)]
    assert "default marginal_cost = 0, start_up_cost = 0" in market.notes[0]


def test_pypsa_charges_no_start_unless_committable_and_skips_the_inactive(pypsa):
    market = pypsa(
        "name,bus,p_nom,start_up_cost,committable,active\n"
        "A,b,10,5,True,True\nB,b,10,5,False,True\nC,b,10,5,True,False\n"
    )
    assert fleet_of(market) == [("A", 10, 0, 5, 0), ("B", 10, 0, 0, 0)]
    assert "without start_up_cost: 'B'; left out as not active: 'C'" in market.notes[0]


@pytest.mark.parametrize(
    "column", ["marginal_cost_quadratic", "shut_down_cost", "p_nom_extendable", "start_up_cost"]
)
def test_what_pypsa_means_otherwise_is_refused(pypsa, column):
    with pytest.raises(InputError, match=column):
        pypsa(f"name,bus,p_nom,{column}\nA,b,10,1\n")


def test_rts_gmlc_agrees_with_the_fleet_from_pglib(data):
    market = load_scenario(data / "other-tools" / "rts_gmlc_gen.csv")
    ours, theirs = fleet_of(market), fleet_of(load_scenario(data / "fleets" / "rts73.csv"))
    assert len(ours) == 73
    for unit, expected in zip(sorted(ours), sorted(theirs), strict=True):
        assert unit[:3] == expected[:3]
        assert unit[3:] == pytest.approx(expected[3:], rel=2e-4), unit
    assert "left out 1 STORAGE, as its volume is in another file" in market.notes[0]


def test_pownet_is_refused_until_its_columns_are_mapped(data, tmp_path):
    table = data / "other-tools" / "pownet_thermal_unit.csv"
    with pytest.raises(InputError, match="no column gives the marginal_cost"):
        load_scenario(table)
    (tmp_path / "pownet.toml").write_text(
        f"format_version = 1\n[fleet]\nfile = '{table.resolve()}'\n"
        "values.fuel_contract = { gas = 5, oil = 10, biomass = 2 }\n[fleet.columns]\n"
        "marginal_cost = 'heat_rate * fuel_contract + operation_cost'\n"
        "startup_cost = 'startup_cost * max_capacity'\nno_load_cost = 'fixed_cost * max_capacity'\n"
    )
    gas = fleet_of(load_scenario(tmp_path / "pownet.toml"))[0]
    assert gas == ("pGas", 1200, 10, (70 + 1.2) * 1200, 7.65 * 5 + 2)
