"""The app, in a real browser."""

import io
import os
import re
import threading
import tomllib
import zipfile
from importlib.util import find_spec

import pandas as pd
import pytest
import solara
from playwright.sync_api import expect, sync_playwright

from scenarios import load_scenario
from scenarios.writing import to_toml
from tests.browser import Visitor, find_chromium, served
from tests.sim import test_day_trial

pytestmark = pytest.mark.slow

HEADER = "name,capacity,min_output,startup_cost,marginal_cost\n"
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def visit():
    needs = {"Chromium": find_chromium(), "the `offline` extra": find_spec("solara_assets")}
    if missing := [name for name, found in needs.items() if not found]:
        (pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip)(f"needs {missing[0]}")
    with served() as address, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=needs["Chromium"])
        yield lambda **size: Visitor(browser, address, **size)


@pytest.fixture
def visitor(visit):
    visitor = visit()
    yield visitor
    assert visitor.faults == []
    visitor.page.context.close()


def test_the_live_market_steps_plays_and_resets(visitor):
    expect(visitor.tile("price")).to_have_text("7.000")
    expect(visitor.page.locator(".plots img")).to_have_count(2)
    visitor.press("Step")
    expect(visitor.tile("round")).to_have_text("2")
    visitor.press("▶")
    expect(visitor.tile("round")).to_have_text(re.compile(r"[5-9]|\d\d"))
    visitor.press("❚❚")
    visitor.page.get_by_role("button", name="▶").wait_for()
    visitor.press("Reset")
    expect(visitor.tile("round")).to_have_text("1")

    visitor.choose("Scheme", "marginal")
    visitor.type("Demand (MW)", 61)
    expect(visitor.tile("total_profit")).to_have_text("-205.00")
    expect(visitor.page.locator("td.alert", has_text="-53.00").first).to_be_visible()
    visitor.choose("Suppliers bid", "markup")
    expect(visitor.tile("price")).to_have_text("3.300")


@pytest.mark.filterwarnings("ignore:.*found despite early return")  # in Mesa
def test_play_waits_for_a_redraw_which_would_otherwise_never_end():
    from sim.ui.lab import Lab  # slow to import, and the other tests need it only in the server

    is_slow, labs = solara.reactive(False), []
    has_begun, may_end = threading.Event(), threading.Event()

    @solara.component
    def page():
        solara.use_memo(lambda: labs.append(Lab(load_scenario("scarf"))), [])
        if is_slow.value:
            has_begun.set()
            may_end.wait(60)
        solara.Text("")

    _, context = solara.render(page(), handle_error=False)
    labs[0].changing.wait(300)
    threading.Thread(target=is_slow.set, args=[True]).start()
    assert has_begun.wait(60)
    # After Pause and Play, the old thread and the new one are both there.
    plays = [threading.Thread(target=labs[0].model.value.step) for _ in range(2)]
    for play in plays:
        play.start()
        play.join(0.8)
    have_waited = [play.is_alive() for play in plays]
    may_end.set()
    for play in plays:
        play.join(60)
    context.close()
    assert have_waited == [True, True]
    assert not any(play.is_alive() for play in plays)


def test_an_impossible_demand_keeps_the_market(visitor):
    visitor.press("Step")
    expect(visitor.tile("round")).to_have_text("2")
    visitor.type("Demand (MW)", 500)
    expect(visitor.page.locator(".message")).to_contain_text("can be met is 161")
    expect(visitor.tile("round")).to_have_text("2")


def test_schemes_are_compared_as_demand_moves(visitor):
    visitor.open("Compare schemes")
    expect(visitor.row("mzu")).to_contain_text("7.000")
    expect(visitor.row("pd")).to_contain_text("6.347")
    expect(visitor.page.locator(".plots img")).to_have_count(2)
    visitor.type("Compare at demand (MW)", 61)
    expect(visitor.row("slr")).to_contain_text("10.000")
    visitor.page.locator(".dial .v-slider").click()
    expect(visitor.page.get_by_role("heading", name=re.compile("at demand 8"))).to_be_visible()


