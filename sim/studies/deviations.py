"""What each supplier or firm could gain by changing its bid while the others keep theirs."""

from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from market import Bid, BidCaps, SolverOptions
from market.gaming.deviation import Deviation, Deviations
from market.gaming.sparing import first_bids, is_small
from market.gaming.what_if import WhatIf
from market.pricing import SchemeChoice
from market.solvers.highs import one_thread
from market.support.names import unknown_name
from scenarios import Scenario
from scenarios.loading import ScenarioSource
from sim.bidding import Strategies
from sim.model import MarketModel
from sim.progress import Progress, no_progress
from sim.records.tables import joined
from sim.results import Results
from sim.runs.work import Workers, share_out
from sim.studies.comparison import (
    at_one_demand,
    clear_once,
    house_for_search,
    models_for,
    search_settings,
)
from sim.studies.replay import replay

_EFFECTS = ("price", "consumer_payment", "total_cost")
_QUICK_STEPS, _SLOW_STEPS, _SLOWEST_STEPS = 101, 31, 11
_MARGIN = 0.6  # of the range of the bids that a heat map must show


def deviate(
    scenario: ScenarioSource,
    demand: float | None = None,
    *,
    supplier: str | None = None,
    schemes: SchemeChoice = None,
    strategy: Strategies = None,
    solver: SolverOptions | None = None,
    workers: int | Literal["auto"] | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> Results:
    """The best unilateral bid of every owner, or of the one that `supplier` names.

    `landscapes` holds profit over (b, f) for the supplier that gains most under each scheme.
    `workers` and `scheduler` are as for `experiment`, and share out the owners.
    """
    (pool := Workers(workers, scheduler)).check()
    market = at_one_demand(scenario, demand)
    owners = _owners(market, supplier)
    models = models_for(market, schemes, strategy, solver, house=house_for_search(market, solver))
    with one_thread() if market.day else nullcontext():  # as on a worker, for the same results
        clear_once(models)
        auction, parts = models[0].latest_auction(), []
        pivotal = [not auction.can_do_without(owned) for owned in owners]
        for model, found in zip(models, _search(models, owners, pool, progress), strict=True):
            table = _tabulate(model, owners, found, pivotal)
            owned, best = max(zip(owners, found, strict=True), key=lambda pair: pair[1].gain)
            landscapes = landscape(model, owned, best.bids)
            parts.append({"deviations": table, "landscapes": landscapes, **model.results().tables})
    settings = search_settings(models, supplier=supplier)
    return Results("deviate", joined(parts), settings)


def _search(
    models: Sequence[MarketModel],
    owners: Sequence[Sequence[int]],
    pool: Workers,
    progress: Progress,
) -> list[Sequence[Deviation]]:
    """By scheme and owner. An owner's schemes go together, since they share most clearings."""
    searches = [Deviations(model.latest_auction(), model.rules) for model in models]
    is_quick = is_small(models[0].latest_auction())
    found = share_out(partial(_under_each, searches), owners, pool, is_quick, progress)
    return list(zip(*found, strict=True))


def _under_each(searches: Sequence[Deviations], owned: Sequence[int]) -> list[Deviation]:
    return [search.of(owned) for search in searches]


def _owners(market: Scenario, supplier: str | None) -> list[list[int]]:
    """The units of each owner that has one of this name."""
    names, owners = market.names_by_unit(), market.fleet.units_by_owner.values()
    chosen = [o for o in owners if supplier is None or any(supplier in names[unit] for unit in o)]
    if not chosen:
        known = dict.fromkeys(name for each in names for name in each)
        raise unknown_name("supplier or firm", str(supplier), known)
    return chosen


def _tabulate(
    model: MarketModel,
    owners: Sequence[Sequence[int]],
    found: Sequence[Deviation],
    pivotal: Sequence[bool],
) -> pd.DataFrame:
    fleet, standing = model.market.fleet, model.latest_auction().bids
    results = replay(model, [standing, *(deviation.bids for deviation in found)])
    profits = results.suppliers["profit"].to_numpy().reshape(-1, len(fleet))
    before, *afters = results.markets.to_dict("records")
    rows = []
    for place, (owned, deviation, after) in enumerate(zip(owners, found, afters, strict=True)):
        profit, best_profit = profits[0, owned].sum(), profits[place + 1, owned].sum()
        rows += [
            {
                "scheme": model.iso.scheme.name,
                "round": 1,
                "supplier": fleet.names[unit],
                "owner": fleet.owners[unit],
                "profit": profit,
                "best_profit": best_profit,
                "gain": best_profit - profit,
                "marginal_cost": model.market.costs[unit].marginal,
                "startup_cost": model.market.costs[unit].startup,
                "marginal_bid": standing[unit].marginal,
                "startup_bid": standing[unit].startup,
                "best_marginal_bid": deviation.bids[unit].marginal + 0.0,
                "best_startup_bid": deviation.bids[unit].startup + 0.0,
                "pivotal": pivotal[place],
                **{name: before[name] for name in _EFFECTS},
                **{f"{name}_after": after[name] for name in (*_EFFECTS, "status")},
                "bids_tried": deviation.bids_tried,
                "solver_noise": deviation.solver_noise,
                "gap_after": after["gap"],
            }
            for unit in owned
        ]
    return pd.DataFrame(rows)


def landscape(model: MarketModel, owned: Sequence[int], best: Sequence[Bid]) -> pd.DataFrame:
    """The owner's profit over the bid of the unit that moves most, its others at their best."""
    standing = model.latest_auction()
    auction = standing.with_bids({other: best[other] for other in owned})
    shown = owned
    if standing.demand.periods > 1:  # a common markup moves the dearest most, though it be idle
        shown = [unit for unit in owned if auction.schedule.energy[unit]] or owned
    unit = max(shown, key=lambda unit: abs(best[unit].marginal - standing.bids[unit].marginal))
    what_if = WhatIf(auction, model.rules, [unit], owned)
    if not auction.backend.clears_quickly:
        bids = np.array(first_bids(what_if))
    else:
        slow_steps = _SLOW_STEPS if auction.backend.clears_in_bulk else _SLOWEST_STEPS
        shares = np.linspace(0, 1, _QUICK_STEPS if what_if.is_quick else slow_steps)
        window = _window(
            model, what_if, [standing.bids[unit], Bid(*model.market.costs[unit]), best[unit]]
        )
        grid = window.at_shares(np.dstack(np.meshgrid(shares, shares)).reshape(-1, 2))
        bids = np.unique(grid, axis=0)
    return pd.DataFrame(
        {
            "scheme": model.iso.scheme.name,
            "round": 1,
            "supplier": auction.fleet.names[unit],
            "marginal_bid": bids[:, 0] + 0.0,
            "startup_bid": bids[:, 1],
            "profit": what_if.profits(bids) + 0.0,
        }
    )


def _window(model: MarketModel, what_if: WhatIf, bids: Sequence[Bid]) -> BidCaps:
    """The part of the allowed bids around these, and around the costs of the units that run."""
    caps, running = what_if.caps, model.latest_auction().schedule.energy != 0
    marginals = [0.0, *(bid.marginal for bid in bids), *model.rules.marginal_costs[running]]
    startups = [*(bid.startup for bid in bids), *model.rules.startup_costs[running]]
    low, high = min(marginals), max(marginals)
    return BidCaps(
        max(caps.min_marginal, low),
        min(caps.max_marginal, high + _MARGIN * (high - low) or caps.max_marginal),
        min(caps.max_startup, (1 + _MARGIN) * max(startups) or caps.max_startup),
    )
