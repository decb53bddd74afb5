"""Submitting given bids to the real market, so that a reported outcome is one that it gives."""

from collections.abc import Sequence

from agents import Notice, Strategy
from market import Bid, Demand
from sim.model import MarketModel
from sim.results import Results


class _Script(Strategy):
    def __init__(self, bids: Sequence[Bid]) -> None:
        self._bids = bids

    def __deepcopy__(self, memo: object) -> "_Script":
        return _Script(self._bids)

    def bid(self, notice: Notice) -> Bid:
        return self._bids[notice.round - 1]


def replay(model: MarketModel, profiles: Sequence[Sequence[Bid]]) -> Results:
    """The market of `model`, unshuffled, with one round for each list of the fleet's bids."""
    return scripted(model, profiles, [model.latest_auction().demand] * len(profiles)).results()


def scripted(
    model: MarketModel, profiles: Sequence[Sequence[Bid]], demands: Sequence[Demand]
) -> MarketModel:
    """The same as a model, with a demand for each round."""
    scripts = map(_Script, zip(*profiles, strict=True))
    copy = MarketModel(
        model.market,
        model.iso.scheme,
        strategy=dict(zip(model.market.fleet.names, scripts, strict=True)),
        shuffle=False,
        _house=model.iso.house,
    )
    for copy.next_demand in demands:
        copy.step()
    return copy
