"""Each question about a fleet table, and the market that each of its answers gives."""

import pytest

import sim
from market import InputError
from scenarios import load_scenario
from tests.tables import Case, fields_of

RAMPS = "ramp_up_limit ramp_down_limit"
STATE = "unit_on_t0 power_output_t0 time_up_t0 time_down_t0"
NO_RAMPS, OFF = (None, None), (False, None, None, None)


def heron(headings, cells, capacity="capacity,400"):
    heading, size = capacity.split(",")
    return f"name,{heading},marginal_cost,{headings}\nHeron,{size},20,{cells}\n"


def both(*limits):
    return [(limit, limit) for limit in limits] + [NO_RAMPS]


# A table, some fields, and their values under each answer in turn.
ALWAYS = [
    (heron("Start_Cost_per_MW", 50), "startup_cost", [20000, 0]),
    (heron("StartCostPerMW", 50), "startup_cost", [20000, 0]),
    (heron("Start cost per MW [k$]", 0.05), "startup_cost", [20000, 0]),
    (heron("StartUpCost_pu", 50), "startup_cost", [20000, 0]),
    (heron("Start cost ($/kW-start)", 0.05), "startup_cost", [20000, 0]),
    (heron("Start cost (k€/MW)", 0.05), "startup_cost", [20000, 0]),
    (heron("Owner's start fee", 50), "startup_cost", [50, 20000, 0]),
    (heron("Start\\stop fee", 50), "startup_cost", [50, 20000, 0]),
    (heron("cold_start_cost", 50, "max_power,400"), "startup_cost", [20000, 50, 0]),
    (heron("Hot start cost,Cold start cost ($/MW)", "9,2"), "startup_cost", [9, 3600, 800]),
    (heron("No-load cost ($/MW/h)", 2), "no_load_cost", [800, 0]),
    (heron("Fixed cost ($/h)", 70), "startup_cost no_load_cost", [(0, 70), (0, 0)]),
    (heron("Fixed O&M ($/kW-yr)", 70), "startup_cost", [0]),
    (heron("Idle cost ($/h)", 70), "no_load_cost", [70, 0]),
    (heron("Min_Power", 0.5), "min_output", [200, 0.5, 0]),
    (heron("min_output", 1), "min_output", [400, 1, 0]),
    (heron("PartLoadMin", 0.5), "min_output", [200, 0.5, 0]),
    (heron("Min load (%)", 0.5), "min_output", [200, 2, 0]),
    (heron("Lower bound (%)", 40), "min_output", [160, 0]),
    (heron("Qty", 3), "count", [3, 1]),
    (heron("Fuel cost", 30), "marginal_cost", [50, 20]),
    (heron("Heat rate,Fuel price", "7500,4"), "marginal_cost", [50, 20]),
    (heron("Quadratic cost", 0.01), "marginal_cost", [20]),
    (heron("startup_cost,Start fuel", "5,7"), "startup_cost", [5]),
    (heron("Min up time (min)", 90), "time_up_minimum", [2, 1]),
    (heron("Min down time (days)", 2), "time_down_minimum", [48, 1]),
    (heron("Pmin,unit_on_t0", "50,yes"), STATE, [(True, 50, None, None)]),
    ("name,k,b,c\nHeron,400,20,1\n", "capacity marginal_cost", [(400, 20)]),
]
FOR_A_DAY = [
    (heron("Ramp rate", 2), RAMPS, both(2, 120)),
    (heron("ramp", 0.01), RAMPS, both(4, 240, 0.01, 0.6)),
    (heron("Ramp capability (MW/min)", 2), RAMPS, both(120)),
    (heron("ramp_up_limit", 0.5), "ramp_up_limit", [200, 12000, 0.5, 30, None]),
    (heron("Ramp up", 4), "ramp_up_limit", [4, 240, None]),
    (heron("Ramp_Dn_Percentage", 0.5), RAMPS, [(None, 200), (None, 2), NO_RAMPS]),
    (heron("RampUpRate (%/min)", 0.01), "ramp_up_limit", [240, 2.4, None]),
    (heron("RD", 90), RAMPS, [(None, 90), (None, 5400), NO_RAMPS]),
    (heron("SU", 90), "ramp_startup_limit", [90, None]),
    (heron("Up_Time", 4), "time_up_minimum", [4, 1]),
    (heron("Minimum operation [h]", 4), "time_up_minimum", [4, 1]),
    (heron("min_up_time_minutes", 120), "time_up_minimum", [2, 1]),
    (heron("MinStopHours", 4), "time_down_minimum", [4, 1]),
    (heron("DT", 4), "time_down_minimum", [4, 1]),
    (heron("Must take", "yes"), "must_run", [True, False]),
    (heron("Shutdown cost", 5), "startup_cost", [0]),
    (heron("Pmin,Initial status", "50,on"), STATE, [(True, 50, None, None), OFF]),
    (heron("min_output,Initial status (h)", "50,8"), STATE, [(True, 50, 8, None), OFF]),
    (heron("Pmin,IniState", "50,-5"), STATE, [(False, None, None, 5), OFF]),
    (heron("Pmin,up_time_before", "50,3"), STATE, [(True, 50, 3, None), OFF]),
    (heron("Initial hours off", 3), STATE, [(False, None, None, 3), OFF]),
    (heron("P0", 120), STATE, [(True, 120, None, None), OFF]),
]


