"""The tables that answer each command's question at a glance."""

import pandas as pd

from sim.records.record import Record
from sim.report.display import View
from sim.report.gaming_views import deviation_views, equilibrium_views
from sim.report.network_views import (
    has_network,
    mean_prices,
    network_notes,
    network_views,
    only_priced,
)
from sim.report.participants import Sides, with_consumption, with_kinds
from sim.report.study_views import study_caveats, study_views
from sim.report.trial_views import trial_caveats, trial_views
from sim.report.two_sided_views import SIGNS, reworded, two_sided_notes, two_sided_views

_READABLE = {
    "markets": [
        *("scheme", "round", "demand", "status", "price", "total_cost", "consumer_payment"),
        *("external_uplift", "total_profit", "lost_opportunity", "efficiency_loss"),
        "revenue_adequate",
    ],
    "suppliers": [
        *("scheme", "round", "supplier", "marginal_bid", "startup_bid", "quantity"),
        *("side_payment", "profit", "lost_opportunity", "would_self_schedule"),
    ],
    "flows": [
        *("scheme", "round", "line", "from_bus", "to_bus", "period", "flow", "limit"),
        *("shadow_price", "full"),
    ],
    "deviations": [
        *("scheme", "supplier", "profit", "best_profit", "gain", "best_marginal_bid"),
        *("best_startup_bid", "price_after", "pivotal"),
    ],
}
_ON_A_NETWORK = {
    "markets": ("consumer_payment", "congestion_rent"),
    "suppliers": ("supplier", "bus"),
}
"""After which column a table gains which."""
_MOST_BUSES = 12
_STATUS_NOTES = {
    "feasible": "are feasible, but not proven optimal",
    "infeasible": "have a demand that cannot be met, and so no price",
    "unsolved": "found no schedule within the time limit, and so have no price",
}


def overview(results: Record) -> list[View]:
    return [reworded(view, Sides.of(results)) for view in _views(results)]


def market_views(results: Record) -> list[View]:
    """Those that only some kinds of market have."""
    return [*two_sided_views(results), *network_views(results)]


def _views(results: Record) -> list[View]:
    match results.command:
        case "clear":
            return [_comparison(results), *market_views(results), *_prices_in_detail(results)]
        case "sweep":
            by_demand = _prices_by(results.markets, "round", f"{_price(results)} by demand")
            return [scorecard(results), *market_views(results), by_demand]
        case "deviate":
            return deviation_views(results, _title(results), solution_note(results))
        case "equilibrium":
            return equilibrium_views(results, _title(results), "\n".join(caveats(results)))
        case "paper":
            claims = View("The paper's claims, recomputed", results.remarks, is_prose=True)
            return [scorecard(results), claims]
        case "experiment":
            return study_views(results)
        case "trial":
            return trial_views(results)
        case _:
            return [scorecard(results), *market_views(results)]


def table_view(results: Record, name: str) -> View:
    """One table with its main columns."""
    table = results[name]
    columns = _READABLE.get(name, [key for key in table.columns if key != "versions"])
    if has_network(results) and name in _ON_A_NETWORK:
        before, added = _ON_A_NETWORK[name]
        columns = [*columns]
        columns.insert(columns.index(before) + 1, added)
    sides = Sides.of(results)
    if name == "markets":
        added_by = {"welfare": sides.others_bid, "buyers_with_loss": sides.buyers}
        added_by |= {"stores_with_loss": sides.stores, "unserved": sides.shed_load}
        columns = columns + [column for column, is_there in added_by.items() if is_there]
    note = "CSV and JSON output have more columns." if len(columns) < len(table.columns) else ""
    shown = table[columns].dropna(axis="columns", how="all") if len(table) else table[columns]
    if "round" in shown and shown["round"].nunique() == 1:
        shown = shown.drop(columns="round")
    if name in ("suppliers", "deviations"):
        shown = with_kinds(shown, results.suppliers)
        note += f" {SIGNS}" * sides.buyers
    view = View(name.capitalize(), shown, note, is_prose=name == "remarks")
    return reworded(view, sides) if name in _READABLE else view


def scenario_name(results: Record) -> str:
    return str(results.settings["scenario"]["name"])


def scorecard(results: Record) -> View:
    early = results.settings.get("burn_in", 0)
    markets = results.markets[results.markets["round"] > early]
    cleared = markets.assign(
        has_loss=(markets["suppliers_with_loss"] > 0).astype(float),
        has_self_scheduler=(markets["suppliers_self_scheduling"] > 0).astype(float),
    )
    table = (
        only_priced(cleared)
        .groupby("scheme", sort=False, as_index=False)
        .agg(
            price=("price", "mean"),
            highest_price=("price", "max"),
            consumer_payment=("consumer_payment", "mean"),
            external_uplift=("external_uplift", "mean"),
            total_profit=("total_profit", "mean"),
            efficiency_loss=("efficiency_loss", "mean"),
            rounds_with_loss=("has_loss", "mean"),
            rounds_self_scheduling=("has_self_scheduler", "mean"),
        )
    )
    if has_network(results):  # the highest of the means would pass for the highest at any bus
        table = table.drop(columns="highest_price")
    count, low, high = markets["round"].nunique(), markets["demand"].min(), markets["demand"].max()
    demand = f"{low:,.6g}" if low == high else f"{low:,.6g} to {high:,.6g}"
    priced = markets.dropna(subset="price")["round"].nunique()
    rounds = (
        f"{count:,} rounds" if priced == count else f"the {priced:,} priced rounds of {count:,}"
    )
    rounds += f", after the first {early:,}," * bool(early)
    title = f"{scenario_name(results)}: means over {rounds} at {Sides.of(results).demand} {demand}"
    return View(title, table, solution_note(results))


