"""The outcome of one auction, scheme by scheme."""

from collections.abc import Mapping

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from sim.report.participants import names_with_kinds
from sim.report.style import (
    FEWEST_FOR_A_SPIKE,
    PRICE,
    canvas,
    literal,
    palette,
    short_number,
    shorten_x_ticks,
)

_MOST_SUPPLIERS = 25
_FEWEST_FOR_TWO_SPIKES = 10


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
        shown = markets.assign(length=values.clip(upper=longest_bar(values)))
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
        ax.set_xlim(low - room * (low < 0) * (1 + len(short_number(low)) // 6), high + room)
        ax.locator_params(axis="x", nbins=3)
        ax.xaxis.set_major_formatter("{x:g}")
        shorten_x_ticks(ax)
        ax.set(xlabel=label, ylabel="")
    return figure


def longest_bar(values: "pd.Series[float]", factor: float = 4) -> float:
    """A lone spike, or two among many, is cut short, so that it does not flatten the other bars."""
    tops = values.nlargest(3).tolist()
    for spikes, fewest in ((2, _FEWEST_FOR_TWO_SPIKES), (1, FEWEST_FOR_A_SPIKE)):
        if values.count() >= fewest and 0 < factor * tops[spikes] < tops[spikes - 1]:
            return float(1.5 * tops[spikes])
    return float(values.max())


def by_supplier(suppliers: pd.DataFrame, column: str, label: str) -> Figure:
    """An amount of money, for those that run or are paid, and have most at stake."""
    active = suppliers.loc[suppliers["committed"] | (suppliers[column] != 0), "supplier"]
    amounts = suppliers.pivot(index="supplier", columns="scheme", values=column)
    amounts = amounts.loc[active.unique(), suppliers["scheme"].unique()]
    largest = amounts.abs().max(axis="columns").nlargest(_MOST_SUPPLIERS).index
    shown = amounts[amounts.index.isin(largest)]
    shown = shown.rename(index=names_with_kinds(suppliers))
    is_crowded = shown.shape[1] > 8
    width = max(9, 2.2 + 0.6 * shown.shape[1])
    figure, (ax,) = canvas(height=1.2 + 0.6 * is_crowded + 0.3 * len(shown), width=width)
    reach = longest_bar(shown.abs().max()) or 1.0
    beyond = "both" if (shown.abs() > reach).any(axis=None) else "neither"
    sns.heatmap(
        shown.rename(index=literal, columns=literal),
        annot=shown.map(short_number).to_numpy(),
        fmt="",
        annot_kws={"fontsize": 8},
        cmap="RdBu",
        vmin=-reach,
        vmax=reach,
        linewidths=1,
        xticklabels=True,
        yticklabels=True,
        cbar_kws={"label": label, "extend": beyond, "pad": 0.02, "format": "{x:,.9g}"},
        ax=ax,
    )
    ax.grid(False)
    ax.tick_params(axis="y", rotation=0)
    slanted = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"}
    for name in ax.get_xticklabels():
        name.set(**slanted if is_crowded else {"rotation": 0})
    ax.set(xlabel="", ylabel="")
    return figure
