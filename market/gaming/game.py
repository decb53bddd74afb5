"""An auction as a finite game among the owners of its units."""

import math

import numpy as np

from market.auction import Auction
from market.bids import Bid, Cost
from market.gaming.grid import BidGrid
from market.gaming.noise import SolverNoise
from market.gaming.what_if import Rules, profit_noise
from market.support.arrays import Floats

Profile = tuple[int, ...]
"""An action for each player. Action 0 is to bid truthfully."""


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
        noise = SolverNoise(rules)
        self.solver_noise = max(noise.of_gain(owned, auction, auction) for owned in self._owned)
        """The most for any player, as measured at the standing bids."""
        self.noise = max(profit_noise(auction), self.solver_noise)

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
            profits = self._rules.profits(self.auction(profile))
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

    def largest_gain(self, profile: Profile) -> float:
        """The most that any one player could add to its payoff."""
        gain = max(
            self.options(profile, player).max() - payoff
            for player, payoff in enumerate(self.payoffs(profile))
        )
        return float(gain) if gain > self.noise else 0.0
