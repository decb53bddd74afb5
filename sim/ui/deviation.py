"""One supplier, buyer or store changes its bid."""

from collections.abc import Iterator
from itertools import islice

import pandas as pd
import solara

from market import Bid
from sim.progress import Progress
from sim.report.display import View
from sim.report.figures import gaming, store_plots
from sim.report.network_views import network_notes, with_bus_prices
from sim.report.participants import kinds
from sim.report.style import Plot
from sim.report.two_sided_views import NET_OUTPUT, SIGNS
from sim.results import Results
from sim.studies.deviations import deviate
from sim.studies.runs import clear
from sim.ui.compare import use_standing_bids
from sim.ui.jobs import JobStatus, use_job
from sim.ui.lab import LiveModel, as_strategies
from sim.ui.live import market_plots
from sim.ui.widgets import Dial, Plots, Table

_ADVICE = {
    "buyer": "A MWh is worth ${:,.12g} to this buyer. It shades its value by bidding a lower b.",
    "store": "A MWh discharged costs this store ${:,.12g}. A higher b asks for a wider spread.",
}


@solara.component
def TryDeviation(model: LiveModel, version: int) -> None:
    standing, demand = use_standing_bids(model)
    market, scheme = model.market, model.setup.scheme
    name, set_name = solara.use_state(market.fleet.names[0])
    changes, set_changes = solara.use_state(dict[str, Bid]())
    bids, schemes = standing | changes, scheme if market.day else "all"
    place = market.fleet.names.index(name)
    unit, true_b = market.fleet.units[place], market.costs[place].marginal
    caps = market.caps.for_unit(unit, true_b)

    def cleared(submitted: dict[str, Bid], progress: Progress) -> Results:
        strategy = as_strategies(submitted)
        return clear(market, demand, schemes=schemes, strategy=strategy, progress=progress)

    def search(progress: Progress) -> Results:
        strategy = as_strategies(standing)
        return deviate(
            market, demand, supplier=name, schemes=scheme, strategy=strategy, progress=progress
        )

    before = use_job(lambda progress: cleared(standing, progress), [standing])
    after = use_job(lambda progress: cleared(bids, progress), [bids])
    searched = use_job(search, [standing, name])
    found = searched.result.value
    found = found if found and found.settings["supplier"] == name else None

    def choose(other: str) -> None:
        set_name(other)
        set_changes({})

    def move(**parts: float) -> None:
        set_changes(changes | {name: caps.clip(bids[name]._replace(**parts))})

    def take_best() -> None:
        rows = found.deviations.itertuples() if found else []
        set_changes({r.supplier: Bid(r.best_marginal_bid, r.best_startup_bid) for r in rows})

    with solara.Row(style="align-items: center"):
        label = "Who deviates" if market.fleet.is_two_sided else "Supplier"
        solara.Select(label, value=name, values=list(market.fleet.names), on_value=choose)
        solara.Button(
            f"Find its best bid under {scheme}",
            on_click=take_best,
            disabled=not found,
            color="primary",
        )
    if unit.kind in _ADVICE:
        solara.Text(_ADVICE[unit.kind].format(true_b), classes=["note"])
    lowest = max(caps.min_marginal, min(0.0, bids[name].marginal))
    Dial(
        "Bid b ($/MWh)", bids[name].marginal, lambda b: move(marginal=b), lowest, caps.max_marginal
    )
    if unit.kind == "supplier":
        Dial("Bid f ($)", bids[name].startup, lambda f: move(startup=f), 0, caps.max_startup)
    for job in (searched, before if before.status.value else after):
        JobStatus(job)
    if (old := before.result.value) and (new := after.result.value):
        Plots(lambda: _plots(found, new, scheme, bids, name), [id(found), id(new)])
        Table(_effects(old, new, name))


def _plots(
    found: Results | None, new: Results, scheme: str, bids: dict[str, Bid], name: str
) -> Iterator[Plot]:
    if found:
        mapped = found.landscapes["supplier"].iloc[0]
        heat_map = gaming.heat_maps(found, bids[mapped])
        yield Plot("heat-map", "Its owner's profit over its bids", heat_map)
    own = {key: table[table["scheme"] == scheme] for key, table in new.tables.items()}
    chosen = Results(new.command, own, new.settings)
    yield from islice(market_plots(chosen), 2)
    yield from store_plots(chosen, only=name)


def _effects(old: Results, new: Results, name: str) -> View:
    was, now = (
        with_bus_prices(
            each.suppliers[each.suppliers["supplier"] == name], each.prices
        ).reset_index()
        for each in (old, new)
    )
    table = {
        "scheme": was["scheme"],
        "profit": was["profit"],
        "new_profit": now["profit"],
        "quantity": was["quantity"],
        "new_quantity": now["quantity"],
        "price": old.markets["price"],
        "price_after": new.markets["price"],
    }
    if "bus_price" in was:
        table |= {"bus_price": was["bus_price"], "new_bus_price": now["bus_price"]}
    signs = {"buyer": [SIGNS], "store": [NET_OUTPUT]}.get(kinds(was).iloc[0], [])
    note = " ".join([*signs, *network_notes(new.settings["scenario"])])
    return View(f"What the new bid does for {name}", pd.DataFrame(table), note)
