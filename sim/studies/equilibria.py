"""Where bids settle when every owner does its best against the others."""

import math
import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from market import InputError, SolverOptions
from market.gaming.deviation import Deviations
from market.gaming.equilibria import Solution, solve_game
from market.gaming.game import Game
from market.gaming.grid import BidGrid
from market.gaming.sparing import is_small
from market.pricing import SchemeChoice
from scenarios.loading import ScenarioSource
from sim.model import MarketModel
from sim.progress import Progress, no_progress
from sim.records.tables import joined
from sim.results import Results
from sim.studies.comparison import (
    at_one_demand,
    clear_once,
    house_for_search,
    models_for,
    search_settings,
)
from sim.studies.replay import replay

_OUTCOMES = ["price", "consumer_payment", "efficiency_loss"]
_PER_SCHEME = 10_000
_MANY_SLOW_PROFILES = 1000
_ON_SIZE = (
    "This game has {:,} profiles, and each that is tried takes a full solve: it may take hours. "
    "Try fewer --marginal-steps and --startup-steps, or hold a trial."
)


def equilibrium(
    scenario: ScenarioSource,
    demand: float | None = None,
    *,
    marginal_steps: int = 11,
    startup_steps: int = 3,
    below_cost: bool = False,
    starts: int = 4,
    seed: int = 0,
    schemes: SchemeChoice = None,
    solver: SolverOptions | None = None,
    progress: Progress = no_progress,
) -> Results:
    """Equilibria of one auction on an even grid of bids, from the true costs to the caps.

    `equilibria` has a row for each solution and `profiles` its bids. The other tables are those
    of truthful bidding.
    """
    if starts < 1:
        raise InputError(f"starts must be at least 1, but is {starts}")
    grid = BidGrid(marginal_steps, startup_steps, below_cost)
    market = at_one_demand(scenario, demand)
    house = house_for_search(market, solver)
    models = models_for(market, schemes, "truthful", solver, seed, house=house)
    clear_once(models)
    parts: list[dict[str, pd.DataFrame]] = []

    def advance(share: float) -> None:
        progress(int((len(parts) + share) * _PER_SCHEME), len(models) * _PER_SCHEME)

    for model in models:
        game = Game(auction := model.latest_auction(), model.rules, grid)
        if game.size > _MANY_SLOW_PROFILES and not is_small(auction):
            warnings.warn(_ON_SIZE.format(game.size), stacklevel=2)
        solutions = solve_game(game, starts, np.random.default_rng(seed), advance)
        parts.append(_tabulate(model, game, solutions))
    settings = search_settings(models, grid=vars(grid), starts=starts, seed=seed)
    return Results("equilibrium", joined(parts), settings)


def _tabulate(
    model: MarketModel, game: Game, solutions: Sequence[Solution]
) -> dict[str, pd.DataFrame]:
    steps = pd.DataFrame(
        [
            (number, step, weight)
            for number, solution in enumerate(solutions, start=1)
            for step, weight in enumerate(solution.weights, start=1)
        ],
        columns=["solution", "round", "probability"],
    )
    played = replay(model, [game.bids(each) for found in solutions for each in found.profiles])
    weighted = played.markets[_OUTCOMES].mul(steps["probability"], axis="index")
    expected, truthful = weighted.groupby(steps["solution"] - 1).sum(min_count=1), model.results()
    equilibria = pd.DataFrame(
        {
            "scheme": model.iso.scheme.name,
            "solution": range(1, len(solutions) + 1),
            "method": [solution.method for solution in solutions],
            "outcome": [solution.outcome for solution in solutions],
            "profiles": [len(solution.profiles) for solution in solutions],
            "largest_gain": [solution.largest_gain for solution in solutions],
            "largest_gain_off_grid": math.nan,
            **{name: expected[name] for name in _OUTCOMES},
            **{f"truthful_{name}": truthful.markets[name].iloc[0] for name in _OUTCOMES},
            "solver_noise": [game.solver_noise(solution.profiles) for solution in solutions],
            "gap": played.markets["gap"].groupby(steps["solution"] - 1).max(),
        }
    )
    pure = equilibria.loc[[each.is_pure_equilibrium for each in solutions], "consumer_payment"]
    for row in {*pure.nsmallest(1).index, *pure.nlargest(1).index}:
        gain = _largest_gain_off_grid(model, game, solutions[row])
        equilibria.loc[row, "largest_gain_off_grid"] = gain

    bids = played.suppliers[["supplier", "marginal_bid", "startup_bid", "quantity", "profit"]]
    keys = steps.loc[steps.index.repeat(len(model.participants))].reset_index(drop=True)
    profiles = pd.concat([played.suppliers[["scheme"]], keys, bids], axis="columns")
    return {"equilibria": equilibria, "profiles": profiles, **truthful.tables}


def _largest_gain_off_grid(model: MarketModel, game: Game, solution: Solution) -> float:
    search = Deviations(game.auction(solution.profiles[0]), model.rules)
    return max(search.of(owned).gain for owned in model.market.fleet.units_by_owner.values())