def test_a_deviation_is_tried_and_the_best_one_found(visitor):
    visitor.choose("Scenario", "duopoly")
    expect(visitor.tile("price")).to_have_text("16.000")
    visitor.open("Try a deviation")
    new_profit = visitor.row("mzu").get_by_role("cell").nth(2)
    bid = visitor.page.get_by_label("Bid b ($/MWh)", exact=True)
    bid.fill("12")
    visitor.page.get_by_alt_text("Its owner's profit").wait_for()  # work ends while one types
    bid.press("Enter")
    expect(new_profit).to_have_text("100.00")
    visitor.press("Find its best bid")
    expect(new_profit).to_have_text("300.00")
    expect(visitor.page.locator(".plots img")).to_have_count(2)


def test_a_fleet_is_edited_and_downloaded(visitor):
    visitor.open("Your own market")
    visitor.type("Capacity MW", "plenty")
    visitor.press("Apply")
    expect(visitor.page.locator(".message")).to_contain_text("'SmokeStack': capacity = 'plenty'")
    visitor.type("Capacity MW", 50)
    visitor.press("Apply")
    visitor.open("Live market")
    expect(visitor.tile("consumer_payment")).to_have_text("195.50")
    visitor.open("Your own market")
    assert tomllib.loads(visitor.download("Scenario").decode())["suppliers"][0]["capacity"] == 50
    with zipfile.ZipFile(io.BytesIO(visitor.download("Tables"))) as archive:
        markets = pd.read_csv(io.BytesIO(archive.read("markets.csv")))
    assert markets["consumer_payment"].tolist() == pytest.approx([195.5])
    assert b"195.50" in visitor.download("Report")


def test_a_network_is_stepped_compared_deviated_on_and_edited(visitor):
    grid = visitor.page.get_by_alt_text("The grid under mzu")
    visitor.choose("Scenario", "three-bus")
    expect(visitor.tile("congestion_rent")).to_have_text("4,500.00")
    visitor.press("Step")
    expect(visitor.tile("round")).to_have_text("2")
    expect(visitor.row("West-City")).to_contain_text("45.000")
    expect(grid).to_be_visible()
    visitor.open("Try a deviation")
    expect(visitor.row("marginal").get_by_role("cell").last).to_have_text("20.000")

    visitor.open("Your own market")
    visitor.type("Bus", "City")
    visitor.press("Apply")
    visitor.open("Live market")
    expect(visitor.row("Coal")).to_contain_text("City")
    expect(visitor.row("Gas")).to_contain_text("East")
    expect(visitor.tile("congestion_rent")).to_have_text("0.00")
    visitor.open("Compare schemes")
    expect(visitor.page.get_by_text("No line is full.")).to_be_visible()


def test_a_bad_upload_changes_nothing_and_a_name_stays_text(visitor, tmp_path):
    visitor.open("Your own market")
    (file := tmp_path / "fleet.csv").write_text(HEADER + "A,5,9,0,1")
    visitor.drop(file)
    expect(visitor.page.locator(".message")).to_contain_text("min_output 9 is above capacity 5")
    expect(visitor.page.get_by_text("The fleet of scarf")).to_be_visible()

    file.write_text(HEADER + "<b>x</b>,10,0,20,1\n{{1+1}},10,0,0,9")
    visitor.drop(file)
    expect(visitor.page.get_by_text("The fleet of fleet")).to_be_visible()
    visitor.open("Live market")
    expect(visitor.tile("price")).to_have_text("3.000")
    expect(visitor.row("<b>x</b>")).to_be_visible()
    expect(visitor.row("{{1+1}}")).to_be_visible()
    visitor.open("Try a deviation")
    expect(visitor.page.get_by_text("What the new bid does for <b>x</b>")).to_be_visible()
    expect(visitor.page.locator(".lab b")).to_have_count(0)


