"""The figures of each command."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from sim.records.record import Record
from sim.report.figures import auction, day, gaming, history, prices
from sim.report.figures.network import grid_plots
from sim.report.figures.study import study_plots
from sim.report.figures.trial import trial_plots
from sim.report.network_views import has_network, with_bus_prices
from sim.report.style import RENT, Plot
from sim.report.views import has_periods


def plots_of(results: Record) -> Iterator[Plot]:
    if results.command == "paper":
        return _paper(results)
    if results.command == "experiment":
        return study_plots(results)
    if results.command == "trial":
        return trial_plots(results)
    if results.markets["price"].isna().all():
        return iter(())
    own, grid = _PLOTS[results.command](results), grid_plots(results)
    return itertools.chain(grid, own) if results.command == "clear" else itertools.chain(own, grid)


def _clear(results: Record) -> Iterator[Plot]:
    measures = auction.OUTCOMES | ({"congestion_rent": RENT} if has_network(results) else {})
    bars = auction.scheme_bars(results.markets, measures)
    yield Plot("schemes", "The same bids under each scheme", bars)
    if has_periods(results):
        yield from day_plots(results)
    else:
        yield stack_plot(results)
    caption = "Profit of the suppliers with most at stake; losses are red"
    yield Plot("profits", caption, auction.by_supplier(results.suppliers, "profit", r"Profit (\$)"))
    yield transfers_plot(results)


def transfers_plot(results: Record) -> Plot:
    return Plot(
        "side-payments",
        "Who pays whom besides the price: red pays, blue receives",
        auction.by_supplier(results.suppliers, "side_payment", r"Side payment (\$)"),
    )


def _last_auction(results: Record) -> "pd.Series[Any]":
    """The row of `markets` for the last round, under the first scheme with the least bid cost."""
    markets = results.markets[results.markets["round"] == results.markets["round"].max()]
    outcome: pd.Series[Any] = markets.iloc[int(markets["bid_cost"].argmin())]
    return outcome


def _part_of(table: pd.DataFrame, outcome: "pd.Series[Any]") -> pd.DataFrame:
    return table.loc[table["scheme"].eq(outcome["scheme"]) & table["round"].eq(outcome["round"])]


def stack_plot(results: Record) -> Plot:
    outcome, entries = _last_auction(results), results.settings["scenario"]["suppliers"]
    capacity = np.repeat(
        [each["capacity"] for each in entries], [each["count"] for each in entries]
    )
    suppliers = with_bus_prices(_part_of(results.suppliers, outcome), results.prices)
    figure = auction.bid_stack(suppliers, capacity, outcome)
    return Plot(
        "bid-stack", f"The bids, the dispatch, and the price under {outcome['scheme']}", figure
    )


def hourly_plot(results: Record) -> Plot:
    latest = results.prices[results.prices["round"] == results.prices["round"].max()]
    return Plot("hourly-prices", f"Prices by hour{_as_mean(results)}", day.hourly_prices(latest))


def _as_mean(results: Record) -> str:
    return ": the mean over the buses, weighted by demand" * has_network(results)


def day_plots(results: Record) -> Iterator[Plot]:
    outcome = _last_auction(results)
    yield hourly_plot(results)
    dispatch, hourly, suppliers = (
        _part_of(table, outcome) for table in (results.dispatch, results.prices, results.suppliers)
    )
    yield Plot("dispatch", "Who produces, hour by hour", day.stacked_dispatch(dispatch))
    is_free = dispatch["supplier"].isin(suppliers.loc[suppliers["true_cost"] == 0, "supplier"])
    chart = day.commitment_chart(dispatch if is_free.all() else dispatch[~is_free])
    yield Plot("commitment", "When each unit is on, of those that have costs", chart)
    caption = "Who would lose money at marginal prices"
    yield Plot("losses", caption, day.marginal_losses(dispatch, hourly, suppliers))


def _sweep(results: Record) -> Iterator[Plot]:
    markets = results.markets
    yield Plot("prices", f"Price against demand{_as_mean(results)}", prices.price_curves(markets))
    if has_network(results):
        yield Plot("rent", "Congestion rent against demand", prices.congestion_rent(markets))
    wasteful = markets[markets.groupby("scheme")["efficiency_loss"].transform("max") > 0]
    if len(wasteful):
        caption = "Cost of the dispatch above the least, for the schemes that depart from it"
        yield Plot("efficiency", caption, prices.cost_increase(wasteful))


def _simulate(results: Record) -> Iterator[Plot]:
    yield Plot(
        "prices",
        "Price, payments and profit over time",
        history.prices_and_profits(results.markets, has_network(results)),
    )
    yield Plot("bids", "Bids over time", history.bids(results.suppliers))


def _deviate(results: Record) -> Iterator[Plot]:
    caption = "What one supplier or firm can gain by changing its bid"
    yield Plot("gains", caption, gaming.largest_gains(results.deviations))
    caption = "Profit over the bids of the supplier that gains most under each scheme"
    yield Plot("heat-maps", caption, gaming.heat_maps(results.landscapes, results.deviations))


def _equilibrium(results: Record) -> Iterator[Plot]:
    caption = "Outcomes of strategic bidding beside those of truthful bidding"
    yield Plot("equilibria", caption, gaming.equilibrium_outcomes(results.equilibria))


def _paper(results: Record) -> Iterator[Plot]:
    captions = [
        "Prices in Scarf's market, at demand steps of 0.5",
        "Cost of PD's dispatch above the least cost",
        "Prices from demand 70 to 90, at steps of 0.05",
        "Prices in the two-unit market, at steps of 0.01",
    ]
    for number, caption in enumerate(captions, start=1):
        name, draw = f"figure{number}", prices.cost_increase if number == 2 else prices.price_curves
        yield Plot(name, f"Figure {number}. {caption}", draw(results[name]))


_PLOTS = {
    "clear": _clear,
    "sweep": _sweep,
    "simulate": _simulate,
    "deviate": _deviate,
    "equilibrium": _equilibrium,
}
