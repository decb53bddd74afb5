"""The live market, round by round."""

from collections.abc import Iterator

import solara

from sim.report.display import View, cells, heading
from sim.report.figures import day_plots, history, stack_plot
from sim.report.figures.network import grid_plots
from sim.report.network_views import full_lines, has_network, with_bus_prices
from sim.report.participants import Sides, with_kinds
from sim.report.style import Plot
from sim.report.two_sided_views import NET_OUTPUT, SIGNS, reworded
from sim.report.views import caveats, has_periods
from sim.results import Results
from sim.ui.lab import LiveModel
from sim.ui.widgets import Plots, Table

_HEADLINES = ("round", "demand", "price", "consumer_payment", "total_profit", "external_uplift")
_COLUMNS = [
    *("supplier", "bus", "marginal_cost", "marginal_bid", "startup_cost", "startup_bid"),
    *("quantity", "bus_price", "side_payment", "profit", "would_self_schedule"),
]
_MOST_ROWS = 100


@solara.component
def LiveMarket(model: LiveModel, version: int) -> None:
    latest = model.results(last=1)
    sides = Sides.of(latest)
    further = {"congestion_rent": has_network(latest), "welfare": sides.others_bid}
    further["unserved"] = sides.shed_load
    demand = f"{sides.demand.capitalize()} {'MWh' if has_periods(latest) else 'MW'}"
    with solara.Div(classes=["tiles"]):
        for name in (*_HEADLINES, *filter(further.get, further)):
            with solara.Div(classes=["tile", name]):
                solara.Text(cells(latest.markets[name])[0], classes=["figure"])
                solara.Text(demand if name == "demand" else heading(name), classes=["note"])
    if model.failure:
        solara.Warning(f"This round did not clear: {model.failure}", classes=["message"])
    solara.Text(" ".join([model.iso.scheme.summary(), *caveats(latest)]), classes=["note"])
    Plots(lambda: _plots(model), [model, version])
    if not model.failure:
        for view in [_suppliers(model, latest), *full_lines(latest)]:
            Table(view)


def market_plots(latest: Results) -> Iterator[Plot]:
    if latest.markets["price"].notna().any():
        yield from grid_plots(latest)
        yield from day_plots(latest) if has_periods(latest) else [stack_plot(latest)]


def _plots(model: LiveModel) -> Iterator[Plot]:
    yield from market_plots(model.results(last=1))
    recent = model.results(last=history.MOST_POINTS).markets
    caption = f"Price and payments in the last {history.MOST_POINTS} rounds"
    yield Plot("recent", caption, history.recent_payments(recent))


def _suppliers(model: LiveModel, latest: Results) -> View:
    costs = {"marginal_cost": model.rules.marginal_costs, "startup_cost": model.rules.startup_costs}
    table = with_bus_prices(latest.suppliers, latest.prices).assign(**costs).filter(_COLUMNS)
    table, sides = with_kinds(table, latest.suppliers), Sides.of(latest)
    who = "someone who" if sides.others_bid else "a supplier that"
    note = f"Red marks a loss, or {who} would earn more by choosing its own output."
    note += f" {SIGNS}" * sides.buyers + f" {NET_OUTPUT}" * sides.stores
    if len(table) > _MOST_ROWS:
        table = table.loc[table["quantity"].abs().nlargest(_MOST_ROWS).index]
        note += f" These are the {_MOST_ROWS} largest by output; the downloads have all."
    return reworded(View("Participants" if sides.others_bid else "Suppliers", table, note), sides)
