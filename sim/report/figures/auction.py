"""The outcome of one auction, scheme by scheme."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from market.support.arrays import Floats
from sim.report.style import (
    FEWEST_FOR_A_SPIKE,
    PRICE,
    canvas,
    colour,
    legend_above,
    literal,
    palette,
    short_number,
)

_MOST_SUPPLIERS = 25


OUTCOMES = {
    "price": PRICE,
    "total_profit": r"Suppliers' profit (\$)",
    "external_uplift": r"Outside uplift (\$)",
    "lost_opportunity": r"Lost opportunity (\$)",
}


def scheme_bars(markets: pd.DataFrame, measures: Mapping[str, str] = OUTCOMES) -> Figure:
    """A panel for each of the `measures`, which maps columns to labels."""
    height, width = 1.2 + 0.35 * len(markets), max(9, 2.25 * len(measures))
    figure, axes = canvas(1, len(measures), height, width, sharey=True)
    colours = palette(markets["scheme"])
    for ax, (column, label) in zip(axes, measures.items(), strict=True):
        values = markets[column].astype(float)
        shown = markets.assign(length=values.clip(upper=_longest_bar(values)))
        sns.barplot(
            shown, x="length", y="scheme", hue="scheme", palette=colours, saturation=1, ax=ax
        )
        for place, (value, length) in enumerate(zip(values, shown["length"], strict=True)):
            ax.annotate(
                "→ " * (value > length) + short_number(value), (length, place), fontsize=9,
                xytext=(-3 if value < 0 else 3, 0), textcoords="offset points",
                ha="right" if value < 0 else "left", va="center",
            )  # fmt: skip
        low, high = min(0, shown["length"].min()), max(0, shown["length"].max())
        room = (0.9 if values.max() > high else 0.5) * (high - low) or 1
        ax.set_xlim(low - room * (low < 0), high + room)
        ax.locator_params(axis="x", nbins=3)
        ax.xaxis.set_major_formatter(EngFormatter(sep="") if high >= 10_000 else "{x:g}")
        ax.set(xlabel=label, ylabel="")
    return figure


def _longest_bar(values: "pd.Series[float]") -> float:
    """A lone spike is cut short, so that it does not flatten the other bars."""
    top, second = values.nlargest(2).iloc[[0, -1]]
    is_spike = len(values) >= FEWEST_FOR_A_SPIKE and 0 < 4 * second < top
    return float(1.5 * second if is_spike else top)


def by_supplier(suppliers: pd.DataFrame, column: str, label: str) -> Figure:
    """An amount of money, for those that run or are paid, and have most at stake."""
    active = suppliers.loc[suppliers["committed"] | (suppliers[column] != 0), "supplier"]
    amounts = suppliers.pivot(index="supplier", columns="scheme", values=column)
    amounts = amounts.loc[active.unique(), suppliers["scheme"].unique()]
    largest = amounts.abs().max(axis="columns").nlargest(_MOST_SUPPLIERS).index
    shown = amounts[amounts.index.isin(largest)]
    figure, (ax,) = canvas(height=1.2 + 0.3 * len(shown))
    reach = float(shown.abs().to_numpy().max()) or 1.0
    sns.heatmap(
        shown.rename(index=literal, columns=literal),
        annot=shown.map(short_number).to_numpy(),
        fmt="",
        annot_kws={"fontsize": 8},
        cmap="RdBu",
        vmin=-reach,
        vmax=reach,
        linewidths=1,
        yticklabels=True,
        cbar_kws={"label": label},
        ax=ax,
    )
    ax.grid(False)
    ax.tick_params(axis="y", rotation=0)
    ax.tick_params(axis="x", rotation=0 if shown.shape[1] <= 8 else 45)
    ax.set(xlabel="", ylabel="")
    return figure


def bid_stack(suppliers: pd.DataFrame, capacity: Floats, outcome: "pd.Series[Any]") -> Figure:
    """The bids of one period in merit order, filled as far as they are dispatched.

    `suppliers` has a column `bus_price` on a network.
    """
    units = suppliers.assign(capacity=capacity, idle=suppliers["quantity"] == 0)[capacity > 0]
    average = units["marginal_bid"] + units["startup_bid"] / units["capacity"]
    units = units.assign(average=average).sort_values(["average", "idle"])
    left, shade = units["capacity"].cumsum() - units["capacity"], colour(outcome["scheme"])
    figure, (ax,) = canvas(height=3.3, width=6)
    layers: list[tuple[str, str, str, dict[str, Any]]] = [
        ("Bid b + f/k", "capacity", "average", {"fc": "#E8E8E8"}),
        ("Dispatched", "quantity", "average", {"fc": shade, "alpha": 0.55}),
        ("Bid b", "capacity", "marginal_bid", {"fc": "none", "ec": "#555555"}),
    ]
    for label, width, height, style in layers:
        x, y = np.array([left, left + units[width]]), np.array([0 * left, units[height]])
        corners = np.stack([x[[0, 1, 1, 0]].T, y[[0, 0, 1, 1]].T], axis=-1)
        outline: dict[str, Any] = {"ec": "white", "lw": 0.6 if len(units) < 100 else 0.1, **style}
        ax.add_collection(PolyCollection(corners.tolist(), label=label, **outline))
    if "bus_price" in units:
        prices, right = units["bus_price"], left + units["capacity"]
        ax.hlines(prices, left, right, color="black", lw=1.4, label="Price at its bus")
    else:
        prices, label = pd.Series([outcome["price"]]), f"Price {short_number(outcome['price'])}"
        ax.axhline(outcome["price"], color="black", lw=1.4, label=label)
    ax.axvline(outcome["demand"], color="black", lw=1, ls=":", label="Demand")
    ax.set(xlabel="Capacity in merit order (MW)", ylabel=r"\$/MWh", xlim=(0, capacity.sum()))
    top = max(prices.max(), units.loc[~units["idle"], "average"].max())
    bottom = min(0, prices.min(), units["marginal_bid"].min())
    ax.set_ylim(bottom, min(3 * abs(top), 1.1 * max(top, average.max(), 0)) or 1)
    legend_above(figure, ax)
    return figure
