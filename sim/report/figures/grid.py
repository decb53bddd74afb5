"""The network as a map: its prices, its full lines and its losers."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from market.support.arrays import Floats, Indices
from sim.report.figures.bus_prices import PriceScale
from sim.report.figures.labels import add_labels
from sim.report.figures.layout import Places, places_of
from sim.report.style import SUBTITLE, canvas, literal, short_name, short_number

_LINE, _FULL, _LOSS = "#A8A8A8", "#E8590C", "#B2182B"
_FEW_BUSES, _MOST_NAMED, _MOST_SINGLED_OUT = 12, 40, 5
_CROWD = 200  # buses, among which labels and full lines must go on top
_MOST_SHAPES = 1000  # in an SVG, beyond which they become one image
_ALONG = np.linspace(0, 1, 9)


class Snapshot(NamedTuple):
    """The rows of one scheme in one period, in the scenario's order."""

    prices: pd.DataFrame
    flows: pd.DataFrame
    losers: pd.DataFrame
    """The rows of `suppliers` with a loss over the whole round."""


def grid_maps(
    scenario: Mapping[str, Any], snapshots: Mapping[str, Snapshot], scale: PriceScale
) -> Figure:
    """A panel for each scheme."""
    places, ends = places_of(scenario)
    columns = min(len(snapshots), 2 if len(snapshots) in (2, 4) else 3)
    rows, is_small = math.ceil(len(snapshots) / columns), len(places) <= _FEW_BUSES
    width = 6 if is_small and columns == 1 else 9
    across = (width - 1) / columns
    shape = np.clip(np.ptp(places.imag) / (np.ptp(places.real) or 1e-300), 0.4, 0.95)
    up = across * (min(shape, 0.55) if width == 6 else shape)
    figure, axes = canvas(rows, columns, height=0.5 + rows * (up + 0.4), width=width)
    radius = float(np.clip(9 * math.sqrt(across * up / len(places)), 0.8, 9 - 1.2 * columns))
    is_link = np.array([line["reactance"] is None for line in scenario["lines"]], bool)
    drawing = _Drawing(places, _routes(places, ends), is_link, radius, scale)
    for ax in axes:
        ax.set_axis_off()
    for ax, (scheme, snapshot) in zip(axes, snapshots.items(), strict=False):
        drawing.draw(ax, snapshot)
        unit = " $/MWh" * (columns < 3)
        ax.set_title(literal(f"{scheme}: {_range(snapshot.prices['price'], unit)}"), **SUBTITLE)
    scale.add_bar(figure, axes, rows)
    if keys := drawing.keys(list(snapshots.values())):
        style: dict[str, Any] = {"ncols": 2 if width == 6 else 4, "frameon": False, "fontsize": 9}
        figure.legend(handles=keys, loc="outside lower center", **style)
    if columns == 1 or is_small:
        figure.draw_without_rendering()  # labels need to know their room
        for ax, snapshot in zip(axes, snapshots.values(), strict=False):
            arrows = drawing.routes[snapshot.flows["full"].to_numpy(bool), len(_ALONG) // 2]
            avoided = np.concatenate([places, arrows]) if len(places) <= _CROWD else arrows[:_CROWD]
            add_labels(ax, _labels(places, ends, snapshot, columns == 1), avoided, radius + 3)
    return figure


def _range(prices: "pd.Series[float]", unit: str) -> str:
    ends = dict.fromkeys(_amount(end) for end in (prices.min(), prices.max()))
    return " to ".join(ends) + unit if prices.notna().any() else "no price"


def _amount(value: float) -> str:
    return f"{value:.2f}".removesuffix(".00") if 1 <= abs(value) < 1000 else short_number(value)


def _routes(places: Places, ends: Indices) -> Places:
    """By line, points from its first bus to its second. Parallel lines bow apart."""
    pairs = pd.DataFrame(np.sort(ends, axis=1)).groupby([0, 1])[0]
    rank, count = pairs.cumcount().to_numpy(), pairs.transform("size").to_numpy()
    bow = (rank - (count - 1) / 2) / np.maximum(count, 3) * np.sign(ends[:, 1] - ends[:, 0])
    start, end = places[ends[:, :1]], places[ends[:, 1:]]
    routes: Places = start + (end - start) * (_ALONG + 2j * bow[:, None] * _ALONG * (1 - _ALONG))
    return routes


def _xy(places: Places) -> Floats:
    return np.stack([places.real, places.imag], axis=-1)


class _Drawing(NamedTuple):
    places: Places
    routes: Places
    is_link: Any
    radius: float
    """Of a bus, in points."""
    scale: PriceScale

    def draw(self, ax: Axes, snapshot: Snapshot) -> None:
        self._lines(ax, snapshot.flows)
        self._buses(ax, snapshot)
        size = max(np.ptp(self.places.real), np.ptp(self.places.imag)) or 1.0
        margin = size * (0.2 if len(self.places) <= _FEW_BUSES else 0.03) * (1 + 1j)
        ax.update_datalim(_xy(np.concatenate([self.places - margin, self.places + margin])))
        ax.margins(0)
        ax.set_aspect("equal", adjustable="datalim")

    def _lines(self, ax: Axes, flows: pd.DataFrame) -> None:
        is_full, thin = flows["full"].to_numpy(bool), float(np.clip(self.radius / 5, 0.35, 1.3))
        styles = [
            (~is_full, _LINE, thin, 1),
            (is_full, _FULL, 2.2, 3 if len(self.places) > _CROWD else 1),
        ]
        for chosen, colour, width, layer in styles:
            for kind, dashes in ((~self.is_link, "-"), (self.is_link, "--")):
                routes = _xy(self.routes[chosen & kind])
                style: dict[str, Any] = {"color": colour, "lw": width, "ls": dashes}
                lines = LineCollection(list(routes), zorder=layer, **style)
                lines.set_rasterized(len(routes) > _MOST_SHAPES)
                ax.add_collection(lines)
        flow, chord = flows["flow"].to_numpy(), self.routes[:, -1] - self.routes[:, 0]
        if (has_arrow := is_full & (flow != 0) & (chord != 0)).any():
            middles = self.routes[has_arrow, len(_ALONG) // 2]
            heading = (chord * np.sign(flow))[has_arrow] / np.abs(chord[has_arrow])
            length = float(np.clip(2 * self.radius, 8, 13)) / 72
            ax.quiver(
                *_xy(middles).T, *_xy(heading).T, color=_FULL, ec="white", lw=0.5, zorder=5,
                pivot="middle", units="inches", scale_units="inches", scale=1 / length,
                width=length / 5, headwidth=4.5, headlength=5, headaxislength=4.5,
            )  # fmt: skip

    def _buses(self, ax: Axes, snapshot: Snapshot) -> None:
        prices = snapshot.prices["price"].to_numpy()
        order = np.argsort(np.abs(prices - snapshot.prices["price"].median()))  # odd ones on top
        places = self.places[order]
        ax.scatter(
            places.real, places.imag, s=(2 * self.radius) ** 2, zorder=2,
            c=self.scale.colours(prices[order]), ec="#444444", lw=0.5 * (self.radius > 2.5),
            rasterized=len(order) > _MOST_SHAPES,
        )  # fmt: skip
        losing = self.places[snapshot.prices["bus"].isin(snapshot.losers["bus"]).to_numpy()]
        ring = (2 * self.radius + 5) ** 2
        ax.scatter(losing.real, losing.imag, s=ring, fc="none", ec=_LOSS, lw=1.3, zorder=4)

    def keys(self, snapshots: list[Snapshot]) -> list[Line2D]:
        """The legend, of what there is to see."""
        disc: dict[str, Any] = {"ls": "", "marker": "o", "mfc": "white", "ms": 8}
        keys: list[tuple[bool, str, dict[str, Any]]] = [
            (
                any(each.flows["full"].any() for each in snapshots),
                "Full line, and its direction",
                {"color": _FULL, "lw": 2.2, "marker": ">"},
            ),
            (self.is_link.any(), "Link", {"color": _LINE, "ls": "--"}),
            (
                any(len(each.losers) for each in snapshots),
                f"{'Someone' if 'kind' in snapshots[0].losers else 'A unit'} here loses money",
                {**disc, "mec": _LOSS, "mew": 1.3},
            ),
            (
                any(each.prices["price"].isna().any() for each in snapshots),
                "No price",
                {**disc, "mfc": PriceScale.NO_PRICE, "mec": "#444444", "mew": 0.5},
            ),
        ]
        return [Line2D([], [], label=label, **style) for is_seen, label, style in keys if is_seen]


def _labels(
    places: Places, ends: Indices, snapshot: Snapshot, is_alone: bool
) -> Iterator[tuple[complex, str, str]]:
    """Of many buses, only the dearest, the cheapest and the ends of the costliest full lines."""
    prices, flows = (table.reset_index(drop=True) for table in (snapshot.prices, snapshot.flows))
    costliest = flows[flows["full"]].nlargest(_MOST_SINGLED_OUT, "shadow_price").index
    ranked = prices["price"].dropna().sort_values(kind="stable").index
    differ = prices["price"].round(6).nunique() > 1
    buses = [ranked[-1], ranked[0]] if differ else []
    buses += [*ends[costliest].ravel(), *(range(len(places)) if len(places) <= _MOST_NAMED else ())]
    for bus in dict.fromkeys(buses):
        name, price = short_name(prices["bus"].iloc[bus]), prices["price"].iloc[bus]
        text = name if math.isnan(price) else f"{name}: ${_amount(price)}"
        yield places[bus], text, "#222222"
    number = pd.Index(prices["bus"])
    worst = snapshot.losers.nsmallest(_MOST_SINGLED_OUT * is_alone, "profit")
    for unit in worst.to_dict("records"):
        text = f"{short_name(unit['supplier'])} loses ${_amount(-unit['profit'])}"
        yield places[number.get_loc(unit["bus"])], text, _LOSS
