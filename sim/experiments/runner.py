"""One run, streamed to Parquet files. This is all that a worker executes."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from market.solvers.highs import one_thread
from scenarios import Scenario
from sim.experiments.design import Design, Detail
from sim.experiments.measures import Tally, open_gain
from sim.model import MarketModel
from sim.progress import Progress, no_progress
from sim.records.storage import versions
from sim.records.tables import TABLES

KEPT: dict[Detail, tuple[str, ...]] = {
    "means": (),
    "markets": TABLES[:1],
    "suppliers": TABLES[:2],
    "all": TABLES,
}
_CELLS_IN_MEMORY = 50_000  # rounds times units times periods


class StorageError(Exception):
    """A file could not be written, through no fault of the run."""


class Task(NamedTuple):
    """Self-contained, since a worker may not see the user's files."""

    design: Design
    scenario: dict[str, Any]
    scheme: str
    seed: int


def execute(task: Task, folder: Path, progress: Progress = no_progress) -> None:
    """Fill the empty `folder` with the run's tables."""
    design, market = task.design, Scenario.model_validate(task.scenario)
    model = MarketModel(market, task.scheme, seed=task.seed, solver=design.solver)
    piece = max(1, _CELLS_IN_MEMORY // (len(market.fleet) * model.next_demand.periods))
    tally = Tally(design.rounds, design.burn_in)
    sampled, kept = _samples(design), KEPT[design.detail]
    with _Files(folder) as files, one_thread():
        while model.round < design.rounds:
            progress(model.round, design.rounds)
            model.step()
            if model.round in sampled:
                tally.gains.append(open_gain(model))
            if len(model.history) == piece or model.round == design.rounds:
                tables = model.results()
                model.history.clear()
                tally.add(tables["markets"])
                for name in kept:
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


@contextmanager
def storing() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StorageError(error.strerror or str(error)) from error


class _Files:
    """A file `name.0000.parquet` for each table, and a further one whenever its columns change."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._writers = folder, dict[str, list[pq.ParquetWriter]]()

    def append(self, name: str, frame: pd.DataFrame) -> None:
        table = pa.Table.from_pandas(frame, preserve_index=False)
        writers = self._writers.setdefault(name, [])
        with storing():
            if not writers or writers[-1].schema != table.schema:
                path = self._folder / f"{name}.{len(writers):04}.parquet"
                writers.append(pq.ParquetWriter(path.absolute(), table.schema, compression="zstd"))
            writers[-1].write_table(table)

    def __enter__(self) -> "_Files":
        return self

    def __exit__(self, *_: object) -> None:
        with storing():
            for writers in self._writers.values():
                for writer in writers:
                    writer.close()
