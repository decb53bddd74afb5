"""One scheme from one start, played until it settles. This is all that a worker executes."""

import json
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, Literal, NamedTuple

from agents.strategies.no_regret import NoRegret
from market import Auction, Scheme, SolverOptions
from market.bids import truthful_bids
from market.clearing_house import ClearingHouse
from scenarios import Scenario
from sim.model import MarketModel
from sim.progress import Progress
from sim.runs.task import Files
from sim.studies.comparison import house_for_search
from sim.trials.docket import Docket, band_edges
from sim.trials.findings import findings
from sim.trials.learning import learn
from sim.trials.responses import Responses

Start = Literal["truthful", "caps"]
STARTS: tuple[Start, ...] = ("truthful", "caps")


class Hearing(NamedTuple):
    scenario: dict[str, Any]
    scheme: Scheme
    start: Start
    demand_levels: int
    rounds: int
    seed: int
    solver: SolverOptions

    def execute(self, folder: Path, progress: Progress) -> None:
        market, house = venue(json.dumps(self.scenario), self.solver)
        edges = band_edges(market, self.demand_levels)
        model_with = partial(MarketModel, market, self.scheme, seed=self.seed, solver=self.solver)
        if is_played_in_turns(market):
            truthful = model_with(strategy="truthful", shuffle=False, _house=house)
            docket, demands = None, market.days()
            play = Responses(truthful, edges).play(self.start == "caps", self.rounds, progress)
        else:
            truthful, docket = (
                model_with(strategy="truthful"),
                Docket(market, self.rounds, self.seed),
            )
            learners = model_with(strategy=NoRegret(first_bid=self.start, band_edges=edges))
            play, demands = learn(learners, docket, edges, progress), docket.sample
        for truthful.next_demand in demands:
            truthful.step()
        with Files(folder) as files:
            for name, table in findings(truthful, play, docket).items():
                files.append(name, table)


def truthful_auction(market: Scenario) -> Auction:
    return Auction(market.fleet, truthful_bids(market.costs), next(market.demands()))


def is_played_in_turns(market: Scenario) -> bool:
    """Any days but one that is small enough for no-regret play."""
    is_slow_day = bool(market.day) and not truthful_auction(market).backend.clears_quickly
    return is_slow_day or bool(market.demand and market.demand.days)


@lru_cache(maxsize=1)
def venue(scenario: str, solver: SolverOptions) -> tuple[Scenario, ClearingHouse]:
    """The hearings in one process share their clearings, since all schemes price the same."""
    market = Scenario.model_validate(json.loads(scenario))
    return market, house_for_search(market, solver)
