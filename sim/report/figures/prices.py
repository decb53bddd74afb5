"""Prices and costs against demand."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from sim.report.style import (
    DEMAND,
    PRICE,
    bulk_range,
    canvas,
    legend_above,
    scheme_lines,
    show_spikes,
)


def price_curves(markets: pd.DataFrame) -> Figure:
    """Where there are spikes, a second panel shows the prices beneath them."""
    bulk = bulk_range(markets["price"])
    figure, axes = canvas(2, height=6.6, sharex=True) if bulk else canvas()
    for ax in axes:
        scheme_lines(ax, markets, "demand", "price")
        ax.set_ylabel(PRICE)
    if bulk:
        show_spikes(axes[0], markets["price"])
        axes[0].set_title("All prices", loc="left", fontsize=10)
        axes[1].set_title("Close-up, with the spikes cut off", loc="left", fontsize=10)
        axes[1].set_ylim(*bulk)
    axes[-1].set_xlabel(DEMAND)
    legend_above(figure, axes[0])
    return figure


def cost_increase(markets: pd.DataFrame) -> Figure:
    figure, (ax,) = canvas(height=3.6)
    scheme_lines(ax, markets, "demand", "efficiency_loss")
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.set(xlabel=DEMAND, ylabel="True cost above the least")
    legend_above(figure, ax)
    return figure
