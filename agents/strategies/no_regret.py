"""Bidding by what each bid would have earned."""

from bisect import bisect
from collections.abc import Sequence
from typing import Literal

from pydantic.dataclasses import dataclass

from agents.strategies.strategy import PARAMETERS, Notice, Strategy
from market import Auction, Bid, Fleet
from market.gaming.regret import RegretMatcher
from market.gaming.scale import BidScale
from market.gaming.what_if import Rules, WhatIf, profit_noise


@dataclass(config=PARAMETERS, kw_only=True)
class NoRegret(Strategy):
    """Learns from what each of its bids would have earned, and never lies for nothing.

    Regret matching, after Hart and Mas-Colell (2000). The units of a firm learn as one player. It
    learns apart for each band of demand, between the `band_edges` in MW.
    """

    name = "no-regret"

    first_bid: Literal["truthful", "caps"] = "truthful"
    band_edges: list[float] | None = None

    @property
    def adapts(self) -> bool:
        return True

    def start(self) -> None:
        self.player, self.place = Player([self]), 0

    def bid(self, notice: Notice) -> Bid:
        return self.player.bids(notice)[self.place]


class Player:
    """The units of one owner that bid without regret. The first one's parameters hold for all."""

    def __init__(
        self, members: Sequence[NoRegret], units: Sequence[int] = (), owned: Sequence[int] = ()
    ) -> None:
        self.units, self.owned = units, owned
        first, bidders = members[0], [member.bidder for member in members]
        self._edges, self._random = sorted(first.band_edges or []), first.bidder.random
        capacity, costs = [each.unit.capacity for each in bidders], [each.cost for each in bidders]
        self.scale = BidScale(capacity, costs, [each.caps for each in bidders])
        self.matchers = [
            RegretMatcher(self.scale, first.first_bid == "caps")
            for _ in range(len(self._edges) + 1)
        ]
        """By band."""
        self._round, self._bids = 0, list[Bid]()

    def band_of(self, demand: float) -> int:
        return bisect(self._edges, demand)

    def bids(self, notice: Notice) -> list[Bid]:
        if notice.round != self._round:
            matcher = self.matchers[self.band_of(notice.demand)]
            chosen = matcher.bids[matcher.choose(self._random.random())]
            self._round, self._bids = notice.round, list(map(Bid._make, chosen.tolist()))
        return self._bids

    def what_if(self, auction: Auction, rules: Rules) -> WhatIf:
        return WhatIf(auction, rules, self.units, self.owned)

    def learn(self, auction: Auction, rules: Rules) -> None:
        matcher = self.matchers[self.band_of(auction.demand.total)]
        self.profits = self.what_if(auction, rules).profits(matcher.bids)
        """What each choice would have earned in the last round that had a price."""
        matcher.learn(self.profits, profit_noise(auction))


def form_players(fleet: Fleet, strategies: Sequence[Strategy]) -> list[Player]:
    """Joins each owner's `no-regret` units, from the strategies of all the fleet's."""
    players = []
    for owned in fleet.units_by_owner.values():
        members = {u: each for u in owned if isinstance(each := strategies[u], NoRegret)}
        if members:
            players.append(Player(list(members.values()), list(members), owned))
        for place, member in enumerate(members.values()):
            member.player, member.place = players[-1], place
    return players