def outcomes(case, fields, *settings):
    markets = [case.load(*settings, answer) for answer in case.answers(*settings)]
    values = [fields_of(market, *fields.split())[0] for market in markets]
    return [each if len(each) > 1 else each[0] for each in values]


def heading(value):
    return value.partition("\n")[0][-28:] if isinstance(value, str) else ""


@pytest.mark.parametrize(("table", "fields", "expected"), ALWAYS, ids=heading)
def test_each_answer_gives_its_market(tmp_path, table, fields, expected):
    assert outcomes(Case(tmp_path, table), fields) == expected


@pytest.mark.parametrize(("table", "fields", "expected"), FOR_A_DAY, ids=heading)
def test_what_only_a_day_needs_is_asked_only_for_a_day(tmp_path, table, fields, expected):
    assert not Case(tmp_path, table).load().suppliers[0].time_fields_set
    assert outcomes(Case(tmp_path, table, for_a_day=True), fields) == expected


@pytest.mark.parametrize(
    ("table", "fields", "expected"),
    [
        (heron("Pmin (MW)", 0.5), "min_output", (0.5,)),
        (heron("Pmin", 0.5, "capacity,2"), "min_output", (0.5,)),
        (heron("Pmin", 1, "capacity,16"), "min_output", (1,)),
        (heron("min_load_pct", 40), "min_output", (160,)),
        (heron("min_load_pct [%]", 40), "min_output", (160,)),
        (heron("Ramp (%/min)", 1), RAMPS, (240, 240)),
        (heron("Ramp up (MW/15min)", 10), "ramp_up_limit", (40,)),
        (heron("ramp_up,ramp_down", "100,-"), RAMPS, (100, None)),
        (heron("Heat rate,Fuel price,Fuel cost ($/MWh)", "7,2,14"), "marginal_cost", (20,)),
        (heron("Start year,StartUpTime,Status,Ramp_30,CO2", "1990,4,OP,0,1"), "count", (1,)),
    ],
    ids=heading,
)
def test_what_makes_sense_is_not_asked_about(tmp_path, table, fields, expected):
    market = Case(tmp_path, table, for_a_day=True).load()
    assert fields_of(market, *fields.split()) == [expected]


@pytest.mark.parametrize(
    ("capacity", "setting"),
    [
        ("Pmax (kW),400000", "convert_units = true"),
        ("Pmax,0.4 GW", "convert_units = true"),
        ("Gross,450", "columns.capacity = 'Gross - 50'"),
    ],
)
def test_advice_multiplies_by_the_capacity_in_mw(tmp_path, capacity, setting):
    case = Case(tmp_path, heron("Start cost per MW", 50, capacity))
    assert outcomes(case, "startup_cost", setting) == [20000, 0]


@pytest.mark.parametrize(
    ("table", "advice"),
    [
        (heron("Start cost ($/MMBtu)", 3), "times what turns it into $"),
        (
            heron("Start cost ($),No-load cost (€/h)", "3,4"),
            "set columns.no_load_cost to a formula",
        ),
        (heron("Pmin", "25%") + "Swift,200,70,0.5\n", "has no unit, among shares"),
        (heron("Capacity", 300), "give them different headings"),
        ("name,A,#B\ncapacity,1,2\nmarginal_cost,3,4\ncount,1,1\n", "delete column C"),
    ],
)
def test_no_setting_is_made_up_where_none_is_known(tmp_path, table, advice):
    case = Case(tmp_path, table)
    assert advice in case.refusal()
    assert all(answer.startswith("ignore") for answer in case.answers())


