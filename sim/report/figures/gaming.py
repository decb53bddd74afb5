"""Deviations and equilibria."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.colors import TwoSlopeNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from market import Bid
from market.support.arrays import Floats
from sim.records.record import Record
from sim.report.figures.auction import scheme_bars
from sim.report.participants import names_with_kinds, of_kind
from sim.report.style import (
    PRICE,
    SUBTITLE,
    canvas,
    legend_above,
    literal,
    palette,
    shorten_x_ticks,
)

_NOISE = 1e-9
_MARKS = (("o", 8, "white"), ("*", 15, "#F0E442"), ("D", 5, "#E69F00"))
_FEW_BIDS = 10


def largest_gains(deviations: pd.DataFrame) -> Figure:
    owners = deviations.drop_duplicates(["scheme", "owner"])
    table = owners.groupby("scheme", sort=False, as_index=False).agg(
        largest=("gain", "max"), mean=("gain", "mean")
    )
    return scheme_bars(table, {"largest": r"Largest gain (\$)", "mean": r"Mean gain (\$)"})


def heat_maps(results: Record, tried: Bid | None = None) -> Figure:
    """A participant's profit over its bids, in a panel for each scheme. With one f, a curve."""
    landscapes, deviations = results.landscapes, results.deviations
    names, buyers = names_with_kinds(results.suppliers), of_kind(results.suppliers, "buyer")
    is_buyer = landscapes["supplier"].isin(buyers["supplier"])
    truth = "True value" if is_buyer.all() else "True cost" + " or value" * bool(is_buyer.any())
    panels = landscapes.groupby(["scheme", "supplier"], sort=False)
    columns = min(panels.ngroups, 2 if panels.ngroups <= 4 else 3)
    rows = math.ceil(panels.ngroups / columns)
    figure, axes = canvas(
        rows, columns, height=0.5 + rows * 2.8, width=3 + 2 * columns + (columns < 3)
    )
    found = deviations.set_index(["scheme", "supplier"]).to_dict("index")
    units_owned = deviations.groupby("owner")["supplier"].nunique()
    for ax, (key, profits) in zip(axes, panels, strict=False):
        row = found[key]
        if is_curve := profits["startup_bid"].nunique() == 1:
            _curve(ax, profits, row)
        else:
            _heat_map(figure, ax, profits)
        bids = [
            (row["marginal_cost"], row["startup_cost"]),
            (row["best_marginal_bid"], row["best_startup_bid"]),
            tried,
        ]
        for label, style, bid in zip((truth, "Best bid", "Your bid"), _MARKS, bids, strict=True):
            if bid:
                _mark(ax, label, style, Bid(*bid), is_curve)
        title = literal(f"{key[0]}: {names[str(key[1])]}")
        if units_owned[row["owner"]] > 1:
            title += "\nits firm's profit, with its other\nunits at their best bids"
        ax.set_title(title, **SUBTITLE)
    for ax in axes[panels.ngroups :]:
        ax.set_visible(False)
    legend_above(figure, axes[0])
    return figure


def _curve(ax: Axes, profits: pd.DataFrame, found: Mapping[Any, Any]) -> None:
    best = pd.Series({found["best_marginal_bid"]: found["best_profit"]})
    curve = profits.set_index("marginal_bid")["profit"].combine_first(best).sort_index()
    # Profit jumps, so between a few bids a full line would claim too much.
    ax.plot(curve, ".:" if len(curve) <= _FEW_BIDS else ".-", ms=5, color="#2166AC")
    ax.axhline(0, color="black", lw=0.6)
    ax.set(xlabel=r"Bid b (\$/MWh)", ylabel=r"Profit (\$)")


def _heat_map(figure: Figure, ax: Axes, profits: pd.DataFrame) -> None:
    grid = profits.pivot(index="startup_bid", columns="marginal_bid", values="profit")
    # Gains and losses get scales of their own, or a deep loss would wash out a small gain.
    low, high = profits["profit"].min(), profits["profit"].max()
    reach = max(-low, high) or 1.0
    loss, gain = (end if abs(end) > _NOISE * reach else 0 for end in (min(low, 0), max(high, 0)))
    scale = TwoSlopeNorm(0, loss or -reach, gain or reach)
    edges = _edges(grid.columns.to_numpy()), _edges(grid.index.to_numpy())
    mesh = ax.pcolormesh(*edges, grid, cmap="RdBu", norm=scale, rasterized=True)
    bar = figure.colorbar(mesh, ticks=sorted({loss, 0, gain}))
    bar.ax.set_title(r"Profit (\$)", fontsize=9, loc="left", pad=9)
    bar.ax.yaxis.set_major_formatter("{x:,.3g}" if reach < 1000 else "{x:,.0f}")
    ax.set(xlabel=r"Marginal bid b (\$/MWh)", ylabel=r"Start-up bid f (\$)")


def _edges(bids: Floats) -> Floats:
    """Of the cells around these bids. The outer ones stop at the last bid, which may be a cap."""
    reach = 0.5 * (len(bids) == 1)
    return np.concatenate([[bids[0] - reach], (bids[:-1] + bids[1:]) / 2, [bids[-1] + reach]])


def _mark(ax: Axes, label: str, style: tuple[str, int, str], bid: Bid, on_axis: bool) -> None:
    marker, size, colour = style
    look: dict[str, Any] = {"markersize": size, "mfc": colour, "mec": "black", "clip_on": False}
    if on_axis:
        ax.axvline(bid.marginal, color="#888888", lw=0.8, zorder=1)
        look |= {"transform": ax.get_xaxis_transform(), "zorder": 3}
    ax.plot(bid.marginal, 0 if on_axis else bid.startup, marker, label=label, **look)


def equilibrium_outcomes(equilibria: pd.DataFrame, waste_label: str) -> Figure:
    measures = {
        "price": PRICE,
        "consumer_payment": r"Buyers pay (\$)",
        "efficiency_loss": waste_label,
    }
    truthful = equilibria.drop_duplicates("scheme")
    figure, axes = canvas(1, len(measures), height=1.5 + 0.4 * len(truthful), sharey=True)
    colours, cross = palette(truthful["scheme"]), {"marker": "|", "color": "black", "mew": 2}
    for ax, (column, label) in zip(axes, measures.items(), strict=True):
        shown = equilibria.drop_duplicates(["scheme", column])
        sns.stripplot(
            shown, x=column, y="scheme", hue="scheme", palette=colours, jitter=False, size=8, ax=ax
        )
        ax.plot(truthful[f"truthful_{column}"], range(len(truthful)), ls="", ms=16, **cross)
        ax.locator_params(axis="x", nbins=4)
        ax.set(xlabel=label, ylabel="", ylim=(len(truthful) - 0.5, -0.5))
    shorten_x_ticks(axes[1])
    axes[-1].xaxis.set_major_formatter(PercentFormatter(1))
    marks = [
        Line2D([], [], ls="", ms=12, marker="|", color="black", mew=2, label="Truthful bids"),
        Line2D([], [], ls="", ms=8, marker="o", color="grey", label="A solution"),
    ]
    figure.legend(handles=marks, loc="outside upper center", ncols=2, frameon=False)
    return figure
