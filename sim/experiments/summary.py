"""Means over replications, and paired differences between schemes, with their intervals."""

import itertools
import math
import statistics
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from sim.experiments.measures import METRICS

CONFIDENCE = 0.95


def summarise(runs: pd.DataFrame, labels: Sequence[str]) -> pd.DataFrame:
    """A row for each case, scheme and metric; then for each pair, `scheme` less `versus`."""
    rows = [
        (number, *case[list(labels)].iloc[0], *row)
        for number, case in runs.groupby("case")
        for row in _estimates(case)
    ]
    estimate = ["scheme", "versus", "metric", "mean", "ci_low", "ci_high", "replications"]
    return pd.DataFrame(rows, columns=["case", *labels, *estimate])


def _estimates(case: pd.DataFrame) -> Iterator[tuple[object, ...]]:
    values = {
        scheme: runs.sort_values("replication")[list(METRICS)].to_numpy(dtype=np.float64).T
        for scheme, runs in case.groupby("scheme", sort=False)
    }
    samples = [(scheme, "", own) for scheme, own in values.items()]
    for first, second in itertools.combinations(values, 2):
        difference = values[second] - values[first]
        is_rounding = np.abs(difference) <= 1e-12 * np.abs(values[first])
        samples.append((second, str(first), np.where(is_rounding, 0.0, difference)))
    for scheme, versus, by_metric in samples:
        for metric, sample in zip(METRICS, by_metric.tolist(), strict=True):
            yield scheme, versus, metric, *_interval([x for x in sample if not math.isnan(x)])


def _interval(sample: list[float]) -> tuple[float, float, float, int]:
    """Student's t interval. One replication gives none."""
    count = len(sample)
    mean = math.fsum(sample) / count + 0.0 if count else math.nan
    if count < 2:
        return mean, math.nan, math.nan, count
    reach = float(stdtrit(count - 1, (1 + CONFIDENCE) / 2)) * statistics.stdev(sample) / count**0.5
    return mean, mean - reach, mean + reach, count
