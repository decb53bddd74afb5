"""What all figures have in common."""

import io
import zlib
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, LogLocator, NullFormatter

FEWEST_FOR_A_SPIKE = 4  # schemes; among fewer, none stands out from the rest
PRICE = r"Price (\$/MWh)"
RENT = r"Congestion rent (\$)"
DEMAND = "Demand (MW)"
HOUR = "Period (hour)"
SUBTITLE: dict[str, Any] = {"loc": "left", "fontsize": 10}
WELFARE = r"Welfare (\$)"
UNSERVED_ENERGY = "Unserved (MWh)"
UNSERVED: dict[str, Any] = {"fc": "none", "ec": "#B2182B", "hatch": "xxx", "lw": 0}

# From the colour-blind-safe palettes of Okabe and Ito, and of Paul Tol.
_COLOURS = {
    "gu": "#E69F00",
    "slr": "#D55E00",
    "pd": "#009E73",
    "mzu": "#0072B2",
    "ac": "#CC79A7",
    "marginal": "#222222",
    "ip": "#999933",
    "make-whole": "#882255",
    "elmp": "#56B4E9",
    "chp": "#332288",
    "pay-as-bid": "#663300",
    "vcg": "#44AA99",
    # Those palettes have no more that differ from the twelve, so these get lines of their own too.
    "aic": "#EE1177",
    "min-make-whole": "#66BB00",
    "join": "#9944FF",
}
_OWN_LINES = {
    "aic": ((8, 2), "s"),
    "min-make-whole": ((4, 1, 1, 1, 1, 1), "^"),
    "join": ((1, 2.5), "D"),
}
_LONGEST_NAME = 22
_SPARE_COLOURS = ("#555555", "#AA4499", "#117733", "#997700")
_DASHES = ("", (5, 1.5), (1.2, 1.2), (4, 1.2, 1.2, 1.2), (2.5, 2.5))


class Plot(NamedTuple):
    name: str
    """The stem of its file."""
    caption: str
    figure: Figure


def literal(text: str) -> str:
    """A user's text, safe from matplotlib's reading of `$...$` as mathematics."""
    return text.replace("$", r"\$")


def short_name(name: str) -> str:
    """Cut in the middle, since names that start alike tend to differ at the end."""
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[1 - half :]}"


def short_number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value + 0.0:.4g}"


def colour(scheme: str) -> str:
    return _COLOURS.get(scheme, _SPARE_COLOURS[zlib.crc32(scheme.encode()) % len(_SPARE_COLOURS)])


def palette(schemes: Iterable[str]) -> dict[str, str]:
    return {scheme: colour(scheme) for scheme in schemes}


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a plain figure only once pyplot has been set up."""
        stream = io.BytesIO()
        self.savefig(stream, format="png")
        return stream.getvalue()


def canvas(
    rows: int = 1, columns: int = 1, height: float = 4.2, width: float = 9, **sharing: Any
) -> tuple[Figure, Any]:
    """A figure and a flat list of its axes. It avoids pyplot, whose state all threads share."""
    figure = _Figure(figsize=(width, height), layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False, **sharing).ravel()
    for ax in axes:
        ax.grid(color="#E4E4E4", linewidth=0.8)
        ax.set_axisbelow(True)
    sns.despine(figure)
    return figure, axes


def as_png(figure: Figure, dpi: int = 150) -> bytes:
    """Quicker than `savefig`, which draws the figure twice."""
    stream = io.BytesIO()
    figure.set_dpi(dpi)
    FigureCanvasAgg(figure).print_png(stream)  # type: ignore[no-untyped-call]
    return stream.getvalue()


def scheme_lines(ax: Axes, table: pd.DataFrame, x: str, y: str, width: float = 1.5) -> None:
    """A line for each scheme, broken where a value is missing. Dashes tell apart equal lines."""
    for place, (scheme, rows) in enumerate(table.groupby("scheme", sort=False)):
        ordered = rows.sort_values(x)
        dashes, marker = _OWN_LINES.get(str(scheme), (_DASHES[place % len(_DASHES)], "o"))
        # seaborn's lineplot would join the points on either side of a missing one.
        ax.plot(
            ordered[x],
            ordered[y],
            label=literal(str(scheme)),
            color=colour(str(scheme)),
            linestyle=(0, dashes) if dashes else "-",
            linewidth=width,
            marker=marker if len(ordered) <= 40 else None,
            markersize=4,
        )


def legend_above(figure: Figure, ax: Axes, ncols: int = 6) -> None:
    handles, labels = ax.get_legend_handles_labels()
    spacing: dict[str, Any] = {"columnspacing": 1.0, "handletextpad": 0.5, "fontsize": 9}
    figure.legend(
        handles, labels, loc="outside upper center", ncols=ncols, frameon=False, **spacing
    )


def shorten_x_ticks(ax: Axes) -> None:
    """As 20k and 3M, for a narrow panel whose limits are set."""
    if np.abs(ax.get_xlim()).max() >= 10_000:
        ax.xaxis.set_major_formatter(EngFormatter(sep=""))


def bulk_range(values: "pd.Series[float]") -> tuple[float, float] | None:
    """The range that holds most values, if spikes would flatten them on an axis that showed all."""
    finite = values.dropna().to_numpy()
    if len(finite) == 0:
        return None
    lowest, (first, third) = finite.min(), np.quantile(finite, [0.25, 0.75])
    top = third + max(3 * (third - first), 0.05 * abs(third))
    if top <= lowest or finite.max() - lowest < 3 * (top - lowest):
        return None
    return float(lowest - 0.05 * (top - lowest)), float(top)


def show_spikes(ax: Axes, values: "pd.Series[float]", axis: str = "y") -> None:
    """Put the value axis on a log scale, if the values are positive and span a wide range."""
    if values.min() > 0 and values.max() > 20 * values.min():
        ax.set(**{f"{axis}scale": "log"})
        ruler = getattr(ax, f"{axis}axis")
        if values.max() < 200 * values.min():  # too few powers of ten to read it by
            ruler.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ruler.set_major_formatter("{x:,.9g}")
        ruler.set_minor_formatter(NullFormatter())
