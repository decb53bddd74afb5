"""PyPSA's storage units. `test_pypsa_optimum.py` compares their optimum with PyPSA's."""

import math

import pandas as pd
import pytest

from scenarios import load_scenario
from tests.scenarios.test_pypsa_network import faults_of, small

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")
UNIT = {"bus": "a", "p_nom": 10, "max_hours": 4, "state_of_charge_initial": 5}
REFUSED = [
    {"cyclic_state_of_charge": True},
    {"inflow": [0, 1]},
    {"standing_loss": 0.01},
    {"p_min_pu": -0.5},
    {"p_max_pu": [1, 0.5]},
    {"p_set": 0},
    {"p_dispatch_set": 1},
    {"p_store_set": 1},
    {"state_of_charge_set": [math.nan, 1]},
    {"p_nom_extendable": True},
    {"sign": -1},
    {"marginal_cost": -1},
    {"marginal_cost": [1, 2]},
    {"marginal_cost_quadratic": 1},
    {"marginal_cost_storage": 1},
    {"efficiency_store": 1.1},
    {"efficiency_dispatch": 0},
    {"max_hours": math.inf},
    {"state_of_charge_initial": 41},
]


def test_a_storage_unit_is_a_store_that_may_end_empty():
    limits = {"p_max_pu": 0.5, "p_min_pu": -0.5, "efficiency_store": 0.9, "spill_cost": 3}
    market = load_scenario(small(StorageUnit={"G": UNIT | limits}))
    [store] = market.stores
    assert (store.name, store.power, store.energy) == ("StorageUnit G", 5, 40)
    assert (store.charge_efficiency, store.discharge_efficiency) == (0.9, 1)
    assert (store.initial_energy, store.final_energy) == (5, 0)
    assert any("charge plus its discharge" in note for note in market.notes)


def test_one_refusal_names_each_attribute():
    network = small(StorageUnit={f"s{n}": UNIT | case for n, case in enumerate(REFUSED)})
    network.snapshot_weightings["stores"] = 2.0
    faults = faults_of(network)
    assert "snapshot_weightings: stores is 2" in faults
    for number, [attribute] in enumerate(REFUSED):
        [fault] = (line for line in faults.splitlines() if f"'s{number}'" in line)
        assert f": {attribute} " in fault


def test_a_later_date_starts_from_what_the_network_holds():
    network = small(pd.date_range("2030-01-01", periods=6, freq="12h"), StorageUnit={"S": UNIT})

    def initial_energy(date):
        return load_scenario(network, date=date).stores[0].initial_energy

    assert initial_energy("2030-01-02") == 5
    network.storage_units_t.state_of_charge["S"] = [9.0, 40 + 1e-7, 0, 0, 0, 0]
    assert (initial_energy("2030-01-01"), initial_energy("2030-01-02")) == (5, 40)
    assert "the solution does not reach" in faults_of(network, date="2030-01-03")
    network.generators_t.p["G"] = [40.0, 40, 40, 40, 0, 0]
    assert initial_energy("2030-01-03") == 0
