"""The tables of one hearing, from its judged rounds."""

import math

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from market.monitor import pivotal_units
from market.support.arrays import Floats
from sim.experiments.summary import CONFIDENCE
from sim.model import MarketModel
from sim.records.tables import tabulate
from sim.trials.docket import Docket
from sim.trials.evidence import Evidence


def findings(
    model: MarketModel, evidence: Evidence, regrets: Floats, truthful: pd.DataFrame, docket: Docket
) -> dict[str, pd.DataFrame]:
    """`truthful` is the `markets` table of truthful bids at the same demands."""
    tables = tabulate(model.iso.scheme.name, model.market.fleet, evidence.rounds)
    markets, suppliers = tables["markets"], tables["suppliers"]
    owners = _owners(model, evidence, suppliers).assign(
        regret=regrets, regret_allowed=evidence.judged.allowance()
    )
    play = suppliers[["round", "supplier"]].merge(markets[["round", "demand"]])
    play["band"] = play["demand"].map(model.players[0].band_of) + 1
    bids = suppliers[["marginal_bid", "startup_bid", "quantity", "profit"]]
    cost, cleared = markets["total_cost"].sum(), markets.dropna(subset="total_cost")
    outcome = {
        "truthful_payment": truthful["consumer_payment"].mean(),
        "consumer_payment": markets["consumer_payment"].mean(),
        "sampling_error": _sampling_error(markets, docket),
        "markup": round((markets["bid_cost"].sum() - cost) / (abs(cost) or math.nan), 12) + 0.0,
        **markets[["efficiency_loss", "external_uplift"]].mean().to_dict(),
        "rounds_with_loss": (cleared["suppliers_with_loss"] > 0).mean(),
        "rounds_self_scheduling": (cleared["suppliers_self_scheduling"] > 0).mean(),
        "regret": regrets.max(),
        "settled": (owners["regret"] <= owners["regret_allowed"]).all(),
        "rounds": model.round,
        "rounds_not_cleared": 1 - len(cleared) / len(markets),
        "rounds_not_proven": (markets["status"] == "feasible").mean(),
    }
    return {"starts": pd.DataFrame([outcome]), "owners": owners, "play": play.join(bids)}


def _sampling_error(markets: pd.DataFrame, docket: Docket) -> float:
    """The half-width of an interval for the mean payment, from the means of batches.

    Batches of the sample show the error of the demands, and batches of time that of wandering play.
    """
    size, count = len(docket.sample), docket.batches
    of_sample, of_time = (
        (markets["round"] - 1) % size * count // size,
        markets.index * count // len(markets),
    )
    errors = [
        markets["consumer_payment"].groupby(each).mean().sem() for each in (of_sample, of_time)
    ]
    return float(stdtrit(count - 1, (1 + CONFIDENCE) / 2) * pd.Series(errors).max())


def _owners(model: MarketModel, evidence: Evidence, suppliers: pd.DataFrame) -> pd.DataFrame:
    fleet, options = model.market.fleet, model.iso.house.options
    cleared = [each for each in evidence.rounds if each.cleared]
    schedules = [each.cleared.settlement.schedule for each in cleared if each.cleared]
    units = suppliers.dropna(subset="quantity")
    marginal, startup = np.tile(np.transpose(model.market.costs), len(cleared))
    amounts = pd.DataFrame(
        {
            "owner": list(fleet.owners) * len(cleared),
            "profit": units["profit"],
            "marginal_excess": (units["marginal_bid"] - marginal)
            * np.ravel([s.metered for s in schedules]),
            "startup_excess": (units["startup_bid"] - startup)
            * np.ravel([s.startups for s in schedules]),
        }
    )
    owners = amounts.groupby("owner", sort=False).sum() / len(cleared)
    pivotal = np.mean([pivotal_units(fleet, each.demand, options) for each in cleared], axis=0)
    first_units = [owned[0] for owned in fleet.units_by_owner.values()]
    return owners.assign(rounds_pivotal=pivotal[first_units]).reset_index()
