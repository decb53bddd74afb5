"""Tables and figures of markets with buyers, stores and shed load."""

import io

import numpy as np
import pandas as pd
import pytest
from rich.console import Console

import sim
from market.pricing import SCHEMES
from scenarios import Scenario, load_scenario
from sim.cli import terminal
from sim.report.figures import day, history, payment_plots, stack_plot, store_plots
from sim.report.figures.gaming import heat_maps
from sim.report.money import receipts
from sim.report.page import render_overview
from sim.report.style import as_png, canvas, scheme_lines
from sim.report.views import overview, table_view
from sim.results import Results
from tests.markets import supplier

MILL = "<b>$a_{b$</b>"
TOWN = Scenario(
    suppliers=[supplier("Coal", 60, 20, 300, 20), supplier("Gas", 60, 0, 200, 35)],
    buyers=[
        {"name": "Pump", "quantity": 20, "value": 15},
        {"name": MILL, "quantity": 30, "value": 70},
        {"name": "Smelter", "quantity": 30, "value": 37},
    ],
    demand=40,
)


@pytest.fixture(scope="module")
def town():
    return sim.clear(TOWN, schemes="marginal,ac,ip")


@pytest.fixture(scope="module")
def short_day():
    demand = {"day": [120, 110, 180, 400, 500, 190], "reserves": [0, 0, 0, 120, 0, 0]}
    market = load_scenario("two-sided-day").replace(shed_load=True, demand=demand)
    return sim.clear(market, schemes="marginal,mzu,ip,pay-as-bid")


def view_with(results, column):
    return next(view.table for view in overview(results) if column in view.table)


def drawn(ax, label):
    return next(each for each in ax.get_children() if each.get_label() == label)


def test_who_pays_whom_by_hand(town):
    amounts = receipts(town)
    assert amounts.loc["marginal"].tolist() == pytest.approx([-40 * 35, -60 * 35, 100 * 35, 0])
    assert amounts.loc["ip"].tolist() == pytest.approx([-1400, -30 * 70 - 30 * 37, 3100, 1510])


def test_the_books_balance_with_stores_rent_reserve_and_shed_load(short_day):
    amounts = receipts(short_day)
    assert short_day.prices["reserve_price"].max() > 0
    assert amounts.any().tolist() == [True] * 6
    assert amounts.sum(axis="columns").tolist() == pytest.approx([0] * 4, abs=1e-4)
    (ax,) = next(payment_plots(short_day)).figure.axes
    widths = np.array([bar.get_width() for bar in ax.patches]).reshape(2, 6, 4).sum(axis=1)
    assert -widths[0] == pytest.approx(widths[1])


def test_a_buyers_loss_is_a_loss_and_is_named(town):
    assert town.markets["revenue_adequate"].tolist() == [False, True, True]
    assert view_with(town, "nobody_loses")["nobody_loses"].tolist() == [False, False, True]
    assert view_with(town, "who_loses")["who_loses"].tolist() == ["1 supplier", "Smelter", "nobody"]
    assert view_with(town, "welfare")["welfare"].tolist() == [30 * 70 + 30 * 37 - 3100] * 3
    assert "no_supplier_loses" in table_view(town, "markets").table
    assert table_view(town, "suppliers").table["startup_bid"].count() == 2 * 3


def test_hourly_means_are_weighted_as_the_price_of_the_day_is(short_day):
    hourly = view_with(short_day, "MZU")["MZU"].to_numpy()
    dispatch = short_day.dispatch.query("scheme == 'mzu' and supplier != 'Smelter'")
    consumed = dispatch.groupby("period")["quantity"].sum().to_numpy()
    assert hourly @ consumed / consumed.sum() == pytest.approx(short_day.markets["price"][1])


def test_the_demand_curve_is_firm_demand_then_buyers_by_value(town):
    figure = stack_plot(town).figure
    (ax,) = figure.axes
    edges, values = drawn(ax, "Demand").get_data()
    assert (list(edges), list(values[1:4])) == ([0, 40, 70, 100, 120], [70, 37, 15])
    assert [np.ptp(each[:, 0]) for each in drawn(ax, "Bought").get_segments()] == [30, 30, 0]
    assert len(drawn(ax, "Dispatched").get_paths()) == 2
    assert as_png(figure, 30)  # which fails if the name is read as mathematics