def solution_note(results: Record) -> str:
    """Which engine did the work, and what it proved."""
    markets = results.markets
    engines = " and ".join(sorted(set(markets["engine"].dropna()) - {""}))
    notes = [f"Engine: {engines}."] if engines else []
    if (markets["status"] == "optimal").all():
        notes.append("Every clearing is proven optimal.")
    return "\n".join([" ".join(notes), *caveats(results)]).strip()


def caveats(results: Record) -> list[str]:
    """What a reader must know before quoting the results."""
    if results.command == "experiment":
        return study_caveats(results)
    if results.command == "trial":
        return trial_caveats(results)
    markets = results.markets
    counts, total, sides = markets["status"].value_counts(), len(markets), Sides.of(results)
    notes = [
        *results.settings.get("notes", []),
        *network_notes(results.settings.get("scenario", {})),
        *two_sided_notes(sides, compares_bids=results.command in ("deviate", "equilibrium")),
    ]
    notes += [
        f"{counts[status]:,} of {total:,} results {text}."
        for status, text in _STATUS_NOTES.items()
        if status in counts
    ]
    if any(sides) and (idle := (markets["price"].isna() & markets["total_cost"].notna()).sum()):
        notes.append(f"In {idle:,} of {total:,} results nothing is consumed, so there is no price.")
    if (gap := _largest_gap(results)) > 0:
        notes.append(f"The largest gap is {gap:.1e}.")
    if unsettled := (~markets["tie_rule_applied"] & (markets["status"] == "optimal")).sum():
        notes.append(f"In {unsettled:,}, the tie rule may prefer another schedule of equal cost.")
    if capped := markets["bids_capped"].sum():
        notes.append(f"{capped:,} bids were moved to within the caps.")
    if mitigated := sum(markets.get("bids_mitigated", [])):
        notes.append(f"Mitigation lowered {mitigated:,} bids.")
    noted = markets[markets["note"] != ""].drop_duplicates("scheme").drop_duplicates("note")
    when = "In round {}: " if markets["round"].nunique() > 1 else ""
    return notes + [when.format(row.round) + str(row.note) for row in noted.itertuples()]


def _largest_gap(results: Record) -> float:
    """Of all the schedules that figures come from. Older results lack some of the columns."""
    columns = {"markets": "gap", "deviations": "gap_after", "equilibria": "gap"}
    gaps = [results[name].get(key) for name, key in columns.items() if name in results.tables]
    return float(pd.concat([each for each in gaps if each is not None]).max())


def _comparison(results: Record) -> View:
    markets = results.markets
    hidden = {"round", "demand"} | ({"status"} if markets["status"].nunique() == 1 else set())
    table = markets[[column for column in _READABLE["markets"] if column not in hidden]]
    if "kind" in results.suppliers:
        others = markets["buyers_with_loss"] + markets["stores_with_loss"]
        table = table.assign(nobody_loses=table["revenue_adequate"] & (others == 0))
        table = table.drop(columns="revenue_adequate")
    return View(_title(results), table, solution_note(results))


def has_periods(results: Record) -> bool:
    return bool(results.prices["period"].max() > 1)


def _title(results: Record) -> str:
    demand, periods = results.markets["demand"].iloc[0], results.prices["period"].max()
    name, sides = scenario_name(results), Sides.of(results)
    if has_periods(results):
        return f"{name}: {periods} periods, {demand:,.8g} MWh" + " of firm demand" * sides.buyers
    return f"{name} at {sides.demand} {demand:,.12g}"


def _price(results: Record) -> str:
    return "Mean price" if has_network(results) else "Price"


def _prices_in_detail(results: Record) -> list[View]:
    prices = with_consumption(results)
    if has_periods(results):
        return [_prices_by(mean_prices(prices), "period", f"{_price(results)} by period")]
    if has_network(results) and prices["bus"].nunique() <= _MOST_BUSES:
        return [_prices_by(prices, "bus", "Price by bus")]
    return []


def _prices_by(table: pd.DataFrame, key: str, title: str) -> View:
    """A column for each scheme, and a row for each round, period or bus."""
    prices = table.pivot(index=[key, "demand"], columns="scheme", values="price")
    in_order = prices.loc[table[key].unique(), table["scheme"].unique()]
    shown = in_order.rename(columns=str.upper).reset_index()
    shown = shown.drop(columns="round", errors="ignore")
    return View(f"{title}, $/MWh", shown, keys=shown.shape[1] - in_order.shape[1])
