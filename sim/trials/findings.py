"""The tables of one hearing, from its judged rounds."""

import math

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from market import Auction
from market.gaming.noise import SolverNoise
from market.monitor import pivot_test
from sim.experiments.summary import CONFIDENCE
from sim.model import MarketModel
from sim.records.network import congestion_rent
from sim.records.tables import tabulate
from sim.trials.docket import Docket
from sim.trials.play import Play


def findings(truthful: MarketModel, play: Play, docket: Docket | None) -> dict[str, pd.DataFrame]:
    """`truthful` has played the same demands. With no docket they are all that there are."""
    scheme, fleet = truthful.iso.scheme, truthful.market.fleet
    tables = tabulate(scheme.name, fleet, play.rounds)
    markets, suppliers = tables["markets"], tables["suppliers"]
    owners = _owners(truthful, play, suppliers).assign(
        regret=play.regrets, regret_allowed=play.allowed, solver_noise=play.noise
    )
    rows = suppliers[["round", "supplier"]].merge(markets[["round", "demand"]])
    rows["band"] = np.searchsorted(play.band_edges, rows["demand"], side="right") + 1
    bids = suppliers[["marginal_bid", "startup_bid", "quantity", "profit"]]
    cost, cleared = markets["total_cost"].sum(), markets.dropna(subset="total_cost")
    outcome = {
        "truthful_payment": truthful.results().markets["consumer_payment"].mean(),
        "consumer_payment": markets["consumer_payment"].mean(),
        "sampling_error": _sampling_error(markets, docket) if docket else 0.0,
        "markup": round((markets["bid_cost"].sum() - cost) / (abs(cost) or math.nan), 12) + 0.0,
        **markets[["efficiency_loss", "external_uplift"]].mean().to_dict(),
        "rounds_with_loss": (cleared["suppliers_with_loss"] > 0).mean(),
        "rounds_self_scheduling": (cleared["suppliers_self_scheduling"] > 0).mean(),
        "regret": owners["regret"].max(),
        "settled": (owners["regret"] <= owners["regret_allowed"]).all(),
        "rounds": play.history[-1][0],
        "rounds_not_cleared": 1 - len(cleared) / len(markets),
        "rounds_not_proven": (markets["status"] == "feasible").mean(),
        "gap": markets["gap"].max(),
        "solver_noise": owners["solver_noise"].max(),
        "payment_noise": _payment_noise(truthful, play),
    }
    return {
        "starts": pd.DataFrame([outcome]),
        "owners": owners,
        "play": rows.join(bids),
        "history": pd.DataFrame(play.history, columns=["round", "regret", "regret_ratio"]),
    }


def _payment_noise(model: MarketModel, play: Play) -> float:
    """The mean range of what buyers pay, as the solver picks one schedule or another."""
    noise, fleet = SolverNoise(model.rules), model.market.fleet

    def paid(auction: Auction) -> float:
        settlement = noise.settle(auction)
        return congestion_rent(fleet, settlement) + math.fsum(settlement.payments[~fleet.is_buyer])

    def spread(auction: Auction) -> float:
        picks = noise.picks(auction)
        return float(np.ptp(list(map(paid, picks)))) if len(picks) > 1 else 0.0

    return sum(max(map(spread, each)) for each in play.auctions) / (len(play.auctions) or 1)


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


def _owners(model: MarketModel, play: Play, suppliers: pd.DataFrame) -> pd.DataFrame:
    fleet, options = model.market.fleet, model.iso.house.options
    cleared = [each for each in play.rounds if each.cleared]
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
    owners = amounts.groupby("owner", sort=False).sum().loc[list(play.players)] / len(cleared)
    tests = [pivot_test(fleet, each.demand, options) for each in cleared]
    pivotal = np.mean([list(map(is_pivotal, play.players)) for is_pivotal in tests], axis=0)
    return owners.assign(rounds_pivotal=pivotal).reset_index()
