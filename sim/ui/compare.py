"""The same bids under every scheme."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import solara

from market import Bid
from sim.progress import Progress
from sim.report.display import View
from sim.report.figures import hourly_plot, payment_plots, prices, store_plots
from sim.report.figures.network import grid_plots
from sim.report.style import Plot
from sim.report.views import has_periods, market_views, overview
from sim.results import Results
from sim.studies.runs import clear, sweep
from sim.ui.jobs import JobStatus, use_job
from sim.ui.lab import LiveModel, as_strategies
from sim.ui.widgets import Dial, Plots, Table

_CURVE_POINTS, _FEWEST_CURVE_POINTS, _UNIT_POINTS = 322, 40, 6000
_MOST_BUSES_FOR_CURVES = 12  # on a network, each point takes a solver
_INTO_SHORTAGE = 1.2


def use_standing_bids(model: LiveModel) -> tuple[dict[str, Bid], Any]:
    """The bids and the demand of one round, held until the visitor asks for later ones."""
    asked, set_asked = solara.use_state(0)
    number, bids, demand = solara.use_memo(
        lambda: (model.round, model.latest_bids(), model.history[-1].demand), [model, asked]
    )
    with solara.Row(style="align-items: center"):
        who = "participants" if model.market.fleet.is_two_sided else "suppliers"
        solara.Text(f"All {who} keep their bids of round {number:,}.", classes=["note"])
        if model.round > number:
            solara.Button("Take the latest bids", text=True, on_click=lambda: set_asked(asked + 1))
    if len(model.market.days()) > 1:
        return bids, {"day": demand.load, "reserves": demand.reserves or [0.0] * demand.periods}
    return bids, None if model.market.day else demand.total


@solara.component
def CompareSchemes(model: LiveModel, version: int) -> None:
    bids, first_demand = use_standing_bids(model)
    chosen, set_demand = solara.use_state(first_demand)
    market, fleet = model.market, model.market.fleet
    demand = first_demand if market.day else chosen
    highest = float(fleet.capacity[~fleet.is_buyer].sum())
    if market.shed_load and not market.day:
        highest = _INTO_SHORTAGE * max(highest, first_demand or 0)

    def compare(progress: Progress) -> Results:
        return clear(market, demand, schemes="all", strategy=as_strategies(bids), progress=progress)

    def trace(progress: Progress) -> Results | None:
        count = int(np.clip(_UNIT_POINTS // len(bids), _FEWEST_CURVE_POINTS, _CURVE_POINTS))
        if market.day or len(market.buses) > _MOST_BUSES_FOR_CURVES:
            return None
        is_quick = not (market.buses or fleet.is_two_sided or market.shed_load)
        demands = np.linspace(0, highest, (count if is_quick else _FEWEST_CURVE_POINTS) + 1)
        return sweep(market, demands[1:].tolist(), strategy=as_strategies(bids), progress=progress)

    auction, curves = use_job(compare, [bids, demand]), use_job(trace, [bids])
    if not market.day:
        label = f"Compare at {'firm ' * bool(market.buyers)}demand (MW)"
        Dial(label, demand, set_demand, 0, highest)
    JobStatus(auction)
    JobStatus(curves)
    if results := auction.result.value:
        for view in [overview(results)[0], *market_views(results)]:
            Table(view)
        swept = curves.result.value
        Plots(lambda: _plots(results, swept), [id(results), id(swept)])
        sentences = pd.DataFrame(results.settings["schemes"].items(), columns=["scheme", "rule"])
        Table(View("The schemes", sentences))


def _plots(results: Results, swept: Results | None) -> Iterator[Plot]:
    yield from grid_plots(results)
    if swept:
        curves = prices.price_curves(swept.markets, results.markets["demand"].iloc[0])
        yield Plot("prices", "The paper's five prices; the dotted line is this demand", curves)
    if has_periods(results):
        yield hourly_plot(results)
    if results.markets["price"].notna().any():
        yield from store_plots(results)
        yield from payment_plots(results)
