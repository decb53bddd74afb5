"""A trial's folder as tables, finished or not, and the verdict that they support."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from market import InputError
from sim.records.tables import TABLES_OF
from sim.results import Results
from sim.runs.store import run_folder
from sim.runs.task import read_pieces
from sim.trials.hearing import STARTS

TABLES = TABLES_OF["trial"]

_NOISE = {"starts": ["solver_noise", "payment_noise"], "owners": ["solver_noise"]}
_MEANS = (
    "markup",
    "efficiency_loss",
    "external_uplift",
    "rounds_with_loss",
    "rounds_self_scheduling",
)


def read_trial(folder: Path, manifest: Mapping[str, Any]) -> Results:
    finished = [run for run in manifest["runs"] if run_folder(folder, run["id"]).is_dir()]
    if not finished:
        raise InputError(f"no run of the trial in {folder} has finished: the same command resumes")
    tables = {name: _over_all_runs(folder, finished, name) for name in TABLES[1:]}
    for name, columns in _NOISE.items():  # which runs of earlier releases did not measure
        tables[name] = tables[name].reindex(columns=tables[name].columns.union(columns, sort=False))
    return Results(
        "trial", {"verdicts": _verdicts(tables["starts"]), **tables}, manifest["settings"]
    )


def _over_all_runs(folder: Path, runs: list[dict[str, str]], name: str) -> pd.DataFrame:
    parts = {
        (run["scheme"], run["start"]): pd.concat(read_pieces(run_folder(folder, run["id"]), name))
        for run in runs
    }
    return pd.concat(parts, names=["scheme", "start"]).reset_index([0, 1]).reset_index(drop=True)


def _verdicts(starts: pd.DataFrame) -> pd.DataFrame:
    verdicts = starts.groupby("scheme", sort=False, as_index=False).agg(
        truthful_payment=("truthful_payment", "first"),
        consumer_payment=("consumer_payment", "mean"),
        payment_low=("consumer_payment", "min"),
        payment_high=("consumer_payment", "max"),
        sampling_error=("sampling_error", "max"),
        **{name: (name, "mean") for name in _MEANS},
        regret=("regret", "max"),
        settled=("settled", lambda each: len(each) == len(STARTS) and each.all()),
    )
    # Rounding error must not part two schemes that pay the same.
    noise = starts.groupby("scheme", sort=False)[_NOISE["starts"]].max().reset_index(drop=True)
    reach = verdicts["sampling_error"] + 1e-9 * verdicts["consumer_payment"].abs()
    reach += noise["payment_noise"].fillna(0)
    lowest = (verdicts["payment_low"] - reach).where(verdicts["settled"])
    highest = (verdicts["payment_high"] + reach).where(verdicts["settled"])
    dearer = [",".join(verdicts.loc[lowest > top, "scheme"]) for top in highest]
    return verdicts.assign(cheaper_than=dearer).join(noise)
