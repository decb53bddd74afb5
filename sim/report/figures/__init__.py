"""The figures of each command."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from sim.records.record import Record
from sim.report.figures import auction, day, gaming, history, prices, stores
from sim.report.figures.money import who_pays_whom
from sim.report.figures.network import grid_plots
from sim.report.figures.stack import bid_stack
from sim.report.figures.study import study_plots
from sim.report.figures.trial import trial_plots
from sim.report.money import receipts
from sim.report.network_views import has_network, with_bus_prices
from sim.report.participants import Sides, of_kind, with_consumption
from sim.report.style import RENT, UNSERVED_ENERGY, WELFARE, Plot
from sim.report.views import has_periods

_SWEPT = {
    "congestion_rent": ("rent", "Congestion rent"),
    "welfare": ("welfare", "Welfare, in which firm demand has no value,"),
    "unserved": ("unserved", "Unserved energy"),
}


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
    measures = auction.OUTCOMES | {"total_profit": Sides.of(results).profit_label}
    measures |= {"congestion_rent": RENT} if has_network(results) else {}
    bars = auction.scheme_bars(results.markets, measures)
    yield Plot("schemes", "The same bids under each scheme", bars)
    if has_periods(results):
        yield from day_plots(results)
    else:
        yield stack_plot(results)
    who = "those" if "kind" in results.suppliers else "the suppliers"
    caption = f"Profit of {who} with most at stake; losses are red"
    yield Plot("profits", caption, auction.by_supplier(results.suppliers, "profit", r"Profit (\$)"))
    yield from payment_plots(results)


def payment_plots(results: Record) -> Iterator[Plot]:
    if "kind" in results.suppliers or "unserved" in results.prices:
        caption = "Who pays whom in all, side payments included"
        yield Plot("who-pays-whom", caption, who_pays_whom(receipts(results)))
    yield Plot(
        "side-payments",
        "Who pays whom besides the price: red pays, blue receives",
        auction.by_supplier(results.suppliers, "side_payment", r"Side payment (\$)"),
    )


def _last_auction(results: Record) -> "pd.Series[Any]":
    """The row of `markets` for the last round, under the first scheme that is best as bid."""
    markets = results.markets[results.markets["round"] == results.markets["round"].max()]
    buyers = of_kind(results.suppliers, "buyer").merge(markets[["scheme", "round"]])
    values = -(buyers["marginal_bid"] * buyers["quantity"]).groupby(buyers["scheme"]).sum()
    net_cost = markets["bid_cost"] - values.reindex(markets["scheme"], fill_value=0).to_numpy()
    if lost_load := _value_of_lost_load(results):
        net_cost += lost_load * markets["unserved"]
    outcome: pd.Series[Any] = markets.iloc[int(net_cost.argmin())]
    return outcome


def _value_of_lost_load(results: Record) -> float | None:
    """If load may be shed."""
    scenario = results.settings["scenario"]
    return float(scenario["value_of_lost_load"]) if "unserved" in results.prices else None


def _part_of(table: pd.DataFrame, outcome: "pd.Series[Any]") -> pd.DataFrame:
    return table.loc[table["scheme"].eq(outcome["scheme"]) & table["round"].eq(outcome["round"])]


def stack_plot(results: Record) -> Plot:
    outcome, scenario = _last_auction(results), results.settings["scenario"]
    bids = with_bus_prices(_part_of(results.suppliers, outcome), results.prices)
    capacity = [each["capacity"] for each in scenario["suppliers"] for _ in range(each["count"])]
    capacity += [np.max(each["quantity"]) for each in scenario.get("buyers", [])]
    # In one period, a store offers no more than it can spare: what it sells will do.
    capacity += of_kind(bids, "store")["quantity"].clip(lower=0).tolist()
    figure = bid_stack(bids.assign(capacity=capacity), outcome, _value_of_lost_load(results))
    return Plot(
        "bid-stack", f"The bids, the dispatch, and the price under {outcome['scheme']}", figure
    )


def hourly_plot(results: Record) -> Plot:
    latest = _latest(with_consumption(results))
    return Plot("hourly-prices", f"Prices by hour{_as_mean(results)}", day.hourly_prices(latest))


def _as_mean(results: Record) -> str:
    weight = Sides.of(results).weight
    return f": the mean over the buses, weighted by {weight}" * has_network(results)


def _latest(table: pd.DataFrame) -> pd.DataFrame:
    last: int = table["round"].max()
    return table[table["round"] == last]


def store_plots(results: Record, only: str | None = None) -> Iterator[Plot]:
    """Of the stores that charge most, or of the `only` one named."""
    if "level" not in results.dispatch or not has_periods(results):
        return
    outcome = _last_auction(results)
    dispatch = _part_of(results.dispatch, outcome)
    charged = dispatch.groupby("supplier")["charge"].sum()
    listed = [
        each for each in results.settings["scenario"]["stores"] if only in (None, each["name"])
    ]
    if shown := sorted(listed, key=lambda each: -charged[each["name"]])[: stores.MOST_STORES]:
        caption = f"The price that a store faces, and its level under {outcome['scheme']}"
        if len(shown) < len(listed):
            caption += f": the {len(shown)} of {len(listed):,} that charge most"
        figure = stores.levels_and_prices(shown, dispatch, _latest(results.prices))
        yield Plot("stores", caption, figure)


def day_plots(results: Record) -> Iterator[Plot]:
    outcome = _last_auction(results)
    yield hourly_plot(results)
    dispatch, hourly, suppliers = (
        _part_of(table, outcome) for table in (results.dispatch, results.prices, results.suppliers)
    )
    caption = f"Who produces{' and who buys' * ('kind' in suppliers)}, hour by hour"
    yield Plot("dispatch", caption, day.stacked_dispatch(dispatch, hourly, suppliers))
    yield from store_plots(results)
    units = of_kind(suppliers, "supplier")
    costly = units[units["true_cost"] != 0]
    charted = dispatch[dispatch["supplier"].isin((costly if len(costly) else units)["supplier"])]
    if charted["committed"].any():  # stores alone may serve a day
        caption = "When each unit is on, of those that have costs"
        yield Plot("commitment", caption, day.commitment_chart(charted))
    caption = "Who would lose money at marginal prices"
    yield Plot("losses", caption, day.marginal_losses(dispatch, hourly, suppliers))


def _sweep(results: Record) -> Iterator[Plot]:
    markets, sides = results.markets, Sides.of(results)
    caption = f"Price against {sides.demand}{_as_mean(results)}"
    yield Plot("prices", caption, prices.price_curves(markets))
    for column, label in _further_measures(results).items():
        name, subject = _SWEPT[column]
        figure = prices.against_demand(markets, column, label)
        yield Plot(name, f"{subject} against {sides.demand}", figure)
    wasteful = markets[markets.groupby("scheme")["efficiency_loss"].transform("max") > 0]
    if len(wasteful):
        caption = "Cost of the dispatch above the least, for the schemes that depart from it"
        if sides.demand_responds:
            caption = "Welfare lost, for the schemes that depart from the efficient schedule"
        yield Plot("efficiency", caption, prices.cost_increase(wasteful, sides.waste_label))


def _further_measures(results: Record) -> dict[str, str]:
    """The labels of the columns of `markets` that say something only in some kinds of market."""
    measures = [
        ("congestion_rent", RENT, has_network(results)),
        ("welfare", WELFARE, "kind" in results.suppliers),
        ("unserved", UNSERVED_ENERGY, "unserved" in results.prices),
    ]
    return {column: label for column, label, is_there in measures if is_there}


def _simulate(results: Record) -> Iterator[Plot]:
    measures = {"total_profit": Sides.of(results).profit_label} | _further_measures(results)
    figure = history.prices_and_profits(results.markets, measures)
    yield Plot("prices", "Price, payments and profit over time", figure)
    yield Plot("bids", "Bids over time", history.bids(results.suppliers))


def _deviate(results: Record) -> Iterator[Plot]:
    who = "participant" if "kind" in results.suppliers else "supplier"
    caption = f"What one {who} or firm can gain by changing its bid"
    yield Plot("gains", caption, gaming.largest_gains(results.deviations))
    caption = f"Profit over the bids of the {who} that gains most under each scheme"
    yield Plot("heat-maps", caption, gaming.heat_maps(results))


def _equilibrium(results: Record) -> Iterator[Plot]:
    caption = "Outcomes of strategic bidding beside those of truthful bidding"
    figure = gaming.equilibrium_outcomes(results.equilibria, Sides.of(results).waste_label)
    yield Plot("equilibria", caption, figure)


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
