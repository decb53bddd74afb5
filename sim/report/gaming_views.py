"""The readable tables of `deviate` and `equilibrium`."""

from typing import Any

import pandas as pd

from sim.records.record import Record
from sim.report.display import View
from sim.report.participants import Sides, with_kinds
from sim.report.two_sided_views import SIGNS

NOISE = (
    "Solver noise is how far an owner's profit moves when the same bids are cleared in other "
    "orders. A gain within it counts as none."
)

_MOST_GAINERS = 20
_MOST_OUTCOMES = 8
_MOST_STEPS = 30
_MOST_BIDDERS = 10


def if_noisy(table: pd.DataFrame, column: str = "solver_noise") -> list[str]:
    """The column, unless it is all zero or the results are older than it."""
    return [column] if column in table and (table[column] > 0).any() else []


def deviation_views(results: Record, title: str, note: str) -> list[View]:
    table = results.deviations
    by_owner = table.drop_duplicates(["scheme", "owner"])
    by_scheme = by_owner.groupby("scheme", sort=False)
    best = by_owner.loc[by_scheme["gain"].idxmax()].set_index("scheme")
    summary = pd.DataFrame(
        {
            "can_gain": by_scheme["gain"].agg(lambda gains: f"{(gains > 0).sum()} of {len(gains)}"),
            "largest_gain": best["gain"],
            **{name: by_scheme[name].max() for name in if_noisy(table)},
            "price": best["price"],
            "price_after": best["price_after"],
            "payment_change": best["consumer_payment_after"] - best["consumer_payment"],
            "cost_change": best["total_cost_after"] - best["total_cost"],
        }
    )
    summary_note = (
        "The last three columns show what the largest gain does to the market. "
        f"Gains come from a search, so they are lower bounds.{f' {NOISE}' * bool(if_noisy(table))}"
        f"\n{note}"
    )
    views = [View(f"{title}: who gains by deviating", summary.reset_index(), summary_note)]
    if (table["gain"] > 0).any():
        views.append(_with_kinds(_best_bids(table), results))
    return views


def _with_kinds(view: View, results: Record) -> View:
    note = f"{view.note} {SIGNS * Sides.of(results).buyers}".strip()
    return view._replace(table=with_kinds(view.table, results.suppliers), note=note)


def _best_bids(table: pd.DataFrame) -> View:
    order = table.assign(place=table.groupby("scheme", sort=False).ngroup())
    gainers = order[order["gain"] > 0].sort_values(["place", "gain"], ascending=[True, False])
    rank = gainers.groupby("scheme")["gain"].rank(method="first", ascending=False)
    most = max(3, 2 * _MOST_GAINERS // table["scheme"].nunique())
    notes = [f"The {most} largest under each scheme; --table deviations has all."] * bool(
        rank.max() > most
    )
    columns = ["scheme", "supplier", "profit", "gain", *if_noisy(table)]
    columns += ["best_marginal_bid", "best_startup_bid"]
    if (table["owner"] != table["supplier"]).any():
        columns.insert(2, "owner")
        notes.append("Profit and gain are the owner's; a firm's bids are a local optimum.")
    if gainers["pivotal"].any():
        columns.append("pivotal")
        notes.append("Demand cannot be met without a pivotal owner: only the caps limit its gain.")
    return View("Best bids", gainers.loc[rank <= most, columns], " ".join(notes))


def equilibrium_views(results: Record, title: str, note: str) -> list[View]:
    outcomes = _outcomes(results.equilibria, title)
    return [
        outcomes._replace(note=f"{outcomes.note}\n{note}".strip()),
        *(_with_kinds(view, results) for view in [*_example_bids(results), *_cycles(results)]),
    ]


def _outcomes(table: pd.DataFrame, title: str) -> View:
    """Solutions with the same outcome share a row."""
    outcomes = ["price", "consumer_payment", "efficiency_loss"]
    rows: list[dict[Any, Any]] = []
    for scheme, own in table.groupby("scheme", sort=False):
        truthful = {name: own[f"truthful_{name}"].iloc[0] for name in outcomes}
        alike = own.groupby([own[key].round(6) for key in outcomes] + ["outcome"], dropna=False)
        distinct = alike.agg(
            found=("solution", "size"),
            largest_gain=("largest_gain", "max"),
            largest_gain_off_grid=("largest_gain_off_grid", "max"),
            **{name: (name, "max") for name in if_noisy(table)},
        ).reset_index()
        distinct = distinct.sort_values("consumer_payment")
        if len(distinct) > _MOST_OUTCOMES:
            half = _MOST_OUTCOMES // 2
            distinct = pd.concat([distinct.head(half), distinct.tail(half)])
        rows += [{"scheme": scheme, "outcome": "(truthful bids)", **truthful}]
        rows += [{"scheme": scheme, **row} for row in distinct.to_dict("records")]
    columns = ["scheme", "outcome", "found", *outcomes, "largest_gain", "largest_gain_off_grid"]
    columns += if_noisy(table)
    note = (
        f"Found by {' and '.join(table['method'].unique())}. "
        "The largest gain is the most that any owner could still add by another bid on the grid. "
        "Off the grid, it is worked out for the cheapest and the dearest pure equilibrium. "
        f"At most {_MOST_OUTCOMES} outcomes of a scheme are shown; --table equilibria has all."
    )
    if (table["outcome"] == "coarse correlated").any():
        note += " A coarse correlated equilibrium stands in where no pure one was found."
    if if_noisy(table):
        note += f" {NOISE}"
    shown = pd.DataFrame(rows)[columns].astype({"found": "Int64"})
    return View(f"{title}: equilibria", shown, note)


def _example_bids(results: Record) -> list[View]:
    table = results.equilibria
    pure = table[table["outcome"].isin(["equilibrium", "converged"])].dropna(subset="price")
    if pure.empty or results.profiles["supplier"].nunique() > _MOST_BIDDERS:
        return []
    cheapest = pure.loc[pure.groupby("scheme", sort=False)["consumer_payment"].idxmin()]
    bids = results.profiles.merge(cheapest[["scheme", "solution"]])
    columns = ["scheme", "supplier", "marginal_bid", "startup_bid", "quantity", "profit"]
    return [View("Bids in the cheapest equilibrium", bids[columns], "--table profiles has all.")]


def _cycles(results: Record) -> list[View]:
    """The first cycle of each scheme, as the moves that lead from each step to the next."""
    cycled = results.equilibria[results.equilibria["outcome"] == "cycled"].drop_duplicates("scheme")
    views = []
    for _, steps in results.profiles.merge(cycled[["scheme", "solution"]]).groupby("scheme"):
        bids = ["marginal_bid", "startup_bid"]
        by_supplier = steps.groupby("supplier")[bids]
        previous = by_supplier.shift().fillna(by_supplier.transform("last"))
        moves = steps[(steps[bids] != previous).any(axis="columns")]
        shown = moves[["round", "supplier", *bids, "profit"]].rename(columns={"round": "step"})
        note = f"The first {_MOST_STEPS} of {len(moves)} moves." * (len(moves) > _MOST_STEPS)
        title = f"A cycle of best responses under {steps['scheme'].iloc[0]}"
        views.append(View(title, shown.head(_MOST_STEPS), note))
    return views
