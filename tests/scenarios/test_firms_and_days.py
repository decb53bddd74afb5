"""Firms by patterns of names, and a demand of several days."""

import pytest

import sim
from market import InputError
from scenarios import load_scenario
from scenarios.writing import to_toml
from tests.markets import supplier

UNITS = [supplier(name, 100, 0, 10, 5) for name in ("101_CT", "102 [old]", "201_CT")]
UNITS += [supplier("Twin", 100, 0, 10, 6, count=2, firm="Own")]
BUYER = {"name": "1st mill", "quantity": 5, "value": 50}


def market(**fields):
    return load_scenario({"suppliers": UNITS, "demand": 50} | fields)


def test_patterns_give_units_to_firms_and_last_through_copies_and_files(tmp_path):
    owned = market(firms={"North": ["1*"], "South": ["20?_CT", "Twin *"]}, buyers=[BUYER])
    assert owned.fleet.owners == ("North", "North", "South", "South", "South", "North")
    (file := tmp_path / "owned.toml").write_text(to_toml(owned.replace(demand=60)))
    assert load_scenario(file).fleet.owners == owned.fleet.owners
    assert owned.replace_supplier("101_CT", firm="Other").fleet.owners[0] == "Other"


def test_brackets_are_plain_text_and_other_firms_stay():
    owners = market(firms={"Old": ["102 [old]"]}, strategies={"Old": "markup"}).fleet.owners
    assert owners == ("101_CT", "Old", "201_CT", "Own", "Own")


def test_an_accent_matches_however_it_is_stored():
    units = [UNITS[0] | {"name": name} for name in ("\u00c5s 1", "A\u030as 2")]
    for pattern in ("\u00c5s*", "A\u030as*", "?s ?"):
        assert market(suppliers=units, firms={"North": [pattern]}).fleet.owners == ("North",) * 2


@pytest.mark.parametrize(
    ("firms", "message"),
    [
        ({"A": ["1*"], "B": ["*CT"]}, r"suppliers: \[firms\] gives '101_CT' to both 'A' and 'B'"),
        ({"A": ["1*", "*ct"]}, r"'\*ct' of 'A' matches no name, and capitals count"),
        ({"A": ["Twin 1"]}, "only some of the 2 units of 'Twin'"),
        ({"201_CT": ["1*"]}, "names both a firm and a supplier"),
        ({"A": []}, "firms"),
        ({"A": "1*"}, "list$"),
        ({"A": ["1*"], "max_marginal_bid": 50}, "it belongs at the top"),
    ],
)
def test_patterns_that_leave_a_doubt_are_refused(firms, message):
    with pytest.raises(InputError, match=message):
        market(firms=firms)


def test_each_round_draws_one_day_and_all_schemes_the_same():
    days = [[10, 20], {"day": [30, 40], "reserves": [5, 5]}, [50, 60]]
    drawn = sim.simulate(market(demand={"days": days}), rounds=30, schemes="mzu,ac")
    by_round = drawn.markets.pivot(index="round", columns="scheme", values="demand")
    assert (by_round["mzu"] == by_round["ac"]).all()
    assert by_round["mzu"].value_counts().reindex([30, 70, 110]).min() >= 4
    reserve = drawn.dispatch.query("scheme == 'mzu'").groupby("round")["reserve"].sum()
    assert reserve.tolist() == pytest.approx((10 * (by_round["mzu"] == 70)).tolist())


def test_days_come_from_tables_and_can_be_cut_short(tmp_path):
    hours = [
        f"2024-01-0{day} {hour:02}:00,{100 * day + hour}" for day in (1, 2) for hour in range(24)
    ]
    (tmp_path / "load.csv").write_text("\n".join(["time,load", *hours]))
    days = [f'{{ day = {{ file = "load.csv", date = 2024-01-0{day} }} }}' for day in (2, 1)]
    text = to_toml(market(demand=None)).replace("\n", f"\ndemand.days = [{', '.join(days)}]\n", 1)
    (file := tmp_path / "days.toml").write_text(text)
    assert [day.load for day in load_scenario(file, periods=2).days()] == [(200, 201), (100, 101)]
    assert load_scenario(file, period=3).demand.profile == [202, 102]
    file.write_text(to_toml(whole := load_scenario(file)))
    assert load_scenario(file).days() == whole.days()


def test_new_days_keep_the_reserves_of_the_old():
    day = market(demand={"day": [10, 20], "reserves": [1, 2]})
    days = day.with_demand({"days": [[30, 40], {"day": [50, 60], "reserves": [0, 0]}]})
    assert [each.reserves for each in days.days()] == [(1, 2), (0, 0)]
    with pytest.raises(InputError, match="reserves that differ by day"):
        days.with_demand({"day": [5, 5]})


@pytest.mark.parametrize(
    ("demand", "message"),
    [
        ({"days": [[1, 2], [1]]}, "day 2 has 1 periods, and day 1 has 2"),
        ({"days": [[1], {"day": [1], "reserves": [1, 2]}]}, "day 2: 1 periods have 2 reserves"),
        ({"days": [[1]], "reserves": [1]}, "each of the days takes its own"),
        ({"days": [[1], [0]]}, "a day needs some demand"),
        ({"days": [1, 2]}, "For one day, write demand.day$"),
        ({"day": [[1], [2]]}, "For several days, write demand.days$"),
        ([[1], [2]], "For several days, write demand.days$"),
        ({"days": [[1], [2]]}, "has 2 days, and this is a single auction"),
    ],
)
def test_days_that_do_not_fit_are_refused(demand, message):
    with pytest.raises(InputError, match=message):
        sim.clear(market(demand=demand))


def test_days_at_the_top_are_pointed_to_the_demand():
    with pytest.raises(InputError, match=r"Did you mean 'demand\.days'"):
        market(days=[[1], [2]])
