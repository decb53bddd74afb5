"""Who pays whom, as a bar for each scheme that is as long to the left as to the right."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from sim.report.display import heading
from sim.report.figures.auction import longest_bar
from sim.report.style import canvas, literal, short_number

_COLOURS = {
    "to_firm_demand": "#BBBBBB",
    "to_buyers": "#77AADD",
    "to_suppliers": "#EEDD88",
    "to_stores": "#44BB99",
    "to_network": "#FFAABB",
    "to_outside": "#EE8866",
}
_DIGIT = 0.022  # of the longest bar: the room that a digit needs


def who_pays_whom(receipts: pd.DataFrame) -> Figure:
    totals = receipts.clip(lower=0).sum(axis="columns")
    reach = longest_bar(totals, factor=2) or 1.0
    lengths = receipts.mul((reach / totals).clip(upper=1), axis="index")
    figure, (ax,) = canvas(height=1.3 + 0.33 * len(receipts))
    places = range(len(receipts))
    for side in (lengths.clip(upper=0), lengths.clip(lower=0)):
        starts = side.cumsum(axis="columns") - side
        for party in receipts.columns:
            bars = ax.barh(places, side[party], 0.75, starts[party], color=_COLOURS[party])
            texts = zip(receipts[party].abs().map(short_number), side[party].abs(), strict=True)
            fitting = [text * (room > _DIGIT * reach * len(text)) for text, room in texts]
            ax.bar_label(bars, fitting, label_type="center", fontsize=8)
    names = [literal(str(name)) + " (not to scale)" * (t > reach) for name, t in totals.items()]
    ax.set_yticks(places, names)
    ax.axvline(0, color="black", lw=1)
    ax.set(xlim=(-1.03 * reach, 1.03 * reach), ylim=(len(receipts) - 0.5, -0.5))
    ax.set_xlabel(r"← pays (\$)          receives (\$) →")
    ax.xaxis.set_major_formatter(lambda amount, _: short_number(abs(amount)))
    ax.grid(False, axis="y")
    keys = [
        Patch(color=_COLOURS[party], label=heading(party).removesuffix(" $"))
        for party in receipts.columns[receipts.any()]
    ]
    figure.legend(handles=keys, loc="outside upper center", ncols=6, frameon=False, fontsize=9)
    return figure
