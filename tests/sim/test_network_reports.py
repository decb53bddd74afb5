"""What reports say and draw of a network."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.quiver import Quiver

import sim
from market import InputError
from scenarios import Scenario, load_scenario
from sim.cli.options import Format, Output
from sim.cli.output import print_results, run_study
from sim.report.export import write_csv
from sim.report.figures import day, hourly_plot
from sim.report.figures.bus_prices import PriceScale
from sim.report.figures.layout import places_of
from sim.report.figures.network import grid_plots
from sim.report.page import render_page
from sim.report.style import as_png
from sim.report.views import overview, table_view

TOWN, LINE = "=<b>$\\oops{$", "@<i>$^$"


def unit(name, bus, marginal_cost, startup_cost=0):
    costs = {"marginal_cost": marginal_cost, "startup_cost": startup_cost}
    return {"name": name, "bus": bus, "capacity": 200, **costs}


def pocket(demand):
    """The town pays 50 once it needs over 60 MW, which flow against the line's own direction."""
    return Scenario(
        buses=[{"name": "Hill", "demand": 20}, {"name": TOWN, "demand": demand}, {"name": "Isle"}],
        lines=[{"name": LINE, "from_bus": TOWN, "to_bus": "Hill", "reactance": 1, "limit": 60}],
        suppliers=[unit("Cheap", "Hill", 10), unit("Dear", TOWN, 50, startup_cost=100)],
    )


@pytest.fixture(scope="module")
def one_day():
    return sim.clear(pocket([30, 80, 20]), schemes="mzu,marginal")


def view(results, title):
    return next(each.table for each in overview(results) if title in each.title)


def test_the_overview_has_the_range_the_rent_and_the_full_lines(one_day):
    spread = view(one_day, "across the buses").set_index("scheme").loc["marginal"]
    ends = spread[["lowest_bus_price", "highest_bus_price", "congestion_rent", "lines_full"]]
    assert ends.tolist() == pytest.approx([10, 50, 60 * 40, 1])
    (line,) = view(one_day, "Full lines under marginal").to_numpy().tolist()
    assert line == pytest.approx([LINE, "Hill", TOWN, 60, 1, 40])


def test_the_price_of_an_hour_is_weighted_by_demand(one_day):
    means = [10, (20 * 10 + 80 * 50) / 100, 10]
    assert view(one_day, "by period")["MARGINAL"].tolist() == pytest.approx(means)
    assert hourly_plot(one_day).figure.axes[0].lines[1].get_ydata() == pytest.approx(means)


def test_a_loss_is_at_the_price_of_the_units_own_bus(one_day):
    tables = (
        one_day[name].query("scheme == 'mzu'") for name in ("dispatch", "prices", "suppliers")
    )
    (ax,) = day.marginal_losses(*tables).axes
    assert [bar.get_width() for bar in ax.patches] == pytest.approx([100])


def test_the_map_shows_the_most_congested_hour_with_its_flow_and_its_loser(one_day):
    alone, together, heat_map = grid_plots(one_day)
    assert "in hour 2, the most congested" in alone.caption
    ax, (hill, town, _) = alone.figure.axes[0], places_of(one_day.settings["scenario"])[0]
    (arrow,) = (each for each in ax.collections if isinstance(each, Quiver))
    assert complex(*arrow.U, *arrow.V) == pytest.approx((town - hill) / abs(town - hill))
    assert ax.collections[-1].get_offsets().tolist() == [[town.real, town.imag]]
    assert {r"Hill: \$10", "Isle", r"Dear loses \$100"} <= {text.get_text() for text in ax.texts}
    assert alone.figure.axes[-1].get_ylim() == together.figure.axes[-1].get_ylim()
    shown = heat_map.figure.axes[1].images[0].get_array().filled(np.nan)
    np.testing.assert_allclose(shown, [[10, 50, 10], [10, 10, 10], [np.nan] * 3])
    assert as_png(heat_map.figure, 30).startswith(b"\x89PNG")  # with names that are bad TeX


def test_names_stay_text(one_day, capsys):
    page = render_page(one_day, [])
    assert "&lt;b&gt;" in page
    assert "<b>" not in page
    assert "<i>" not in page
    write_csv(one_day.flows, stream := io.StringIO())
    assert f"'{LINE}," in stream.getvalue()
    assert f"'{TOWN}," in stream.getvalue()
    print_results(one_day, Format.TABLE, "flows")
    assert capsys.readouterr().out.count(TOWN) == 6


