"""What an experiment measures in each run."""

import math

import numpy as np
import pandas as pd

from market import InfeasibleDemandError, UnsolvedError
from market.gaming.deviation import Deviations
from sim.model import MarketModel

METRICS = (
    *("price", "consumer_payment", "external_uplift", "efficiency_loss"),
    *("rounds_with_loss", "rounds_self_scheduling", "markup", "open_gain"),
)
_TRACE_POINTS = 100


def open_gain(model: MarketModel) -> tuple[float, float]:
    """The most that one owner could have gained by another bid in the latest round.

    With the largest solver's noise, within which a gain counts as none.
    """
    try:
        search = Deviations(model.latest_auction(), model.rules, is_broad=False)
        found = list(map(search.of, model.market.fleet.units_by_owner.values()))
    except (InfeasibleDemandError, UnsolvedError):
        return math.nan, math.nan
    return max(each.gain for each in found), max(each.solver_noise for each in found)


class Tally:
    """Running sums over a run's `markets` table, which comes in pieces."""

    def __init__(self, rounds: int, burn_in: int) -> None:
        self._burn_in, self._block = burn_in, math.ceil(rounds / _TRACE_POINTS)
        self._kept, self._trace = _Sums(), _Sums()
        self.gains: list[tuple[float, float]] = []

    def add(self, markets: pd.DataFrame) -> None:
        values = markets[["round", *METRICS[:4], "bid_cost", "total_cost"]].assign(
            rounds_with_loss=(markets["suppliers_with_loss"] > 0).astype(float),
            rounds_self_scheduling=(markets["suppliers_self_scheduling"] > 0).astype(float),
            rounds_not_cleared=markets["total_cost"].isna().astype(float),
            rounds_not_proven=(markets["status"] == "feasible").astype(float),
            rounds_with_capped_bid=(markets["bids_capped"] > 0).astype(float),
        )
        self._kept.add(values, values["round"] > self._burn_in)
        self._trace.add(values, (values["round"] - 1) // self._block)

    def means(self) -> pd.DataFrame:
        """One row, over the rounds after the burn-in."""
        gains = [each for each in self.gains if not math.isnan(each[0])] or [(math.nan, math.nan)]
        gain, noise = map(np.mean, zip(*gains, strict=True))
        kept = self._kept.means().tail(1).drop(columns="round")
        return kept.assign(open_gain=gain, solver_noise=noise)

    def trace(self) -> pd.DataFrame:
        """Means over successive blocks of rounds, the burn-in included."""
        return self._trace.means()[["round", "price", "consumer_payment", "markup"]]


class _Sums:
    def __init__(self) -> None:
        self._totals, self._counts = pd.DataFrame(), pd.DataFrame()

    def add(self, values: pd.DataFrame, groups: "pd.Series[int] | pd.Series[bool]") -> None:
        grouped = values.groupby(groups.to_numpy(dtype=np.int64))
        self._totals = grouped.sum().add(self._totals, fill_value=0)
        self._counts = grouped.count().add(self._counts, fill_value=0)

    def means(self) -> pd.DataFrame:
        means = (self._totals / self._counts).reset_index(drop=True)
        cost = means.pop("total_cost")
        # A truthful day's two costs are summed in different orders.
        markup = (means.pop("bid_cost") - cost) / cost.abs().replace(0, math.nan)
        return means.assign(markup=markup.mask(markup.abs() < 1e-12, 0.0))