def test_shed_load_is_on_the_stack_and_in_the_tables():
    results = sim.clear(load_scenario("scarf").replace(shed_load=True), 170, schemes="marginal")
    (ax,) = stack_plot(results).figure.axes
    assert drawn(ax, "Unserved 9 MW").get_x() == pytest.approx(161)
    assert (ax.get_yscale(), ax.get_xlim()[1] > 170) == ("symlog", True)
    assert view_with(results, "unserved").columns.tolist() == ["scheme", "unserved"]


def test_a_store_is_drawn_under_the_price_at_its_own_bus(short_day):
    above, below = next(store_plots(short_day)).figure.axes
    city = short_day.prices.query("scheme == 'mzu' and bus == 'City'")
    battery = short_day.dispatch.query("scheme == 'marginal' and supplier == 'Battery'")
    assert list(drawn(above, "mzu").get_ydata()) == city["price"].tolist()
    assert list(drawn(below, "Level").get_ydata()) == [0, *battery["level"]]


def test_the_stacked_dispatch_nets_to_the_firm_demand(short_day):
    tables = short_day.dispatch, short_day.prices, short_day.suppliers
    (ax,) = day.stacked_dispatch(*(each.query("scheme == 'mzu'") for each in tables)).axes
    heights = np.array([[bar.get_height() for bar in bars] for bars in ax.containers])
    assert heights.min() == pytest.approx(-40)
    assert heights.sum(axis=0) == pytest.approx([120, 110, 180, 400, 500, 190])


def test_bids_over_time_keep_values_apart_from_costs(town):
    means = [ax.lines[0].get_ydata()[0] for ax in history.bids(town.suppliers).axes]
    assert means == pytest.approx([27.5, 250, (15 + 70 + 37) / 3])


def test_a_buyers_profit_is_a_curve_over_its_one_bid():
    results = sim.deviate(TOWN.replace(demand=10), supplier=MILL, schemes="marginal")
    (ax,) = heat_maps(results).axes
    assert max(ax.lines[0].get_ydata()) == pytest.approx(results.deviations["best_profit"][0])
    assert list(drawn(ax, "True value").get_xdata()) == [70]
    page = render_overview(results)
    assert "&lt;b&gt;" in page
    assert "<b>" not in page


def test_a_market_in_which_nothing_is_bought_says_so():
    results = sim.clear(TOWN.replace(buyers=TOWN.buyers[:1], demand=0), schemes="marginal")
    assert "nothing is consumed" in overview(results)[0].note
    assert results.figures() == {}


def test_a_market_of_suppliers_shows_none_of_this_and_needs_no_new_column():
    results = sim.clear("duopoly", schemes="marginal")
    new = ["welfare", "unserved", "buyers_with_loss", "stores_with_loss"]
    tables = {**results.tables, "markets": results.markets.drop(columns=new)}
    old = Results("clear", tables, results.settings)
    assert [view.table.columns[-1] for view in overview(old)] == ["revenue_adequate"]
    assert [plot.name for plot in payment_plots(old)] == ["side-payments"]
    assert drawn(stack_plot(old).figure.axes[0], "Demand").get_linestyle() == ":"


def test_every_scheme_has_a_colour_of_its_own():
    _, (ax,) = canvas()
    scheme_lines(ax, pd.DataFrame({"scheme": list(SCHEMES), "x": 1, "y": 1}), "x", "y")
    assert len({line.get_color() for line in ax.lines}) == len(SCHEMES)


def test_a_screen_gets_a_wide_table_in_parts_and_a_pipe_gets_it_whole(short_day):
    table = view_with(short_day, "MZU")
    screen, pipe = (
        Console(file=io.StringIO(), width=50, force_terminal=on) for on in (True, False)
    )
    parts = list(terminal._parts(screen, table, 2))
    assert len(parts) > 1
    assert [name for part in parts for name in part.columns[2:]] == list(table.columns[2:])
    assert all(part.columns[0] == "period" for part in parts)
    assert len(list(terminal._parts(pipe, table, 2))) == 1
