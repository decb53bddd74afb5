"""Submitting given bids to the real market, so that a reported outcome is one that it gives."""

from collections.abc import Sequence

from agents import Notice, Strategy
from market import Bid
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
    scripts = map(_Script, zip(*profiles, strict=True))
    copy = MarketModel(
        model.market,
        model.iso.scheme,
        strategy=dict(zip(model.market.fleet.names, scripts, strict=True)),
        shuffle=False,
        _house=model.iso.house,
    )
    for _ in profiles:
        copy.step()
    return copy.results()
