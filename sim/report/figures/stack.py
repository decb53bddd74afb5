"""The bids of one period: supply in merit order, and the demand that it meets."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from sim.report.participants import kinds, of_kind
from sim.report.style import (
    UNSERVED,
    canvas,
    colour,
    legend_above,
    literal,
    short_name,
    short_number,
)

_DEMAND = "#B2182B"
_MOST_NAMED = 6
_SCARCITY = 10  # times the highest bid, beyond which a price would flatten the stack


def bid_stack(bids: pd.DataFrame, outcome: "pd.Series[Any]", lost_load: float | None) -> Figure:
    """Each bid is filled as far as it is dispatched. `lost_load` is its value, if it may be shed.

    `bids` are rows of `suppliers` with a `capacity`, and on a network a `bus_price`.
    """
    stores, buyers = of_kind(bids, "store"), of_kind(bids, "buyer")
    units = bids[(kinds(bids) != "buyer") & (bids["capacity"] > 0)]
    average = units["marginal_bid"] + units["startup_bid"] / units["capacity"]
    units = units.assign(average=average, idle=units["quantity"] == 0)
    units = units.sort_values(["average", "idle"])
    figure, (ax,) = canvas(height=3.3, width=6)
    _supply(ax, units, colour(outcome["scheme"]))
    prices = _prices(ax, units, outcome)

    charging = -stores["quantity"].clip(upper=0).sum()
    firm, buyers = outcome["demand"] + charging, buyers[buyers["capacity"] > 0]
    top = np.nanmax([prices.max(), units.loc[~units["idle"], "average"].max()])
    highest_bid = max([0, *average, *buyers["marginal_bid"]])
    bottom = min(0, prices.min(), bids.loc[bids["capacity"] > 0, "marginal_bid"].min())
    ceiling = min(3 * abs(top), 1.1 * max(top, highest_bid)) or 1
    if lost_load is not None and top > _SCARCITY * highest_bid > 0:
        ax.set_yscale("symlog", linthresh=10 ** np.ceil(np.log10(highest_bid)), linscale=2)
        ax.yaxis.set_major_formatter("{x:,.9g}")
        ceiling = 3 * top
    right = units["capacity"].sum()
    if len(buyers) or lost_load is not None:
        right = max(right, 1.04 * (firm + buyers["capacity"].sum()))
    ax.set(xlabel="Capacity in merit order (MW)", ylabel=r"\$/MWh")
    ax.set(xlim=(0, right), ylim=(bottom, ceiling))
    label = "Demand" + " and charging" * bool(charging)
    if len(buyers) or lost_load is not None:
        _demand_curve(ax, firm, buyers, lost_load, label)
    else:
        ax.axvline(firm, color="black", lw=1, ls=":", label=label)
    if (unserved := outcome.get("unserved", 0)) > 0:
        ax.axvspan(firm - unserved, firm, label=f"Unserved {short_number(unserved)} MW", **UNSERVED)
    legend_above(figure, ax, 6 if len(ax.get_legend_handles_labels()[0]) <= 5 else 4)
    return figure


def _supply(ax: Axes, units: pd.DataFrame, shade: str) -> None:
    left = units["capacity"].cumsum() - units["capacity"]
    layers: list[tuple[str, str, str, dict[str, Any]]] = [
        ("Bid b + f/k", "capacity", "average", {"fc": "#E8E8E8"}),
        ("Dispatched", "quantity", "average", {"fc": shade, "alpha": 0.55}),
        ("Bid b", "capacity", "marginal_bid", {"fc": "none", "ec": "#555555"}),
    ]
    for label, width, height, style in layers:
        x, y = np.array([left, left + units[width]]), np.array([0 * left, units[height]])
        corners = np.stack([x[[0, 1, 1, 0]].T, y[[0, 0, 1, 1]].T], axis=-1)
        outline: dict[str, Any] = {"ec": "white", "lw": 0.6 if len(units) < 100 else 0.1, **style}
        ax.add_collection(PolyCollection(corners.tolist(), label=label, **outline))


def _prices(ax: Axes, units: pd.DataFrame, outcome: "pd.Series[Any]") -> "pd.Series[float]":
    if "bus_price" in units:
        prices, right = units["bus_price"], units["capacity"].cumsum()
        left = right - units["capacity"]
        ax.hlines(prices, left, right, color="black", lw=1.4, label="Price at its bus")
        return pd.Series([*prices, outcome["price"]])
    price = outcome["price"]
    ax.axhline(price, color="black", lw=1.4, label=f"Price {short_number(price)}")
    return pd.Series([price])


def _demand_curve(
    ax: Axes, firm: float, buyers: pd.DataFrame, lost_load: float | None, label: str
) -> None:
    """Firm demand first, then the buyers from the highest bid down. The axes' limits are set."""
    buyers = buyers.sort_values(["marginal_bid", "quantity"], ascending=[False, True])
    (bottom, ceiling), values = ax.get_ylim(), buyers["marginal_bid"]
    left = firm + buyers["capacity"].cumsum() - buyers["capacity"]
    firm_value = max([2 * ceiling, *values]) if lost_load is None else lost_load
    edges = [0, *left, firm + buyers["capacity"].sum()]
    heights = [firm_value, *values, bottom]
    ax.step(edges, heights, where="post", color=_DEMAND, lw=1.3, label=label, zorder=3)
    if buyers.empty:
        return
    shown = values.clip(upper=ceiling)
    thick: dict[str, Any] = {"color": _DEMAND, "lw": 4.5, "zorder": 3, "clip_on": False}
    ax.hlines(shown, left, left - buyers["quantity"], label="Bought", **thick)
    if len(buyers) > _MOST_NAMED:
        return
    for name, start, value in zip(buyers["supplier"], left, values, strict=True):
        is_high = bool(value > ceiling)
        text = literal(short_name(name)) + f" ↑ {short_number(value)}" * is_high
        ax.annotate(
            text, (start, min(value, ceiling)), (3, -11 if is_high else 4),
            textcoords="offset points", color=_DEMAND, fontsize=8,
        )  # fmt: skip