def test_a_suggested_list_keeps_what_is_set_and_covers_every_question(tmp_path):
    case = Case(tmp_path, heron("Qty,Lower bound,Start fee", "3,40,50") + "#A,1,1,1,1,1\n" * 2)
    *_, ignore = case.answers("ignore = ['Qty']", "skip_rows = [3]")
    [skip] = [each for each in case.answers("skip_rows = [3]") if each.startswith("skip")]
    assert fields_of(case.load(ignore, skip), "count", "min_output") == [(1, 0)]


def test_a_blank_cell_keeps_its_default_under_a_suggested_formula(tmp_path):
    case = Case(tmp_path, heron("Ramp rate", 2) + "Swift,200,70,\n", for_a_day=True)
    assert fields_of(case.load(case.answers()[1]), "ramp_up_limit") == [(120,), (None,)]


def test_the_heading_that_loses_a_choice_is_not_dropped_unasked(tmp_path):
    case = Case(tmp_path, heron("startup_cost,fixed_cost", "900,30"))
    costs = outcomes(case, "startup_cost no_load_cost", case.answers()[0])
    assert costs == [(900, 30), (900, 12000), (900, 0)]


@pytest.mark.parametrize(
    ("rows", "fleets"),
    [
        ("A,10,1\nSubtotal,10,\nB,20,2\nTotal,99,5\n", ["A B", "A B Total"]),
        ("A,10,1\nTotal,99,5\nB,20,2\n", ["A B", "A Total B"]),
    ],
)
def test_each_answer_on_a_total_keeps_the_right_rows(tmp_path, rows, fleets):
    case = Case(tmp_path, "name,capacity,marginal_cost\n" + rows)
    assert [" ".join(case.load(answer).fleet.names) for answer in case.answers()] == fleets


def test_a_cost_per_mw_is_paid_for_the_whole_unit(tmp_path):
    case = Case(tmp_path, heron("Start_Cost_per_MW", 50) + "Swift,200,70,1\n")
    assert sim.clear(case.load(case.answers()[0]), 100, schemes="ac").markets["price"].tolist() == [
        72
    ]


def test_a_minimum_as_a_share_keeps_the_large_unit_off(tmp_path):
    case = Case(tmp_path, heron("Min_Power", 0.5) + "Swift,200,70,0.1\nTotal,600,,\n")
    result = sim.clear(case.load(case.answers()[0]), 100, schemes="marginal").markets
    assert result[["total_cost", "price"]].values.tolist() == [[7000, 70]]


def test_an_operating_time_binds_over_a_day(tmp_path):
    table = heron("min_output,min_operating_time,min_down_time", "40,3,1", "capacity,100")
    market = Case(tmp_path, table + "Swift,200,70,0,1,1\n").load()
    result = sim.clear(market, {"day": [60, 10, 10]}, schemes="marginal").markets
    assert result["total_cost"].tolist() == pytest.approx([5600])


def test_a_fleet_with_no_names_is_named_by_row(tmp_path):
    table = "node,Pmax,Pmin,marginal_cost\n1,100,20,20\n1,100,20,25\n2,50,0,70\n"
    units = fields_of(Case(tmp_path, table).load(), "name", "capacity")
    assert units == [("row 2", 100), ("row 3", 100), ("row 4", 50)]


def test_repeated_names_get_their_rows(tmp_path):
    market = Case(tmp_path, "type,Pmax,MC\nGas,100,20\nCoal,90,15\nGas,100,20\n").load()
    assert market.fleet.names == ("Gas (row 2)", "Coal", "Gas (row 4)")
    assert "each repeat of 'Gas'" in market.notes[0]


def test_one_unit_in_several_seasons_is_not_counted_twice_unasked(tmp_path):
    case = Case(tmp_path, "unit,season,Pmax,MC\nGas,summer,90,20\nGas,winter,100,20\n")
    assert [len(case.load(answer).suppliers) for answer in case.answers()] == [2]


@pytest.mark.parametrize("text", ['{"Plants": {"Heron": {"MW": 100}}}', '[{"name": "Heron"}]'])
def test_other_json_is_told_which_format_is_read(tmp_path, text):
    (tmp_path / "case.json").write_text(text)
    with pytest.raises(InputError, match="the only JSON format that is read is pglib-uc's"):
        load_scenario(tmp_path / "case.json")
