"""One day, hour by hour."""

from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sim.report.network_views import mean_prices
from sim.report.participants import names_with_kinds
from sim.report.style import (
    HOUR,
    PRICE,
    SUBTITLE,
    UNSERVED,
    bulk_range,
    canvas,
    legend_above,
    literal,
    scheme_lines,
    show_spikes,
)

_MOST_STACKED, _MOST_CHARTED, _MOST_LOSERS = 10, 40, 20


def hourly_prices(prices: pd.DataFrame) -> Figure:
    prices = mean_prices(prices)
    bulk, has_reserve = bulk_range(prices["price"]), (prices["reserve_price"] > 0).any()
    panels = [("price", PRICE)] * (2 if bulk else 1)
    panels += [("reserve_price", r"Reserve (\$/MW)")] * int(has_reserve)
    figure, axes = canvas(len(panels), height=1.5 + 2.1 * len(panels), sharex=True)
    for ax, (column, label) in zip(axes, panels, strict=True):
        scheme_lines(ax, prices, "period", column)
        ax.set_ylabel(label)
    if bulk:
        show_spikes(axes[0], prices["price"])
        axes[1].set_ylim(bulk)
        axes[1].set_title("Close up, with spikes cut off", **SUBTITLE)
    axes[-1].xaxis.set_major_locator(MaxNLocator(integer=True))
    axes[-1].set_xlabel(HOUR)
    legend_above(figure, axes[0])
    return figure


def _by_period(dispatch: pd.DataFrame, column: str) -> pd.DataFrame:
    """A row for each unit that runs, those with most output first."""
    table = dispatch.pivot(index="supplier", columns="period", values=column).astype(float)
    sizes = dispatch.assign(quantity=dispatch["quantity"].abs())
    totals = sizes.groupby("supplier")[["quantity", "committed"]].sum()
    output = totals.loc[totals.any(axis="columns"), "quantity"]
    return table.loc[output.sort_values(ascending=False, kind="stable").index]


def stacked_dispatch(
    dispatch: pd.DataFrame, prices: pd.DataFrame, suppliers: pd.DataFrame
) -> Figure:
    """What buyers take, and what stores charge, hangs below zero."""
    output = _by_period(dispatch, "quantity").rename(index=names_with_kinds(suppliers))
    layers = [
        (literal(str(name)), rows)
        for name, rows in output.head(_MOST_STACKED).groupby(level=0, sort=False)
    ]
    colours = list(sns.color_palette("colorblind", len(layers)))
    if len(rest := output.iloc[_MOST_STACKED:]):
        layers.append((f"{len(rest)} others", rest))
        colours.append("#DDDDDD")
    figure, (ax,) = canvas()
    hours, (top, bottom) = output.columns, np.zeros((2, output.shape[1]))
    keys: list[tuple[Any, str]] = []
    for (name, rows), colour in zip(layers, colours, strict=True):
        made, taken = rows.clip(lower=0).sum(), rows.clip(upper=0).sum()
        keys.append((ax.bar(hours, made, 1, top, color=colour, ec="white", lw=0.4), name))
        if taken.any():
            ax.bar(hours, taken, 1, bottom, color=colour, ec="white", lw=0.4)
        top, bottom = top + made.to_numpy(), bottom + taken.to_numpy()
    if "unserved" in prices and prices["unserved"].any():
        unserved = prices.groupby("period")["unserved"].sum()
        keys.append((ax.bar(hours, unserved, 1, top, **UNSERVED), "Unserved"))
    if "kind" in suppliers or "unserved" in prices:
        demand, edges = prices.groupby("period")["demand"].sum(), np.arange(len(hours) + 1) + 0.5
        keys.append((ax.stairs(demand, edges, baseline=None, color="black", lw=1.5), "Firm demand"))
        ax.axhline(0, color="black", lw=0.6)
        ax.use_sticky_edges = False
    figure.legend(*zip(*keys[::-1], strict=True), loc="outside right center", frameon=False)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel=HOUR, ylabel="Output (MW)" + "; purchases below 0" * bool(bottom.any()))
    ax.margins(x=0)
    return figure


def commitment_chart(dispatch: pd.DataFrame) -> Figure:
    """Of a large fleet, the units that start or stop come first."""
    on, output = _by_period(dispatch, "committed") > 0, _by_period(dispatch, "quantity")
    chosen = on.all(axis="columns").sort_values(kind="stable").index[:_MOST_CHARTED]
    shown = output[output.index.isin(chosen)].where(on)
    figure, (ax,) = canvas(height=1.3 + 0.19 * max(8, len(shown)))
    sns.heatmap(
        shown.rename(index=literal),
        cmap="crest",
        vmin=0,
        linewidths=0.5,
        yticklabels=True,
        cbar_kws={"label": "Output (MW)"},
        ax=ax,
    )
    ax.grid(False)
    ax.tick_params(axis="y", rotation=0, labelsize=8)
    ax.set(xlabel=HOUR, ylabel="")
    if len(shown) < len(output):
        ax.set_title(f"{len(shown)} of the {len(output)} units that run", **SUBTITLE)
    return figure


def marginal_losses(
    dispatch: pd.DataFrame, prices: pd.DataFrame, suppliers: pd.DataFrame
) -> Figure:
    if "bus" in prices:
        dispatch = dispatch.merge(suppliers[["supplier", "bus"]])
    paid = dispatch.merge(prices, on=["bus", "period"] if "bus" in prices else "period")
    revenue = paid["quantity"] * paid["marginal_price"]
    revenue += paid["reserve"] * paid["marginal_reserve_price"]
    costs = suppliers.set_index("supplier")["true_cost"]
    losses = costs - revenue.groupby(paid["supplier"]).sum()
    turnover = costs.abs() + revenue.abs().groupby(paid["supplier"]).sum()
    losses = losses[losses > 1e-9 * turnover]
    shown = losses.nlargest(_MOST_LOSERS).rename(index=names_with_kinds(suppliers))
    figure, (ax,) = canvas(height=1.3 + 0.25 * max(3, len(shown)))
    ax.barh([literal(name) for name in shown.index], shown, color="#B2182B")
    ax.invert_yaxis()
    ax.set_xlabel(r"Loss over the day (\$)")
    who = "Participants" if "kind" in suppliers else "Units"
    ax.set_title(rf"{who} with a loss: {len(losses)}, \${losses.sum():,.2f} in all", **SUBTITLE)
    return figure
