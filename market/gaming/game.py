"""An auction as a finite game among the owners of its units."""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from market.auction import Auction
from market.bids import Bid, Cost
from market.gaming.grid import BidGrid
from market.gaming.noise import SolverNoise
from market.gaming.what_if import Rules, profit_noise
from market.support.arrays import Floats

Profile = tuple[int, ...]
"""An action for each player. Action 0 is to bid truthfully."""

_PROFILES_FOR_NOISE = 4


class Move(NamedTuple):
    profile: Profile
    """After it."""
    gain: float


class Game:
    """A firm's action puts all its units on the same step of their own grids."""

    def __init__(self, auction: Auction, rules: Rules, grid: BidGrid) -> None:
        self._auction, self._rules = auction, rules
        self._owned = list(auction.fleet.units_by_owner.values())
        costs = map(Cost, rules.marginal_costs.tolist(), rules.startup_costs.tolist())
        menus = [grid.bids(cost, rules.caps_of(auction, [unit])) for unit, cost in enumerate(costs)]
        self._actions = [
            list(dict.fromkeys(zip(*(menus[unit] for unit in owned), strict=True)))
            for owned in self._owned
        ]
        self._player_of = np.empty(len(auction.fleet), dtype=np.int64)
        for player, owned in enumerate(self._owned):
            self._player_of[owned] = player
        self._payoffs: dict[Profile, Floats] = {}
        self._options: dict[tuple[Profile, Profile], Floats] = {}
        self.shape = tuple(len(actions) for actions in self._actions)
        self._rounding, self._noise = profit_noise(auction), SolverNoise(rules)
        self._inexact = set[Profile]()

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def profiles_cleared(self) -> int:
        return len(self._payoffs)

    def bids(self, profile: Profile) -> list[Bid]:
        """In the order of the fleet."""
        bids = list(self._auction.bids)
        for owned, actions, action in zip(self._owned, self._actions, profile, strict=True):
            for unit, bid in zip(owned, actions[action], strict=True):
                bids[unit] = bid
        return bids

    def auction(self, profile: Profile) -> Auction:
        return self._auction.with_bids(dict(enumerate(self.bids(profile))))

    def payoffs(self, profile: Profile) -> Floats:
        if profile not in self._payoffs:
            profits = self._rules.profits(auction := self.auction(profile))
            if not self._noise.is_exact(auction):
                self._inexact.add(profile)
            self._payoffs[profile] = np.bincount(self._player_of, profits).astype(np.float64)
        return self._payoffs[profile]

    def options(self, profile: Profile, player: int) -> Floats:
        """The player's payoff from each of its actions, against what the others play."""
        before, after = others = profile[:player], profile[player + 1 :]
        if others not in self._options:
            actions = range(self.shape[player])
            self._options[others] = np.array(
                [self.payoffs((*before, action, *after))[player] for action in actions]
            )
        return self._options[others]

    def best_move(self, profile: Profile, player: int) -> Move | None:
        """Of those that gain more than their own solver noise."""
        moves = self._moves(profile, player)
        return next((m for m in moves if m.gain > self._noise_of(player, profile, m.profile)), None)

    def largest_gain(self, profile: Profile) -> float:
        """The most that any one player could add to its payoff."""
        moves = (self.best_move(profile, player) for player in range(len(profile)))
        return max((move.gain for move in moves if move), default=0.0)

    def solver_noise(self, profiles: Sequence[Profile]) -> float:
        """The most for any player, in the move that seems its best, from the first few of them."""
        noises = []
        for profile, player in product(profiles[:_PROFILES_FOR_NOISE], range(len(self.shape))):
            move = next(self._moves(profile, player), Move(profile, 0.0))
            noises.append(self._noise_of(player, profile, move.profile))
        return max(noises)

    def _moves(self, profile: Profile, player: int) -> Iterator[Move]:
        """Those that seem to gain, the best first. Of equals, the first on the grid."""
        options = self.options(profile, player)
        gains = options - options[profile[player]]
        while (gain := float(gains.max())) > self._rounding:
            best = int(np.argmax(gains >= gain - self._rounding))
            yield Move((*profile[:player], best, *profile[player + 1 :]), gain)
            gains[best] = 0.0

    def _noise_of(self, player: int, before: Profile, after: Profile) -> float:
        if self._inexact.isdisjoint((before, after)):
            return 0.0
        return self._noise.of_gain(self._owned[player], self.auction(before), self.auction(after))
