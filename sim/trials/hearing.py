"""One scheme from one start, played until it settles. This is all that a worker executes."""

from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from agents.strategies.no_regret import NoRegret
from market import Scheme, SolverOptions
from market.support.arrays import Floats
from scenarios import Scenario
from sim.model import MarketModel
from sim.progress import Progress
from sim.runs.task import Files
from sim.trials.docket import Docket, Spell
from sim.trials.evidence import Evidence
from sim.trials.findings import findings

Start = Literal["truthful", "caps"]
STARTS: tuple[Start, ...] = ("truthful", "caps")
_NEAR = 3  # times the regret allowed: from there on, a finer search is worth its time
_LEARNT = 0.5  # below that, play lacks better bids rather than more time to learn


class Hearing(NamedTuple):
    scenario: dict[str, Any]
    scheme: Scheme
    start: Start
    demand_levels: int
    rounds: int
    seed: int
    solver: SolverOptions

    def execute(self, folder: Path, progress: Progress) -> None:
        market = Scenario.model_validate(self.scenario)
        docket = Docket(market, self.rounds, self.seed)
        strategy = NoRegret(first_bid=self.start, band_edges=docket.band_edges(self.demand_levels))
        model, truthful = (
            MarketModel(market, self.scheme, strategy=each, seed=self.seed, solver=self.solver)
            for each in (strategy, "truthful")
        )
        history, spell = [], docket.first_spell()
        while True:
            evidence = self._play(model, docket, spell, progress)
            regrets = evidence.menu_regrets()
            ratio = on_menu = _worst(regrets, evidence.all.allowance())
            if spell.is_last or (spell.passes and on_menu <= _NEAR):
                regrets = self._search(model, evidence, progress)
                ratio = _worst(regrets, evidence.judged.allowance())
            history.append((model.round, regrets.max(), ratio))
            if spell.is_last or (spell.passes and ratio <= 1):
                break
            spell = docket.spell_after(spell, is_longer=on_menu > _LEARNT)
        for truthful.next_demand in docket.sample:
            truthful.step()
        tables = findings(model, evidence, regrets, truthful.results().markets, docket)
        tables["history"] = pd.DataFrame(history, columns=["round", "regret", "regret_ratio"])
        with Files(folder) as files:
            for name, table in tables.items():
                files.append(name, table)

    def _play(
        self, model: MarketModel, docket: Docket, spell: Spell, progress: Progress
    ) -> Evidence:
        evidence = Evidence(model)
        while model.round < spell.end:
            progress(model.round, self.rounds)
            model.next_demand = docket.demand(model.round + 1)
            model.step()
            evidence.take(model.history.pop(), spell.judges(model.round))
        return evidence

    def _search(self, model: MarketModel, evidence: Evidence, progress: Progress) -> Floats:
        regrets = np.zeros(len(model.players))
        for place in range(len(regrets)):
            progress(model.round, self.rounds)
            regrets[place] = evidence.search(place)
        return regrets


def _worst(regrets: Floats, allowance: Floats) -> float:
    """The largest regret, as a multiple of what its owner is allowed."""
    return float(np.divide(regrets, allowance, out=0 * regrets, where=allowance > 0).max())
