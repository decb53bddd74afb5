"""Whether learners' figures were still moving when their run ended."""

import pandas as pd

_BLOCKS = 10
_SIGNIFICANCE, _MATERIAL = 0.05, 0.01
_FEWEST_ROUNDS = 1000  # learners with a menu of 40 bids have hardly tried each of them by then

USE_A_TRIAL = "What learners end with depends on the learner. For a verdict on gaming, use trial."


def drift_note(trace: pd.DataFrame, first: int, last: int, where: str = "") -> str:
    """`trace` has the `markup` and `consumer_payment` by `scheme` and `round`."""
    late = trace[trace["round"] > first]
    blocks = (late["round"] - first - 1) * _BLOCKS // (last - first)
    means = late.groupby([late["scheme"], blocks], sort=False)[
        ["markup", "consumer_payment"]
    ].mean()
    drifting = [
        str(scheme)
        for scheme, own in means.groupby(level=0, sort=False)
        if _has_trend(own["markup"], 1.0)
        or _has_trend(own["consumer_payment"], own["consumer_payment"].abs().mean())
    ]
    if drifting:
        return (
            f"Not settled{where}: the figures of {', '.join(drifting)} are still drifting in "
            f"rounds {first + 1:,} to {last:,}. Do not quote them."
        )
    if last < _FEWEST_ROUNDS and (
        last - first < _BLOCKS or means["markup"].groupby(level=0).std().max() > 1e-9
    ):
        return f"Not settled{where}: after only {last:,} rounds, the figures may still be drifting."
    return ""


def _has_trend(means: "pd.Series[float]", size: float) -> bool:
    from scipy.stats import linregress  # slow to import, and only learners need it

    means = means.dropna()
    if len(means) < 3 or means.nunique() == 1:
        return False
    line = linregress(range(len(means)), means)
    return bool(line.pvalue < _SIGNIFICANCE and abs(line.slope) * len(means) > _MATERIAL * size)
