"""Made-up fleets under the headings of GenX, Dispa-SET and ASSUME."""

import re

import pytest

from tests.tables import Case, fields_of

GENX = (
    "Resource,Zone,Model,New_Build,Existing_Cap_MW,Max_Cap_MW,Min_Cap_MW,Fixed_OM_Cost_per_MWyr,"
    "Var_OM_Cost_per_MWh,Heat_Rate_MMBTU_per_MWh,Fuel,Cap_Size,Start_Cost_per_MW,"
    "Start_Fuel_MMBTU_per_MW,Up_Time,Down_Time,Ramp_Up_Percentage,Ramp_Dn_Percentage,Min_Power\n"
    "ccgt,1,1,0,600,-1,10,9000,3,7,gas,200,90,2,6,4,0.6,0.3,0.4\n"
    "geothermal,1,2,0,35,-1,0,9000,5,9,None,10,90,2,6,4,1,1,0.2\n"
    "candidate,1,1,1,0,-1,0,9000,3,7,hydrogen,200,90,2,6,4,0.6,0.3,0.4\n"
)
OLDER_GENX = (
    "Resource,THERM,MUST_RUN,STOR,VRE,Existing_Cap_MW,Var_OM_Cost_per_MWh,Fuel,Cap_Size,Min_Power,"
    "Eff_Up\nsteam,1,0,0,0,300,30,None,100,0.5,1\nwind,0,0,0,1,80,0,None,0,0,1\n"
    "battery,0,0,1,0,50,1,None,0,0,0.9\n"
)
DISPASET = (
    "Unit,PowerCapacity,Nunits,Zone,Technology,Fuel,Efficiency,MinUpTime,MinDownTime,RampUpRate,"
    "RampDownRate,StartUpCost_pu,NoLoadCost_pu,RampingCost,PartLoadMin,MinEfficiency,StartUpTime,"
    "CO2Intensity,CHPType,STOCapacity\n"
    "Heron,400,2,Z1,COMC,GAS,0.5,2.5,,0.01,0.005,50,2,0,0.4,0.45,1,0.4,,\n"
    "Swift,50,1,Z1,STUR,BIO,0.4,0,0,0.02,0.02,10,0,0,0.2,0.4,1,0.3,,\n"
    "Pump,90,1,Z1,HPHS,WAT,0.8,,,,,,,,,,,,,900\n"
)
ASSUME = (
    "name,technology,bidding_EOM,fuel_type,emission_factor,max_power,min_power,efficiency,ramp_up,"
    "ramp_down,additional_cost,hot_start_cost,warm_start_cost,cold_start_cost,min_operating_time,"
    "min_down_time,max_heat_extraction,unit_operator\n"
    "Heron,hard coal,naive,hard coal,0.3,400,100,0.4,200,0,2,30,40,60,7,6,0,North\n"
    "Swift,gas turbine,naive,natural gas,0.2,100,10,0.25,-,-,5,10,20,25,0,12,0,South\n"
)
COSTS = ("name", "count", "capacity", "min_output", "startup_cost", "marginal_cost")
RAMPS = ("ramp_up_limit", "ramp_down_limit", "ramp_startup_limit", "ramp_shutdown_limit")
TIMES = ("time_up_minimum", "time_down_minimum")


def priced(case, *prices):
    [answer], prices = case.answers(), iter(prices)
    assert "should be a finite number" in case.refusal(answer)
    return case.load(re.sub("nan", lambda _: str(next(prices)), answer))


@pytest.mark.parametrize("spell", [str, lambda text: text.replace("_", " ").upper()])
def test_genx(tmp_path, spell):
    header, rows = GENX.split("\n", 1)
    market = priced(Case(tmp_path, f"{spell(header)}\n{rows}", for_a_day=True), 4)
    assert fields_of(market, *COSTS) == [
        ("ccgt", 3, 200, 80, (90 + 2 * 4) * 200, 3 + 7 * 4),
        ("geothermal", 1, 35, 7, 0, 5),
    ]
    assert fields_of(market, *RAMPS, *TIMES, "must_run") == [
        (120, 60, 120, 80, 6, 4, False),
        (35, 35, None, None, 1, 1, True),
    ]
    assert "left out 'candidate', as Existing_Cap_MW is 0" in market.notes[0]


def test_genx_asks_about_wind_and_leaves_out_storage(tmp_path):
    case = Case(tmp_path, OLDER_GENX)
    fleets = [fields_of(case.load(each), "count", "capacity") for each in case.answers()]
    assert fleets == [[(3, 100)], [(3, 100), (1, 80)]]


