"""The outcome of one auction, scheme by scheme."""

from collections.abc import Mapping

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from sim.report.style import PRICE, canvas, literal, palette

_MOST_SUPPLIERS = 25


OUTCOMES = {
    "price": PRICE,
    "total_profit": r"Suppliers' profit (\$)",
    "external_uplift": r"Outside uplift (\$)",
    "lost_opportunity": r"Lost opportunity (\$)",
}


def scheme_bars(markets: pd.DataFrame, measures: Mapping[str, str] = OUTCOMES) -> Figure:
    """A panel for each of the `measures`, which maps columns to labels."""
    figure, axes = canvas(1, len(measures), height=1.2 + 0.35 * len(markets), sharey=True)
    colours = palette(markets["scheme"])
    for ax, (column, label) in zip(axes, measures.items(), strict=True):
        sns.barplot(
            markets, x=column, y="scheme", hue="scheme", palette=colours, saturation=1, ax=ax
        )
        for bars in ax.containers:
            ax.bar_label(bars, fmt=_short, padding=3, fontsize=9)
        low, high = min(0, markets[column].min()), max(0, markets[column].max())
        room = 0.5 * (high - low) or 1
        ax.set_xlim(low - room * (low < 0), high + room)
        ax.locator_params(axis="x", nbins=3)
        ax.xaxis.set_major_formatter(EngFormatter(sep="") if high >= 10_000 else "{x:g}")
        ax.set(xlabel=label, ylabel="")
    return figure


def supplier_profits(suppliers: pd.DataFrame) -> Figure:
    """Of the suppliers that run or are paid under some scheme, those with most at stake."""
    active = suppliers.loc[suppliers["committed"] | (suppliers["profit"] != 0), "supplier"]
    profits = suppliers.pivot(index="supplier", columns="scheme", values="profit")
    profits = profits.loc[active.unique(), suppliers["scheme"].unique()]
    largest = profits.abs().max(axis="columns").nlargest(_MOST_SUPPLIERS).index
    shown = profits[profits.index.isin(largest)]
    figure, (ax,) = canvas(height=1.2 + 0.3 * len(shown))
    reach = float(shown.abs().to_numpy().max()) or 1.0
    sns.heatmap(
        shown.rename(index=literal, columns=literal),
        annot=shown.map(_short).to_numpy(),
        fmt="",
        annot_kws={"fontsize": 8},
        cmap="RdBu",
        vmin=-reach,
        vmax=reach,
        linewidths=1,
        yticklabels=True,
        cbar_kws={"label": r"Profit (\$)"},
        ax=ax,
    )
    ax.grid(False)
    ax.tick_params(axis="y", rotation=0)
    ax.set(xlabel="", ylabel="")
    return figure


def _short(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value + 0.0:.4g}"
