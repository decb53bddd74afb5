"""Prices as colours, on one scale for all the schemes that are compared."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from market.support.arrays import Floats
from sim.report.style import (
    FEWEST_FOR_A_SPIKE,
    HOUR,
    PRICE,
    SUBTITLE,
    canvas,
    literal,
    short_name,
)

_NARROWEST = 0.1  # of the prices' size; a few cents must not look like the whole scale
_MANY_BUSES, _TAIL = 200, 0.02
_ROW, _TALLEST = 0.115, 18  # inches: for a name to be read, and for the figure


class PriceScale:
    NO_PRICE = "#E4E4E4"

    def __init__(self, prices: pd.DataFrame) -> None:
        """A few buses among many, or one scheme's spike, would leave the rest in one colour."""
        by_scheme = prices.groupby("scheme")["price"]
        tail = _TAIL * (prices["bus"].nunique() > _MANY_BUSES)
        lows, highs = by_scheme.quantile(tail).dropna(), by_scheme.quantile(1 - tail).dropna()
        low, high = lows.min(), highs.max()
        if len(highs) >= FEWEST_FOR_A_SPIKE and (usual := (highs - lows).median()) > 0:
            low = lows[lows >= lows.median() - usual].min()
            high = highs[highs <= highs.median() + usual].max()
        lacking = max(0.0, (_NARROWEST * max(abs(low), abs(high)) or 1.0) - (high - low))
        low, high = low - lacking / 2, high + lacking / 2
        below, above = prices["price"].min() < low, prices["price"].max() > high
        self._beyond = ("neither", "min", "max", "both")[int(below) + 2 * int(above)]
        self.norm = Normalize(low, high)
        self.cmap = colormaps["viridis"].with_extremes(bad=self.NO_PRICE)

    def colours(self, prices: Floats) -> Any:
        return self.cmap(self.norm(prices))

    def add_bar(self, figure: Figure, axes: Any, rows: int) -> None:
        shrink = min(0.85, 3.5 / figure.get_figheight(), 1.5 / rows)
        bar = figure.colorbar(
            ScalarMappable(self.norm, self.cmap), ax=list(axes), label=PRICE, shrink=shrink,
            extend=self._beyond, fraction=0.03, pad=0.02, format="{x:,.9g}",
        )  # fmt: skip
        bar.outline.set_visible(False)


def by_bus_and_hour(prices: pd.DataFrame, leading: str) -> Figure:
    """A panel for each scheme. The buses that are dearest under `leading` are at the top."""
    scale, panels = PriceScale(prices), prices.groupby("scheme", sort=False)
    means = panels.get_group(leading).groupby("bus", sort=False)["price"].mean()
    buses = means.round(6).sort_values(ascending=False, kind="stable").index
    columns = min(panels.ngroups, 3 if panels.ngroups in (5, 6, 9) else 4)
    rows = math.ceil(panels.ngroups / columns)
    has_names = _ROW * len(buses) * rows <= min(_TALLEST, 10 * rows)
    up = max(_ROW * len(buses), min(0.3 * len(buses), 2)) if has_names else 5 / math.sqrt(rows)
    figure, axes = canvas(rows, columns, height=0.6 + rows * (up + 0.55))
    for place, (ax, (scheme, own)) in enumerate(zip(axes, panels, strict=False)):
        table = own.pivot(index="bus", columns="period", values="price").loc[buses]
        ax.imshow(
            table, scale.cmap, scale.norm, aspect="auto", interpolation="nearest",
            extent=(0.5, table.shape[1] + 0.5, len(buses) - 0.5, -0.5),
        )  # fmt: skip
        ax.grid(False)
        ax.set_title(literal(str(scheme)), **SUBTITLE)
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
        ax.set(yticks=[], xlabel=HOUR if place >= panels.ngroups - columns else "")
        if place % columns == 0:
            named = np.arange(len(buses)) if has_names else np.array([0, len(buses) - 1])
            names = [literal(short_name(name)) for name in buses[named]]
            ax.set_yticks(named, names, fontsize=7 if len(named) > 20 else 9)
            ax.set_ylabel(f"{len(buses):,} buses, the dearest at the top" * (not has_names))
    for ax in axes[panels.ngroups :]:
        ax.set_visible(False)
    scale.add_bar(figure, axes, rows)
    return figure
