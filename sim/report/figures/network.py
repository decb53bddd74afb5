"""Which figures a network gets, and of which round and hour."""

from collections.abc import Iterator

import pandas as pd

from sim.records.record import Record
from sim.report.figures.bus_prices import PriceScale, by_bus_and_hour
from sim.report.figures.grid import Snapshot, grid_maps
from sim.report.network_views import has_bus_prices, leading_scheme
from sim.report.style import Plot

_BIDS = {"deviate": ", before anyone deviates", "equilibrium": ", with truthful bids"}


def grid_plots(results: Record) -> Iterator[Plot]:
    if not has_bus_prices(results):
        return
    leading, scenario = leading_scheme(results), results.settings["scenario"]
    number, period, when = _moment(results, leading)
    markets, prices, flows, suppliers = (
        results[name][results[name]["round"] == number]
        for name in ("markets", "prices", "flows", "suppliers")
    )
    prices_now, flows_now = (table[table["period"] == period] for table in (prices, flows))
    tables = prices_now, flows_now, suppliers[suppliers["profit"] < 0]
    snapshots = {
        scheme: Snapshot(*(table[table["scheme"] == scheme] for table in tables))
        for scheme in markets.dropna(subset="price")["scheme"]
    }
    scale, is_day = PriceScale(prices_now), prices["period"].max() > 1
    losses = "; losses are over the day" * bool(is_day and len(tables[2]))
    when += _BIDS.get(results.command, "")
    alone = grid_maps(scenario, {leading: snapshots[leading]}, scale)
    yield Plot("grid", f"The grid under {leading}{when}{losses}", alone)
    if len(snapshots) > 1:
        caption = f"The grid under each scheme{when}, on one scale"
        yield Plot("grid-by-scheme", caption, grid_maps(scenario, snapshots, scale))
    if is_day:
        caption = f"Prices by bus and hour{_BIDS.get(results.command, '')}"
        yield Plot("bus-prices", caption, by_bus_and_hour(prices, leading))


def _moment(results: Record, scheme: str) -> tuple[int, int, str]:
    """The round and the period to draw, and words that say why."""
    prices, flows = (table[table["scheme"] == scheme] for table in (results.prices, results.flows))
    keys, has_rounds = ["round", "period"], prices["round"].nunique() > 1
    measures = {
        "rent": flows["shadow_price"] * flows["flow"].abs(),
        "full": flows["full"].astype(float),
    }
    congestion = flows[keys].assign(**measures).groupby(keys).sum()
    moments = prices.dropna(subset="price").groupby(keys)[["demand"]].sum().join(congestion)
    if results.command != "sweep":
        moments = moments.loc[[moments.index[-1][0]]]
    ranked = moments.fillna(0).round(6).sort_values([*measures, "demand"], ascending=False)
    top: pd.Series[float] = ranked.iloc[0]
    number, period = ranked.index[0]
    why = "that of highest demand; no line is ever full"
    if top["rent"] or top["full"]:
        why = "the most congested" if top["rent"] else "one with the most full lines"
    if results.command == "sweep":
        return number, period, f" at {top['demand']:,.6g} MW, of all rounds {why}" * has_rounds
    when = f" in round {number:,}" * has_rounds
    if prices["period"].max() > 1:
        when += f"{',' * has_rounds} in hour {period}, {why}"
    return number, period, when
