"""A user's own scheme, as an object and as `module:Class`."""

import pytest

import sim
from tests.promises.comparing import printed_table
from tests.promises.own_rules import Flat, HalfWhole


@pytest.fixture(params=["object", "module:Class", "command line"])
def cleared(request, command):
    """The one row of `markets`."""

    def cleared(scenario, scheme):
        name = f"own_rules:{scheme.__name__}"
        if request.param == "command line":
            return printed_table(command(f"clear {scenario} --scheme {name} --format csv")).iloc[0]
        if request.param == "object":
            return sim.clear(scenario, schemes=scheme()).markets.iloc[0]
        request.getfixturevalue("importable")
        return sim.clear(scenario, schemes=name).markets.iloc[0]

    return cleared


@pytest.mark.parametrize(
    ("scenario", "payment", "uplift"), [("duopoly", 650, 150), ("plain-day.toml", 2750, 50)]
)
def test_price_serves_a_period_and_a_day(cleared, scenario, payment, uplift):
    row = cleared(scenario, HalfWhole)
    assert (row["scheme"], row["status"]) == ("HalfWhole", "optimal")
    assert [row["consumer_payment"], row["external_uplift"]] == pytest.approx([payment, uplift])


@pytest.mark.parametrize(
    ("scenario", "tariff", "uplift", "note", "status"),
    [
        ("duopoly", 30, 0, "A tariff.", "optimal"),
        ("plain-day.toml", 25, 2, "A day's tariff.", "feasible"),
    ],
)
def test_price_day_with_note_details_and_proven(cleared, scenario, tariff, uplift, note, status):
    row = cleared(scenario, Flat)
    assert (row["scheme"], row["status"], row["tariff"]) == ("flat", status, tariff)
    assert [row["price"], row["external_uplift"]] == pytest.approx([tariff, uplift])
    assert note in row["note"]


def test_an_own_scheme_serves_sweep_and_deviate():
    swept = sim.sweep("duopoly", [50, 90], schemes=[HalfWhole(), "ac"]).markets
    assert swept["price"].tolist() == pytest.approx([10, 20, 16, 70 / 3])
    deviations = sim.deviate("duopoly", supplier="Gas", schemes=Flat()).deviations
    assert deviations["gain"].tolist() == pytest.approx([400])
