"""The report as one self-contained HTML page."""

import base64
from collections.abc import Sequence
from itertools import compress
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from sim.records.record import Record
from sim.records.storage import version_of
from sim.report.display import View, cells, heading, is_numeric
from sim.report.participants import Sides
from sim.report.settings import shown_settings
from sim.report.style import colour
from sim.report.views import overview

_MOST_ROWS = 1000
_LEADING = {"congestion_rent", "welfare", "unserved", "to_outside"}
"""A table with one of these comes before the figures."""

_MEANINGS = {
    "price": "Of energy. Over a day it is weighted by demand; over rounds, each counts alike.",
    "total_cost": "What the dispatch really costs, whatever was bid.",
    "consumer_payment": "All that suppliers receive: for energy and reserve, and outside uplift. "
    "On a network, the congestion rent too.",
    "congestion_rent": "What is paid for energy at the buses, less what is received there.",
    "network_lost_opportunity": "The rent that other flows would have added at these prices. "
    "Zero when prices part only across full lines.",
    "shadow_price": "The rent that one more MW of a line's limit would earn at these prices.",
    "external_uplift": "Side payments that the price does not fund.",
    "total_profit": "Payments less true costs, over all suppliers.",
    "lost_opportunity": "What suppliers could gain by choosing their own output at the price.",
    "efficiency_loss": "The efficiency loss: true cost above the least possible.",
    "revenue_adequate": "Whether every supplier at least breaks even.",
    "rounds_with_loss": "The share of rounds in which some supplier loses money.",
    "rounds_self_scheduling": "The share of rounds in which some supplier would earn more by "
    "choosing its own output at the price.",
    "markup": "What the dispatch costs as bid, over what it truly costs.",
    "open_gain": "The most that one owner could have gained by another bid, in sampled rounds. "
    "Zero in an equilibrium.",
    "truthful_payment": "What buyers pay when every owner bids its costs, at the same demands.",
    "sampling_error": "The half-width of a 95% interval for what buyers pay, from either start.",
    "regret": "The most that any owner would add to its profit per round by one fixed other bid.",
    "largest_gain": "The most that one owner can gain by changing its bid alone.",
    "pivotal": "Whether the demand cannot be met without this owner.",
    "welfare": "The true value of what bidding buyers take, less the true cost of supply.",
    "welfare_lost": "The efficiency loss: welfare below the most possible, lost load included, "
    "over the efficient schedule's cost of supply.",
    "unserved": "Firm demand that is shed.",
    "bought": "What bidding buyers take, on top of the firm demand.",
    "buyer_profit": "The true value of what bidding buyers take, less what they pay.",
    "store_profit": "What stores sell, less what they buy and their true costs.",
    "nobody_loses": "Whether every supplier, buyer and store at least breaks even.",
    "to_outside": "Negative where side payments need money that the price does not raise.",
}
_TWO_SIDED_MEANINGS = {
    "price": "Of energy. Over a day it is weighted by consumption; over rounds, each counts alike.",
    "consumer_payment": "All that suppliers and stores receive, net, and any congestion rent. "
    "Firm demand, bidding buyers and outside uplift pay it between them.",
    "total_profit": "Payments less true costs, over all suppliers and stores.",
    "lost_opportunity": "What all who bid could gain by choosing their own quantities.",
}
_INTRODUCTION = (
    "Suppliers bid a price per MWh (b) and a price for starting at all (f), and the operator picks "
    "the cheapest set of them that meets the demand. A pricing scheme then decides what each is "
    "paid. This page compares schemes; they and the columns are explained at its end."
)
_ALSO = (
    " Here buyers bid too, a value per MWh, and are served where that is worth the cost.",
    " Stores bid a price per MWh discharged, and the operator decides when they charge.",
    " Demand may be shed, at the value of lost load.",
)


_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, trim_blocks=True
)
_TEMPLATES.globals["colour"] = colour
_SHOW = _TEMPLATES.from_string('{% from "table.html" import show %}{{ show(view) }}')


def render_view(view: View) -> str:
    """One table as HTML, for a page that has the styles of table.css."""
    return _SHOW.render(view=_as_text(view))


def render_overview(results: Record) -> str:
    """The main tables, with their styles, for a notebook."""
    styles = _TEMPLATES.get_template("table.css").render()
    return f"<style>{styles}</style>{''.join(map(render_view, overview(results)))}"


def render_page(results: Record, images: Sequence[tuple[str, bytes]]) -> str:
    """`images` holds each figure's caption and PNG."""
    subject = results.settings.get("experiment") or results.settings["scenario"]
    views = overview(results)
    shown = {column for view in views for column in view.table.columns}
    leading = 1 + sum(not _LEADING.isdisjoint(view.table.columns) for view in views)
    sides = Sides.of(results)
    meanings = _MEANINGS | (_TWO_SIDED_MEANINGS if any(sides) else {})
    return _TEMPLATES.get_template("report.html").render(
        title=f"Breakeven {results.command}: {subject['name']}",
        description=subject.get("description"),
        introduction=_INTRODUCTION + "".join(compress(_ALSO, sides)),
        leading=len(views) if results.command in ("experiment", "paper") else leading,
        settings=shown_settings(results),
        views=[_as_text(view) for view in views],
        images=[(caption, base64.b64encode(png).decode()) for caption, png in images],
        schemes=results.settings.get("schemes", {}),
        terms={_heading(key): meaning for key, meaning in meanings.items() if key in shown},
        version=version_of("breakeven"),
    )


def _heading(column: str) -> str:
    return heading(column).replace("- ", "-")


def _as_text(view: View) -> dict[str, Any]:
    table, note = view.table.head(_MOST_ROWS), view.note
    if len(table) < len(view.table):
        note = f"The first {len(table):,} of {len(view.table):,} rows. {note}"
    columns = [
        {
            "name": name,
            "heading": _heading(str(name)),
            "numeric": is_numeric(column),
            "cells": cells(column),
            "alerts": _alerts(column),
        }
        for name, column in table.items()
    ]
    return view._asdict() | {"note": note, "columns": columns, "length": len(table)}


def _alerts(column: "pd.Series[Any]") -> list[bool]:
    """Which cells show a loss, or a wish to self-schedule."""
    if column.name in ("profit", "total_profit", "new_profit", "buyer_profit", "store_profit"):
        return (column < 0).tolist()
    if column.name == "unserved":
        return (column > 0).tolist()
    all_is_well = ("revenue_adequate", "nobody_loses", "no_supplier_loses")
    alarming = {"would_self_schedule": True, **dict.fromkeys(all_is_well, False)}.get(
        str(column.name)
    )
    return [cell is alarming and alarming is not None for cell in column.tolist()]
