"""A repeated market over time."""

import math

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sim.report.style import PRICE, canvas, legend_above, scheme_lines, show_spikes

_MOST_POINTS = 200


def prices_and_profits(markets: pd.DataFrame) -> Figure:
    return _over_time(markets, {"price": PRICE, "total_profit": r"Suppliers' profit (\$)"})


def bids(suppliers: pd.DataFrame) -> Figure:
    return _over_time(
        suppliers,
        {"marginal_bid": r"Mean marginal bid (\$/MWh)", "startup_bid": r"Mean start-up bid (\$)"},
    )


def _over_time(table: pd.DataFrame, labels: dict[str, str]) -> Figure:
    """Long runs are averaged over blocks of rounds."""
    block = math.ceil(table["round"].nunique() / _MOST_POINTS)
    blocks = table.groupby(["scheme", (table["round"] - 1) // block], sort=False)
    means = blocks[["round", *labels]].mean().reset_index(level="scheme").reset_index(drop=True)
    figure, axes = canvas(len(labels), height=2.9 * len(labels), sharex=True)
    for ax, (column, label) in zip(axes, labels.items(), strict=True):
        scheme_lines(ax, means, "round", column)
        show_spikes(ax, means[column])
        ax.set_ylabel(label)
    axes[-1].xaxis.set_major_locator(MaxNLocator(integer=True))
    axes[-1].set_xlabel("Round" if block == 1 else f"Round (means over {block:,} rounds)")
    legend_above(figure, axes[0])
    return figure
