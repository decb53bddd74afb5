"""Which of a PyPSA network's snapshots make the market."""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from market import InputError
from scenarios.readers.pypsa_components import Findings
from scenarios.schema import MOST_PERIODS

_WEIGHTINGS = ("objective", "generators")


def chosen_snapshots(
    network: Any, day: date | None, source: str, findings: Findings
) -> "pd.Index[Any]":
    if network.has_scenarios or network.has_periods:
        cause = "scenarios" if network.has_scenarios else "investment periods"
        raise InputError(f"{source} has {cause}, which are not modelled")
    snapshots: pd.Index[Any] = network.snapshots
    if snapshots.has_duplicates:
        raise InputError(f"{source} has the snapshot {snapshots[snapshots.duplicated()][0]} twice")
    if day:
        snapshots = _of_day(snapshots, day, source)
    if len(snapshots) > MOST_PERIODS:
        has_dates = isinstance(snapshots, pd.DatetimeIndex) and not day
        advice = "pick a day with --date" if has_dates else "keep fewer with set_snapshots"
        raise InputError(
            f"{source} has {len(snapshots):,} snapshots, and the limit is {MOST_PERIODS}: {advice}"
        )
    has_storage = bool(network.c["StorageUnit"].static["active"].any())
    used = [*_WEIGHTINGS, *["stores"] * has_storage]
    for name in network.snapshot_weightings.columns.intersection(used):
        weights = network.snapshot_weightings[name].loc[snapshots]
        if len(others := weights[weights != 1]):
            findings.faults.append(
                f"snapshot_weightings: {name} is {others.iloc[0]} at {others.index[0]}, and a "
                "period here is one hour. Set them to 1 to count each snapshot as an hour"
            )
    if isinstance(snapshots, pd.DatetimeIndex):
        findings.notes.append(f"period 1 is {snapshots[0]}")
        if (np.diff(snapshots.to_numpy()) != np.timedelta64(1, "h")).any():
            findings.notes.append(
                "the snapshots are not an hour apart, but each counts as one by its weighting"
            )
    return snapshots


def _of_day(snapshots: "pd.Index[Any]", day: date, source: str) -> "pd.Index[Any]":
    if not isinstance(snapshots, pd.DatetimeIndex):
        raise InputError(f"--date cannot pick from {source}, whose snapshots are not dates")
    if not snapshots.is_monotonic_increasing:
        raise InputError(f"--date cannot pick from {source}, whose snapshots are out of order")
    if not (is_on_day := snapshots.date == day).any():
        first, last = snapshots[0].date(), snapshots[-1].date()
        raise InputError(f"{source} has no snapshot on {day}: they run from {first} to {last}")
    of_day: pd.Index[Any] = snapshots[is_on_day]
    return of_day
