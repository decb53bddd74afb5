"""A repeated market over time."""

import math

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sim.report.style import PRICE, RENT, canvas, legend_above, scheme_lines, show_spikes

MOST_POINTS = 200
_PAYMENTS = {"price": PRICE, "consumer_payment": r"Buyers pay (\$)"}


def prices_and_profits(markets: pd.DataFrame, with_rent: bool) -> Figure:
    labels = _PAYMENTS | {"total_profit": r"Suppliers' profit (\$)"}
    return _over_time(markets, labels | ({"congestion_rent": RENT} if with_rent else {}))


def recent_payments(markets: pd.DataFrame) -> Figure:
    """Small, to sit beside another figure."""
    return _over_time(markets, _PAYMENTS, width=6, height=1.65)


def bids(suppliers: pd.DataFrame) -> Figure:
    return _over_time(
        suppliers,
        {"marginal_bid": r"Mean marginal bid (\$/MWh)", "startup_bid": r"Mean start-up bid (\$)"},
    )


def _over_time(
    table: pd.DataFrame, labels: dict[str, str], width: float = 9, height: float = 2.6
) -> Figure:
    """Long runs are averaged over blocks of rounds."""
    block = math.ceil(table["round"].nunique() / MOST_POINTS)
    blocks = table.groupby(["scheme", (table["round"] - 1) // block], sort=False)
    means = blocks[["round", *labels]].mean().reset_index(level="scheme").reset_index(drop=True)
    figure, axes = canvas(len(labels), height=height * len(labels), width=width, sharex=True)
    for ax, (column, label) in zip(axes, labels.items(), strict=True):
        scheme_lines(ax, means, "round", column)
        show_spikes(ax, means[column])
        ax.set_ylabel(label)
    axes[-1].xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes[-1].set_xlabel("Round" if block == 1 else f"Round (means over {block:,} rounds)")
    legend_above(figure, axes[0])
    return figure