def test_a_sweep_draws_its_most_congested_demand_and_skips_one_that_fails():
    swept = sim.sweep(pocket(80), [0, 50, 100, 900], schemes="marginal")
    assert "at 100 MW" in next(grid_plots(swept)).caption
    assert view(swept, "across the buses")["congestion_rent"].tolist() == pytest.approx([2400 / 2])
    assert view(swept, "2 priced rounds")["consumer_payment"].tolist() == pytest.approx([2350])
    failed = sim.sweep(pocket(80), [900], schemes="marginal")
    assert (failed.figures(), len(overview(failed))) == ({}, 2)


def test_few_buses_get_a_row_each_and_their_own_price_in_the_bid_stack():
    results = sim.clear("three-bus", schemes="marginal")
    by_bus = view(results, "by bus")
    assert by_bus["bus"].tolist() == ["West", "East", "City"]
    assert by_bus["MARGINAL"].tolist() == pytest.approx([20, 35, 50])
    steps = results.figures()["bid-stack"].axes[0].collections[-1].get_segments()
    assert [step[0, 1] for step in steps] == pytest.approx([20, 35, 50, 50])
    assert "bus" in table_view(results, "suppliers").table


def test_many_buses_and_full_lines_make_a_short_overview():
    names = [f"B{number}" for number in range(60)]
    star = Scenario(
        buses=[{"name": "Hub"}, *({"name": name, "demand": 2} for name in names)],
        lines=[{"from_bus": "Hub", "to_bus": name, "reactance": 1, "limit": 1} for name in names],
        suppliers=[unit("Cheap", "Hub", 1), *(unit(b, b, 10 + n) for n, b in enumerate(names))],
    )
    results = sim.clear(star, schemes="marginal")
    assert [len(each.table) for each in overview(results)] == [1, 1, 10]
    assert view(results, "Full lines")["line"].iloc[0] == "Hub-B59"
    boxes = [text.get_window_extent() for text in next(grid_plots(results)).figure.axes[0].texts]
    assert {box.count_overlaps(boxes) for box in boxes} == {1}


def test_flows_without_a_network_are_refused_before_the_work(monkeypatch):
    results = sim.clear("scarf", schemes="mzu")
    with pytest.raises(InputError, match="scarf has no buses"):
        print_results(results, Format.CSV, "flows")
    monkeypatch.setattr(sim, "clear", None)
    with pytest.raises(InputError, match="scarf has no buses"):
        run_study("clear", Output(None, False, Format.TABLE, "flows"), load_scenario("scarf"))


def test_results_from_before_networks_read_as_ever():
    results = sim.clear("scarf", schemes="mzu")
    older = results.markets.drop(columns=["congestion_rent", "network_lost_opportunity"])
    stored = replace(results, tables={**results.tables, "markets": older})
    assert render_page(stored, []) == render_page(results, [])


def test_the_scale_spans_all_schemes_but_neither_a_spike_nor_mere_cents():
    def ends(*pairs):
        rows = [(n, bus, price) for n, pair in enumerate(pairs) for bus, price in enumerate(pair)]
        norm = PriceScale(pd.DataFrame(rows, columns=["scheme", "bus", "price"])).norm
        return norm.vmin, norm.vmax

    assert ends((20, 50), (30, 60)) == (20, 60)
    assert ends((20, 50), (30, 60), (25, 55), (900, 930)) == (20, 60)
    assert ends((99.99, 100)) == pytest.approx((94.995, 104.995))


def drawn(count, pairs, given=()):
    spots = dict(given)
    buses = [
        dict(zip(("name", "x", "y"), (n, *spots.get(n, (None, None))), strict=True))
        for n in range(count)
    ]
    return places_of({"buses": buses, "lines": [{"from_bus": a, "to_bus": b} for a, b in pairs]})[0]


def test_a_large_mesh_is_unfolded_and_islands_lie_clear_of_it():
    side = 100
    mesh = np.arange(side**2).reshape(side, side)
    pairs = [*zip(mesh[:, 1:].flat, mesh[:, :-1].flat, strict=True)]
    pairs += zip(mesh[1:].flat, mesh[:-1].flat, strict=True)
    places = drawn(side**2 + 3, [*pairs, (side**2, side**2 + 1)])
    lengths = np.abs(np.subtract(*places[np.array(pairs).T]))
    assert lengths.max() < 3
    assert abs(places[0] - places[side**2 - 1]) > side
    assert np.abs(places[-3:, None] - places[:-3]).min() > 1


def test_coordinates_are_kept_and_buses_without_them_get_places_of_their_own():
    places = drawn(6, [(0, 1), (1, 2), (1, 3)], {0: (0, 0), 1: (10, 5)})
    assert places[:2].tolist() == [0, 10 + 5j]
    assert np.abs(places[2:4] - places[1]).max() < 3
    assert np.abs(places[:, None] - places)[np.triu_indices(6, 1)].min() > 0.5
