"""The readable tables of a network, which stay short however many buses it has."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from sim.records.record import Record
from sim.report.display import View
from sim.report.participants import Sides

_MOST_LINES = 10
_NOTHING = 1e-9  # MWh


def has_network(results: Record) -> bool:
    return "flows" in results.tables


def has_bus_prices(results: Record) -> bool:
    return has_network(results) and bool(results.markets["price"].notna().any())


def network_notes(scenario: Mapping[str, Any]) -> list[str]:
    weight = Sides.of_scenarios(scenario).weight
    note = f"On a network, the price is the mean over the buses, weighted by {weight}, and what "
    return [note + "buyers pay includes the congestion rent."] * bool(scenario.get("buses"))


def mean_prices(prices: pd.DataFrame) -> pd.DataFrame:
    """A row for each scheme and period of one round, weighted by `consumed` as in `markets`."""
    if "bus" not in prices:
        return prices
    paid = prices.assign(price=prices["price"] * prices["consumed"])
    by_period = paid.groupby(["scheme", "period"], sort=False)
    sums = by_period[["demand", "consumed", "price"]].sum(min_count=1)
    price = sums["price"] / sums["consumed"].where(sums["consumed"] > _NOTHING)
    return sums.assign(price=price, reserve_price=by_period["reserve_price"].first()).reset_index()


def only_priced(markets: pd.DataFrame) -> pd.DataFrame:
    """Blanks the rounds that have no price, so that all means cover the same ones."""
    amounts = markets.select_dtypes("float")
    return markets.assign(
        **{str(name): amounts[name].where(markets["price"].notna()) for name in amounts}
    )


def with_bus_prices(suppliers: pd.DataFrame, prices: pd.DataFrame) -> pd.DataFrame:
    """In a market of one period, adds the price at each supplier's bus."""
    if "bus" not in prices or prices["period"].max() > 1:
        return suppliers
    keys = ["scheme", "round", "bus"]
    return suppliers.merge(prices[keys].assign(bus_price=prices["price"]), how="left", on=keys)


def leading_scheme(results: Record) -> str:
    """The one to show where there is room for one: `marginal`, which the others start from."""
    schemes = results.markets.dropna(subset="price")["scheme"].unique().tolist()
    return "marginal" if "marginal" in schemes else str(schemes[0])


def network_views(results: Record) -> list[View]:
    return [_spread(results), *full_lines(results)] if has_bus_prices(results) else []


def after_burn_in(results: Record, table: str) -> pd.DataFrame:
    early: int = results.settings.get("burn_in", 0)
    return results[table][results[table]["round"] > early]


def _spread(results: Record) -> View:
    markets, prices, flows = (
        after_burn_in(results, name) for name in ("markets", "prices", "flows")
    )
    by_scheme, ends = only_priced(markets).groupby("scheme"), prices.groupby("scheme")["price"]
    full = flows[flows["full"]].groupby("scheme")["line"].nunique()
    schemes = pd.Index(markets["scheme"].unique(), name="scheme")
    columns = {
        "lowest_bus_price": ends.min(),
        "price": by_scheme["price"].mean(),
        "highest_bus_price": ends.max(),
        "congestion_rent": by_scheme["congestion_rent"].mean(),
        "network_lost_opportunity": by_scheme["network_lost_opportunity"].mean(),
        "lines_full": full.reindex(schemes, fill_value=0),
    }
    notes = ["No line is full."] * full.empty
    if markets["round"].nunique() > 1:
        notes.append("The ends of the range and the full lines are over all those rounds.")
    elif prices["period"].max() > 1:
        notes.append("The ends of the range and the full lines are over the whole day.")
    title = "Prices across the buses, and congestion"
    return View(title, pd.DataFrame(columns, index=schemes).reset_index(), " ".join(notes))


def full_lines(results: Record) -> list[View]:
    """Those whose limits cost most, each in the direction of its flow."""
    if not has_bus_prices(results):
        return []
    scheme, flows = leading_scheme(results), after_burn_in(results, "flows")
    full = flows[flows["full"] & (flows["scheme"] == scheme)]
    if full.empty:
        return []
    is_forward = full["flow"] >= 0
    directed = full.assign(
        sending_bus=full["from_bus"].where(is_forward, full["to_bus"]),
        receiving_bus=full["to_bus"].where(is_forward, full["from_bus"]),
        flow=full["flow"].abs(),
    )
    table = directed.groupby(["line", "sending_bus", "receiving_bus"], sort=False).agg(
        flow=("flow", "mean"),
        periods_full=("flow", "size"),
        shadow_price=("shadow_price", "mean"),
        worth=("shadow_price", "sum"),
    )
    table = table.sort_values(["worth", "periods_full"], ascending=False, kind="stable")
    hidden, notes = ["worth"], []
    if (periods := flows["round"].nunique() * flows["period"].max()) > 1:
        notes.append(f"Of {periods:,} periods. The shadow price is the mean while a line is full.")
    else:
        hidden.append("periods_full")
    if len(table) > _MOST_LINES:
        notes.append(
            f"The {_MOST_LINES} of {len(table):,} whose shadow prices add up to most; "
            "the table flows has all."
        )
    shown = table.head(_MOST_LINES).drop(columns=hidden).reset_index()
    return [View(f"Full lines under {scheme}", shown, " ".join(notes))]
