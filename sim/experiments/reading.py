"""A study's folder as tables, finished or not."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from sim.experiments.measures import METRICS
from sim.experiments.runner import kept_tables
from sim.experiments.summary import summarise
from sim.records.record import LazyTables, read_table
from sim.results import Results
from sim.runs.store import failure_file, run_folder
from sim.runs.task import read_pieces

TABLES = ("summary", "runs")

_MEANS = [
    *(*METRICS, "rounds_not_cleared", "rounds_not_proven", "rounds_with_capped_bid"),
    *("versions", "solver_noise"),
]


def read_study(folder: Path, manifest: Mapping[str, Any]) -> Results:
    settings = manifest["settings"]
    cases = settings["cases"]
    labels = list(cases[0]["labels"])
    keys = pd.DataFrame(
        {"run": run["id"], "case": run["case"] + 1, **cases[run["case"]]["labels"]}
        | {name: run[name] for name in ("scheme", "replication", "seed")}
        for run in manifest["runs"]
    )
    outcomes = pd.DataFrame(_outcome(folder, run) for run in keys["run"])
    runs = keys.join(outcomes.reindex(columns=["status", "error", *_MEANS]))
    finished = keys[runs["status"] == "finished"].drop(columns="seed")
    readers: dict[str, Callable[[], pd.DataFrame]] = {
        "summary": partial(summarise, runs, labels),
        "runs": lambda: runs,
    }
    has_network = any(case["scenario"].get("buses") for case in cases)
    for name in ("traces", *kept_tables(settings["experiment"]["detail"], has_network)):
        readers[name] = partial(_over_all_runs, folder, finished, name)
    return Results("experiment", LazyTables(readers), settings)


def _outcome(folder: Path, run: str) -> dict[Any, Any]:
    if run_folder(folder, run).is_dir():
        means = read_table(run_folder(folder, run) / "means.0000.parquet")
        return {"status": "finished", "error": "", **means.iloc[0].to_dict()}
    if (failure := failure_file(folder, run)).exists():
        return {"status": "failed", "error": failure.read_text(encoding="utf-8")}
    return {"status": "pending", "error": ""}


def _over_all_runs(folder: Path, finished: pd.DataFrame, name: str) -> pd.DataFrame:
    parts = [
        piece.drop(columns="scheme", errors="ignore").assign(run=run)
        for run in finished["run"]
        for piece in read_pieces(run_folder(folder, run), name)
    ]
    return finished.merge(pd.concat(parts), on="run") if parts else finished
