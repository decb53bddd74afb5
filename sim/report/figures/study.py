"""An experiment: a panel for each case."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from sim.records.record import Record
from sim.report.participants import Sides
from sim.report.study_views import case_titles
from sim.report.style import (
    FEWEST_FOR_A_SPIKE,
    PRICE,
    SUBTITLE,
    Plot,
    canvas,
    legend_above,
    literal,
    palette,
    scheme_lines,
    show_spikes,
)

# The caption, and the label of the axis.
_METRICS = {
    "price": ("The price", PRICE),
    "consumer_payment": ("What buyers pay, outside uplift included", r"Payment per round (\$)"),
    "external_uplift": ("Money from outside the market", r"Uplift per round (\$)"),
    "efficiency_loss": ("True cost above the least possible", "Efficiency loss (%)"),
    "rounds_with_loss": ("How often some supplier loses money", "Share of rounds (%)"),
    "rounds_self_scheduling": ("How often one would rather self-schedule", "Share of rounds (%)"),
    "markup": ("How far accepted bids lie above true costs", "Markup (%)"),
    "open_gain": (
        "The most that one supplier could still gain by deviating",
        r"Gain per round (\$)",
    ),
}
_INTERVALS = "; bars are 95% intervals"


def study_plots(results: Record) -> Iterator[Plot]:
    titles = case_titles(results)
    summary = results.summary[results.summary["case"].isin(titles)].dropna(subset="mean")
    markets = {n: results.settings["cases"][n - 1]["scenario"].get("name", "") for n in titles}
    summary = summary.assign(market=summary["case"].map(markets))
    means = summary[summary["versus"] == ""]
    for metric, (caption, label) in _METRICS.items():
        caption = _reworded(Sides.of(results)).get(metric, caption)
        if (rows := means[means["metric"] == metric])["mean"].any():
            yield Plot(
                metric.replace("_", "-"), caption + _INTERVALS, _estimates(rows, titles, label)
            )
    first = next(iter(results.settings["schemes"]))
    paired = summary[(summary["versus"] == first) & (summary["metric"] == "consumer_payment")]
    if len(paired):
        caption = f"What buyers pay more than under {first}, on the same demands{_INTERVALS}"
        yield Plot("paired", caption, _estimates(paired, titles, r"Difference per round (\$)"))
    if "price" in results.traces:
        caption = "The price over time, averaged over replications; the burn-in is shaded"
        burn_in = results.settings["experiment"]["burn_in"]
        yield Plot("prices-over-time", caption, _traces(results.traces, titles, burn_in))


def _reworded(sides: Sides) -> dict[str, str]:
    captions = {}
    if sides.demand_responds:
        captions["efficiency_loss"] = "Welfare lost, over the efficient cost of supply"
    if sides.others_bid:
        captions["rounds_self_scheduling"] = "How often a supplier would rather self-schedule"
        captions["markup"] = "How far accepted offers to sell lie above true costs"
        captions["open_gain"] = "The most that one owner could still gain by deviating"
    return captions


def _panels(titles: Mapping[int, str], height: float) -> tuple[Figure, dict[int, Any]]:
    columns = min(2, len(titles))
    rows = math.ceil(len(titles) / columns)
    figure, axes = canvas(rows, columns, height=0.3 + rows * height)
    for ax in axes[len(titles) :]:
        ax.set_visible(False)
    for ax, title in zip(axes, titles.values(), strict=False):
        ax.set_title(literal(title), wrap=True, **SUBTITLE)
    return figure, dict(zip(titles, axes, strict=False))


def _estimates(rows: pd.DataFrame, titles: Mapping[int, str], label: str) -> Figure:
    colours = palette(rows["scheme"].unique())
    figure, axes = _panels(titles, height=1.0 + 0.2 * len(colours))
    for number, ax in axes.items():
        own = rows[rows["case"] == number]
        sns.stripplot(
            own, x="mean", y="scheme", hue="scheme", order=list(colours), palette=colours,
            jitter=False, size=6, legend=False, ax=ax,
        )  # fmt: skip
        places = [list(colours).index(scheme) for scheme in own["scheme"]]
        ax.hlines(places, own["ci_low"], own["ci_high"], [colours[each] for each in own["scheme"]])
        ax.set(xlabel=label, ylabel="", ylim=(len(colours) - 0.5, -0.5))
        ax.locator_params(axis="x", nbins=5)
        ax.xaxis.set_major_formatter(PercentFormatter(1, symbol="") if "%" in label else "{x:,.7g}")
    for _, alike in rows.groupby("market"):
        first, *others = (axes[number] for number in alike["case"].unique())
        for ax in others:
            ax.sharex(first)
        first.autoscale(axis="x")
        if "%" not in label:
            _leave_spike_outside(axes, alike, colours)
    return figure


def _leave_spike_outside(
    axes: Mapping[int, Any], rows: pd.DataFrame, colours: dict[str, str]
) -> None:
    """If one scheme would flatten all the others, write its figure at the edge instead."""
    highest = rows["scheme"].iloc[rows["mean"].argmax()]
    ends = rows.loc[rows["scheme"] != highest, ["mean", "ci_low", "ci_high"]].stack()
    low, high = min(ends.min(), rows["mean"].min()), ends.max()
    top = rows[["mean", "ci_high"]].max(axis=None)
    if len(colours) < FEWEST_FOR_A_SPIKE or not 0 < high - low < (top - low) / 4:
        return
    edge = high + (high - low) / 10
    for row in rows[rows["scheme"] == highest].to_dict("records"):
        ax, reach = axes[row["case"]], row["ci_high"] - row["mean"]
        ax.set_xlim(low - (high - low) / 10, edge)
        if row["mean"] > edge:
            digits = max(0, 2 - math.floor(math.log10(abs(row["mean"]) or 1)))
            text = f"{row['mean']:,.{digits}f}" + (f" ±{reach:,.{digits}f}" if reach > 0 else "")
            style = {"ha": "right", "va": "center", "fontsize": 9, "backgroundcolor": "white"}
            ax.text(
                edge, list(colours).index(highest), f"{text} →", color=colours[highest], **style
            )


def _traces(traces: pd.DataFrame, titles: Mapping[int, str], burn_in: int) -> Figure:
    figure, axes = _panels(titles, height=2.9)
    means = traces.groupby(["case", "scheme", "round"], sort=False)["price"].mean().reset_index()
    for number, ax in axes.items():
        own = means[means["case"] == number]
        scheme_lines(ax, own, "round", "price", width=1.1)
        show_spikes(ax, own["price"])
        ax.axvspan(0, burn_in, color="#F0F0F0", zorder=0)
        ax.set(xlabel="Round", ylabel=PRICE)
    legend_above(figure, axes[1])
    return figure
