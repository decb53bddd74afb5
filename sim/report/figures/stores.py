"""What each store holds, under the price at its bus."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sim.report.figures.auction import longest_bar
from sim.report.style import (
    HOUR,
    PRICE,
    SUBTITLE,
    canvas,
    legend_above,
    literal,
    scheme_lines,
    short_name,
    show_spikes,
)

MOST_STORES = 3
_LEVEL, _CHARGES, _DISCHARGES = "#117755", "#DCEBF7", "#FCE8CF"


def levels_and_prices(
    stores: Sequence[Mapping[str, Any]], dispatch: pd.DataFrame, prices: pd.DataFrame
) -> Figure:
    """`stores` are as in the scenario, `dispatch` is one scheme's, and `prices` every scheme's."""
    figure, axes = canvas(2, len(stores), height=5.2, sharex=True, height_ratios=[3, 2])
    for store, above, below in zip(stores, axes, axes[len(stores) :], strict=False):
        own, title = dispatch[dispatch["supplier"] == store["name"]], short_name(store["name"])
        faced = prices
        if "bus" in prices:
            faced = prices[prices["bus"] == store["bus"]]
            title += f", at {short_name(store['bus'])}"
        scheme_lines(above, faced, "period", "price")
        show_spikes(above, faced["price"])
        peaks = faced.groupby("scheme")["price"].max()  # a peak that all share is no spike
        if (top := longest_bar(peaks, factor=2)) < peaks.max():
            above.set(yscale="linear", ylim=(min(0, 1.05 * faced["price"].min()), top))
            title += "; spikes cut off"
        above.set_title(literal(title), **SUBTITLE)
        _level(below, store, own)
        for ax in (above, below):
            _shade_trades(ax, own, is_labelled=ax is below)
    axes[0].set_ylabel(PRICE)
    axes[len(stores)].set_ylabel("Level (MWh)")
    legend_above(figure, axes[0])
    keys = axes[len(stores)].get_legend_handles_labels()
    figure.legend(*keys, loc="outside lower center", ncols=4, frameon=False, fontsize=9)
    return figure


def _level(ax: Axes, store: Mapping[str, Any], own: pd.DataFrame) -> None:
    """A level is that at the end of its period."""
    ends, levels = [0.5, *(own["period"] + 0.5)], [store["initial_energy"], *own["level"]]
    ax.plot(ends, levels, color=_LEVEL, lw=2, label="Level", clip_on=False, zorder=3)
    ax.axhline(store["energy"], color=_LEVEL, lw=1, ls=":", label="Full")
    ax.set(xlabel=HOUR, xlim=(ends[0], ends[-1]), ylim=(0, 1.08 * store["energy"] or 1))
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True))


def _shade_trades(ax: Axes, own: pd.DataFrame, is_labelled: bool) -> None:
    net = own["quantity"].round(6)
    for label, when, shade in (("Buys", net < 0, _CHARGES), ("Sells", net > 0, _DISCHARGES)):
        spans = [(period - 0.5, 1) for period in own.loc[when, "period"]]
        style: dict[str, Any] = {"fc": shade, "zorder": 0, "label": label if is_labelled else None}
        ax.broken_barh(spans, (0, 1), transform=ax.get_xaxis_transform(), **style)