def test_two_visitors_solve_at_once_and_one_cancels(visitor, visit):
    other = visit()
    other.choose("Scenario", "ten-unit")
    expect(other.tile("consumer_payment")).to_have_text("576,661")
    expect(other.page.get_by_alt_text("Prices by hour")).to_be_visible()
    other.open("Compare schemes")
    expect(other.page.locator(".job")).to_contain_text("Working")

    visitor.choose("Scenario", "ramping-two-unit")
    visitor.choose("Scheme", "chp")
    expect(visitor.tile("external_uplift")).to_have_text("168.00")

    other.press("Cancel")
    expect(other.page.get_by_text("Cancelled.")).to_be_visible()
    other.open("Live market")
    expect(other.tile("consumer_payment")).to_have_text("576,661")
    assert other.faults == []
    other.page.context.close()


def test_nothing_overflows_a_narrow_window(visit):
    visitor = visit(width=1024)
    for tab in ("Live market", "Compare schemes", "Try a deviation", "Your own market"):
        visitor.open(tab)
        visitor.page.locator(".plots img").first.wait_for()
        overflows = "all => all.filter(each => each.scrollWidth > each.clientWidth + 1).length"
        assert visitor.page.locator("body, .lab, .scroll, .editor").evaluate_all(overflows) == 0
    visitor.page.context.close()


def test_a_trial_is_run_and_leads_with_its_answer(visitor):
    visitor.choose("Scenario", "duopoly")
    expect(visitor.row("Coal")).to_be_visible()
    visitor.open("Trial")
    visitor.type("Most rounds", 100)
    visitor.press("Run the trial")
    answer = visitor.page.locator(".lead")
    expect(answer).to_contain_text(
        "Under mzu, buyers pay $800.0 with truthful bids", timeout=120_000
    )
    expect(visitor.page.locator(".plots img")).to_have_count(3, timeout=60_000)


def test_several_days_are_compared_and_their_firms_tried(visitor, tmp_path):
    (file := tmp_path / "days.toml").write_text(to_toml(test_day_trial.market(name="days")))
    visitor.open("Your own market")
    visitor.drop(file)
    expect(visitor.page.get_by_text("The fleet of days")).to_be_visible()
    visitor.open("Compare schemes")
    expect(visitor.row("join")).to_be_visible()
    visitor.open("Trial")
    visitor.type("Gap (%)", 1)
    visitor.press("Run the trial")
    expect(visitor.page.locator(".lead")).to_contain_text("North (50.0% of", timeout=120_000)
    expect(visitor.page.locator(".plots img")).to_have_count(3, timeout=60_000)


def test_a_buyer_is_added_shades_its_value_and_load_is_shed(visitor):
    visitor.choose("Scenario", "duopoly")
    expect(visitor.row("Coal")).to_be_visible()
    visitor.open("Your own market")
    visitor.press("Add a buyer")
    visitor.type("Value $/MWh", 40)
    visitor.press("Apply")
    visitor.open("Live market")
    expect(visitor.row("Buyer 1")).to_contain_text("-10.000")

    visitor.open("Try a deviation")
    visitor.choose("Who deviates", "Buyer 1")
    expect(visitor.page.get_by_label("Bid f ($)")).to_have_count(0)
    visitor.type("Bid b ($/MWh)", 1)
    expect(visitor.row("marginal").get_by_role("cell").nth(4)).to_have_text("0.000")

    visitor.open("Live market")
    visitor.page.get_by_text("Shed load when short").click()
    expect(visitor.tile("unserved")).to_have_text("0.000")
    visitor.type("Firm demand (MW)", 1000)
    expect(visitor.tile("price")).to_have_text("10,000.00")
    visitor.page.get_by_text("Shed load when short").click()
    expect(visitor.page.locator(".message")).to_contain_text("stays as it was")
    expect(visitor.page.get_by_label("Shed load when short")).to_be_checked()
