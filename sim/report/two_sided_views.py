"""What buyers, stores and shed load add to the readable tables."""

from itertools import compress

import pandas as pd

from sim.records.record import Record
from sim.report.display import MISSING, View
from sim.report.money import receipts
from sim.report.network_views import after_burn_in, only_priced
from sim.report.participants import Sides, kinds

SIGNS = "A buyer's b is its value, its output is negative, and its profit is its surplus."
NET_OUTPUT = "A store's output is net of its charging."
_MOST_NAMED = 2
_MEANS = ": means over the priced rounds"


def two_sided_views(results: Record) -> list[View]:
    if not any(Sides.of(results)) or after_burn_in(results, "markets")["price"].isna().all():
        return []
    return [_outcomes(results), _who_pays_whom(results)]


def _outcomes(results: Record) -> View:
    sides, markets = Sides.of(results), only_priced(after_burn_in(results, "markets"))
    priced = markets.dropna(subset="price")[["scheme", "round"]]
    everyone, has_rounds = results.suppliers.merge(priced), markets["round"].nunique() > 1
    means = markets.groupby("scheme", sort=False)[["welfare", "unserved"]].mean()
    table = means[["welfare"] * sides.others_bid + ["unserved"] * sides.shed_load].copy()
    for kind, own in everyone[kinds(everyone) != "supplier"].groupby(kinds(everyone)):
        profits = own.groupby(["scheme", "round"])["profit"]
        if kind == "buyer":
            bought = -own.groupby(["scheme", "round"])["quantity"].sum()
            table["bought"] = bought.groupby("scheme").mean()
        table[f"{kind}_profit"] = profits.sum().groupby("scheme").mean()
        if has_rounds:
            table[f"rounds_with_{kind}_loss"] = (profits.min() < 0).groupby("scheme").mean()
    if sides.others_bid and not has_rounds:
        losers = everyone[everyone["profit"] < 0]
        table["who_loses"] = [
            _worst(losers[losers["scheme"] == each]) if each in {*priced["scheme"]} else MISSING
            for each in table.index
        ]
    subjects = ("buyers", "stores", "unserved demand")
    title = " and ".join(", ".join(compress(subjects, sides)).rsplit(", ", 1))
    note = (
        "Welfare is the value to buyers less the true cost of supply. Firm demand has no value in "
        "it, so it may be negative: compare its differences."
    ) * sides.others_bid
    note += " It leaves out the cost of lost load." * (sides.others_bid and sides.shed_load)
    return View(title.capitalize() + _MEANS * has_rounds, table.reset_index(), note)


def _worst(losers: pd.DataFrame) -> str:
    """Buyers and stores by name, and suppliers, who may be many, by their number."""
    others = losers[losers["kind"] != "supplier"].sort_values("profit", kind="stable")["supplier"]
    parts, suppliers = others.head(_MOST_NAMED).tolist(), len(losers) - len(others)
    parts += [f"{len(others) - _MOST_NAMED:,} more"] * (len(others) > _MOST_NAMED)
    parts += [f"{suppliers:,} supplier{'s' * (suppliers > 1)}"] * bool(suppliers)
    return ", ".join(parts) or "nobody"


def _who_pays_whom(results: Record) -> View:
    note = (
        "What each side receives, side payments included; who pays is negative. Rows add up to 0."
    )
    note += " Reserve is charged to firm demand." * bool(results.prices["reserve_price"].max() > 0)
    title = "Who pays whom" + _MEANS * (results.markets["round"].nunique() > 1)
    return View(title, receipts(results).reset_index(), note)


def reworded(view: View, sides: Sides) -> View:
    """Under headings that stay true when suppliers are not the only ones to bid."""
    names = {"efficiency_loss": "welfare_lost"} if sides.demand_responds else {}
    if sides.buyers:
        names["demand"] = "firm_demand"
    if sides.others_bid:
        names["rounds_with_loss"] = "rounds_with_supplier_loss"
        if "supplier" not in view.table:
            names["revenue_adequate"] = "no_supplier_loses"
        names["supplier"] = "name"
    return view._replace(table=view.table.rename(columns=names))


def two_sided_notes(sides: Sides, compares_bids: bool = False) -> list[str]:
    """`compares_bids` is for a study whose answer is what buyers pay as the bids change."""
    notes = []
    if sides.others_bid:
        payers = "firm demand, bidding buyers" if sides.buyers else "demand"
        note = f"What buyers pay comes from {payers} and outside uplift together."
        notes.append(note + " Profit in total is that of suppliers and stores." * sides.stores)
    if compares_bids and sides.demand_responds:
        notes.append("A payment may be lower only because less is consumed.")
    return notes
