"""A trial: where gaming takes each scheme, who games it, and how play settled."""

import math
from collections.abc import Iterator

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, SymmetricalLogLocator

from sim.records.record import Record
from sim.report.participants import Sides
from sim.report.style import SUBTITLE, Plot, canvas, colour, legend_above, literal, shorten_x_ticks
from sim.report.trial_views import is_in_turns

_MOST_OWNERS = 10
_FAR = 3  # times the others' span, beyond which a scheme would flatten them


def trial_plots(results: Record) -> Iterator[Plot]:
    caption = "What buyers pay: from truthful bids to bids for profit"
    yield Plot("verdicts", caption, _arrows(results.verdicts))
    caption = "Who marks up, and on what: accepted bids above cost, as means over the starts"
    caption += ". A buyer's are bids below its value" * Sides.of(results).buyers
    yield Plot("markups", caption, _markups(results.owners))
    in_turns = is_in_turns(results)
    spell = "turn of all the firms" if in_turns else "spell of rounds"
    caption = f"The largest regret in each {spell}. Play can settle within the grey band"
    yield Plot("regret", caption, _regrets(results.history, in_turns))


def _arrows(verdicts: pd.DataFrame) -> Figure:
    figure, (ax,) = canvas(height=1.5 + 0.45 * len(verdicts))
    error = verdicts["sampling_error"] + verdicts["payment_noise"].fillna(0)
    rows = verdicts.assign(
        low=verdicts["payment_low"] - error, high=verdicts["payment_high"] + error
    ).sort_values(["settled", "consumer_payment"], ascending=[False, True])
    left, right = _window(rows)
    for place, row in enumerate(rows.to_dict("records")):
        shade, start, end = colour(row["scheme"]), row["truthful_payment"], row["consumer_payment"]
        if max(start, end) > right:
            text = rf"off the scale: \${start:,.0f} → \${end:,.0f}"
            ax.text(right, place, text, ha="right", va="center", color=shade, fontsize=9)
            continue
        hatch = {"fc": shade, "alpha": 0.3} if row["settled"] else {"fc": "none", "hatch": "///"}
        ax.barh(place, row["high"] - row["low"], 0.55, row["low"], ec=shade, **hatch)
        ax.plot(start, place, "o", mfc="white", mec=shade, mew=1.6, zorder=4)
        if abs(end - start) > 0.01 * (right - left):
            arrow = {"arrowstyle": "-|>", "color": shade, "lw": 1.8, "shrinkA": 3, "shrinkB": 0}
            ax.annotate("", (end, place), (start, place), arrowprops=arrow)
    names = rows["scheme"].map(literal) + rows["settled"].map({True: "", False: "\n(not settled)"})
    ax.set_yticks(range(len(rows)), names)
    ax.set(xlabel=r"Payment per round (\$)", xlim=(left, right), ylim=(len(rows) - 0.5, -0.5))
    ax.xaxis.set_major_formatter("{x:,.9g}")
    ax.plot([], "o", mfc="white", mec="grey", mew=1.6, label="Truthful bids")
    ax.plot([], ">", color="grey", label="Bids for profit")
    ax.fill_between([], [], color="grey", alpha=0.3, label="Range of the starts, with its error")
    legend_above(figure, ax)
    return figure


def _window(rows: pd.DataFrame) -> tuple[float, float]:
    """The payments to show. One scheme that lies far above the others is left outside."""
    tops = rows[["truthful_payment", "high"]].max(axis="columns").sort_values().to_numpy()
    low = rows[["truthful_payment", "consumer_payment"]].to_numpy().min()
    is_far = len(tops) > 2 and tops[-1] - low > _FAR * (tops[-2] - low) > 0
    high = tops[-2] if is_far else tops[-1]
    low = min(low, rows["low"].where(rows["high"] <= high).min())
    margin = 0.05 * (high - low) or 0.05 * abs(high) or 1.0
    return float(low - margin), float(high + margin)


def _markups(owners: pd.DataFrame) -> Figure:
    parts = {"marginal_excess": ("On b", "#0072B2"), "startup_excess": ("On f", "#E69F00")}
    means = owners.groupby(["scheme", "owner"], sort=False)[list(parts)].mean()
    panels = means.groupby("scheme", sort=False)
    columns = min(panels.ngroups, 3)
    rows, shown = (
        math.ceil(panels.ngroups / columns),
        min(_MOST_OWNERS, len(means) // panels.ngroups),
    )
    figure, axes = canvas(rows, columns, height=0.4 + rows * (1.1 + 0.22 * shown))
    for ax, (scheme, own) in zip(axes, panels, strict=False):
        top = own.loc[own.abs().sum(axis="columns").nlargest(shown).index]
        for offset, (column, (label, shade)) in zip((-0.2, 0.2), parts.items(), strict=True):
            ax.barh([offset + n for n in range(shown)], top[column], 0.4, color=shade, label=label)
        ax.set_yticks(range(shown), [literal(name[:24]) for _, name in top.index], fontsize=8)
        ax.set(xlabel=r"\$ per round", ylim=(shown - 0.5, -0.5))
        ax.locator_params(axis="x", nbins=4)
        shorten_x_ticks(ax)
        ax.set_title(literal(str(scheme)) + ": nobody" * (not top.any(axis=None)), **SUBTITLE)
    for ax in axes[panels.ngroups :]:
        ax.set_visible(False)
    legend_above(figure, axes[0])
    return figure


def _regrets(history: pd.DataFrame, in_turns: bool) -> Figure:
    figure, (ax,) = canvas(height=3.8)
    for (scheme, start), rows in history.groupby(["scheme", "start"], sort=False):
        is_first = start == "truthful"
        ax.plot(
            rows["round"], rows["regret_ratio"], "o-" if is_first else "o--", ms=3,
            color=colour(str(scheme)), label=literal(str(scheme)) if is_first else None,
        )  # fmt: skip
    ax.add_line(Line2D([], [], color="grey", ls="--", label="From the caps"))
    ax.axhspan(0, 1, color="#EFEFEF", zorder=0)
    ax.set(
        xlabel="Turn" if in_turns else "Round", ylabel="Regret, as a multiple of what is allowed"
    )
    if in_turns:
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
        ax.set_xlim(left=0)
    else:
        ax.set_xscale("log")
    ax.set_yscale("symlog", linthresh=1)
    ax.set_ylim(bottom=0)
    ax.yaxis.set_major_locator(SymmetricalLogLocator(base=10, linthresh=1, subs=[1, 3]))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter("{x:,.9g}")
    legend_above(figure, ax)
    return figure