@pytest.mark.parametrize(("existing", "unit"), [(0, (1, 100, 50)), (250, (1, 250, 125))])
def test_genx_asks_where_the_units_cannot_be_counted(tmp_path, existing, unit):
    header = "Resource,Existing_Cap_MW,Cap_Size,Min_Power,marginal_cost"
    case = Case(tmp_path, f"{header}\nsteam,{existing},100,0.5,30\n")
    [answer] = case.answers()
    assert fields_of(case.load(answer), "count", "capacity", "min_output") == [unit]


def test_dispaset(tmp_path):
    market = priced(Case(tmp_path, DISPASET, for_a_day=True), 20, 50, 12)
    assert fields_of(market, *COSTS, "no_load_cost", *RAMPS[:2], *TIMES) == [
        ("Heron", 2, 400, 160, 20000, 20 / 0.5 + 0.4 * 50, 800, 240, 120, 3, 1),
        ("Swift", 1, 50, 10, 500, 12 / 0.4, 0, 60, 60, 0, 0),
    ]


def test_dispaset_with_costs_for_the_whole_unit_and_a_marginal_cost_that_is_set(tmp_path):
    market = Case(tmp_path, DISPASET.replace("_pu", "")).load("columns.marginal_cost = 9")
    assert fields_of(market, *COSTS, "no_load_cost")[0] == ("Heron", 2, 400, 160, 50, 9, 2)


def test_assume(tmp_path):
    market = priced(Case(tmp_path, ASSUME, for_a_day=True), 10, 20, 25)
    assert fields_of(market, "firm", "min_output", "marginal_cost", *RAMPS[:2], *TIMES) == [
        ("North", 100, (10 + 0.3 * 20) / 0.4 + 2, 200, None, 7, 6),
        ("South", 10, (25 + 0.2 * 20) / 0.25 + 5, None, None, 0, 12),
    ]
    assert [[(start.lag, start.cost) for start in each.startup] for each in market.suppliers] == [
        [(6, 12000), (9, 16000), (49, 24000)],
        [(12, 2000), (49, 2500)],
    ]


def test_assumes_fixed_cost_is_per_mwh(tmp_path):
    case = Case(tmp_path, "name,max_power,fixed_cost,variable_cost,unit_operator\nA,90,3,4,N\n")
    costs = [case.load(answer).costs[0] for answer in case.answers()]
    assert [(each.marginal, each.startup) for each in costs] == [(4, 0), (3, 0)]


def test_a_bidding_zone_does_not_make_a_table_assumes(tmp_path):
    table = "name,bidding_zone,max_power,fixed_cost,variable_cost\nA,DE,90,3,4\n"
    assert fields_of(Case(tmp_path, table).load(), "startup_cost", "marginal_cost") == [(3, 4)]


def test_a_suggestion_keeps_the_prices_that_are_set(tmp_path):
    answers = Case(tmp_path, ASSUME).answers("values.fuel_type = { 'hard coal' = 10, co2 = 0 }")
    assert answers == ["values.fuel_type = { 'hard coal' = 10.0, co2 = 0.0, 'natural gas' = nan }"]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (GENX.replace(",Fuel,", ",Source,"), "needs a column 'Fuel'"),
        (GENX.replace("Heat_Rate_", "HR_"), "needs a column 'Heat_Rate"),
        (GENX.replace("Cost_per_MWh", "Cost_per_MWh [$]"), "head the column 'Var_OM"),
        (GENX.replace(",gas,", ",,"), "the cell is blank"),
        (GENX.replace("Min_Cap_MW", "CCS_Disposal_Cost_per_Metric_Ton"), "does not model"),
        (DISPASET.replace("GAS,0.5", "GAS,50"), "at most 1"),
        (DISPASET.replace(",50,2,0,", ",,2,0,"), "the cell is blank"),
        (DISPASET.replace(",50,2,0,", ",50,2,3,"), "'RampingCost' sets what"),
        (DISPASET.replace("Efficiency", "Eta"), "no column gives the marginal_cost"),
        (ASSUME.replace("efficiency", "eta"), "needs a column 'efficiency'"),
    ],
    ids=lambda value: value[:12],
)
def test_a_cost_is_never_read_in_part(tmp_path, table, message):
    assert message in Case(tmp_path, table).refusal()
