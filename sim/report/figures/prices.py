"""Prices and costs against demand."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from sim.report.style import (
    DEMAND,
    PRICE,
    SUBTITLE,
    bulk_range,
    canvas,
    legend_above,
    literal,
    scheme_lines,
    show_spikes,
)

_STRIP = 0.85  # inches


def price_curves(markets: pd.DataFrame, marked_demand: float | None = None) -> Figure:
    """Where there are spikes, strips below show each scheme's prices beneath them."""
    bulk, by_scheme = bulk_range(markets["price"]), markets.groupby("scheme", sort=False)
    strips = by_scheme.ngroups if bulk else 0
    figure, (together, *apart) = canvas(
        1 + strips, height=3.8 + _STRIP * strips, sharex=True, height_ratios=[3] + [_STRIP] * strips
    )
    scheme_lines(together, markets, "demand", "price")
    together.set_ylabel(PRICE)
    if bulk:
        show_spikes(together, markets["price"])
        apart[0].set_title(r"Each scheme close up, with spikes cut off (\$/MWh)", **SUBTITLE)
    for ax, (scheme, rows) in zip(apart, by_scheme, strict=False):
        scheme_lines(ax, rows, "demand", "price", width=1.1)
        ax.set_ylim(bulk)
        ax.set_ylabel(literal(str(scheme)), rotation=0, ha="right", va="center")
    for ax in figure.axes if marked_demand is not None else []:
        ax.axvline(marked_demand or 0, color="#222222", linewidth=1, linestyle=":")
    figure.axes[-1].set_xlabel(DEMAND)
    legend_above(figure, together)
    return figure


def against_demand(markets: pd.DataFrame, column: str, label: str) -> Figure:
    figure, (ax,) = canvas(height=3.6)
    scheme_lines(ax, markets, "demand", column)
    ax.set(xlabel=DEMAND, ylabel=label)
    legend_above(figure, ax)
    return figure


def cost_increase(markets: pd.DataFrame, label: str = "True cost above the least") -> Figure:
    figure = against_demand(markets, "efficiency_loss", label)
    figure.axes[0].yaxis.set_major_formatter(PercentFormatter(1))
    return figure
