"""One run, streamed to Parquet files. This is all that a worker executes."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from scenarios import Scenario
from sim.experiments.design import Design, Detail
from sim.experiments.measures import Tally, open_gain
from sim.model import MarketModel
from sim.progress import Progress
from sim.records.storage import versions
from sim.records.tables import TABLES
from sim.runs.task import Files

_KEPT: dict[Detail, tuple[str, ...]] = {
    "means": (),
    "markets": TABLES[:1],
    "suppliers": TABLES[:2],
    "all": TABLES,
}
_CELLS_IN_MEMORY = 50_000  # rounds times units times periods


def kept_tables(detail: Detail, has_network: bool) -> list[str]:
    return [name for name in _KEPT[detail] if has_network or name != "flows"]


class Simulation(NamedTuple):
    design: Design
    scenario: dict[str, Any]
    scheme: str
    seed: int

    def execute(self, folder: Path, progress: Progress) -> None:
        design, market = self.design, Scenario.model_validate(self.scenario)
        model = MarketModel(market, self.scheme, seed=self.seed, solver=design.solver)
        places = len(market.fleet) + len(market.buses) + len(market.lines)
        piece = max(1, _CELLS_IN_MEMORY // (places * model.next_demand.periods))
        tally, sampled = Tally(design.rounds, design.burn_in), _samples(design)
        with Files(folder) as files:
            while model.round < design.rounds:
                progress(model.round, design.rounds)
                model.step()
                if model.round in sampled:
                    tally.gains.append(open_gain(model))
                if len(model.history) == piece or model.round == design.rounds:
                    tables = model.results()
                    model.history.clear()
                    tally.add(tables["markets"])
                    for name in kept_tables(design.detail, bool(market.buses)):
                        every = 1 if name == "markets" else design.detail_every
                        files.append(name, tables[name][tables[name]["round"] % every == 0])
            files.append("traces", tally.trace())
            files.append("means", tally.means().assign(versions=json.dumps(versions())))


def _samples(design: Design) -> set[int]:
    """Evenly spaced rounds after the burn-in, the last among them."""
    count = min(design.deviation_samples, design.rounds - design.burn_in)
    return set(
        np.linspace(design.burn_in, design.rounds, count + 1).round().astype(int)[1:].tolist()
    )
