"""A repeated market over time."""

import math

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sim.report.participants import of_kind
from sim.report.style import PRICE, canvas, legend_above, scheme_lines, show_spikes

MOST_POINTS = 200
_PAYMENTS = {"price": PRICE, "consumer_payment": r"Buyers pay (\$)"}


def prices_and_profits(markets: pd.DataFrame, measures: dict[str, str]) -> Figure:
    """`measures` are the labels, by column, of the panels below the price and the payment."""
    return _over_time(markets, _PAYMENTS | measures)


def recent_payments(markets: pd.DataFrame) -> Figure:
    """Small, to sit beside another figure."""
    return _over_time(markets, _PAYMENTS, width=6, height=1.65)


def bids(suppliers: pd.DataFrame) -> Figure:
    """Each kind has its own mean, since a buyer's b is a value, and only suppliers bid an f."""
    labels = {
        "marginal_bid": r"Mean marginal bid (\$/MWh)",
        "startup_bid": r"Mean start-up bid (\$)",
    }
    parts = [of_kind(suppliers, "supplier")]
    if "kind" in suppliers:
        labels = {
            "marginal_bid": r"Suppliers' mean b (\$/MWh)",
            "startup_bid": r"Suppliers' mean f (\$)",
        }
    for kind in ("buyer", "store"):
        if len(own := of_kind(suppliers, kind)):
            labels[kind] = rf"{kind.capitalize()}s' mean b (\$/MWh)"
            parts.append(own[["scheme", "round"]].assign(**{kind: own["marginal_bid"]}))
    return _over_time(pd.concat(parts, ignore_index=True), labels)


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
