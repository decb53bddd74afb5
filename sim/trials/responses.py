"""Play over a day: the firms take turns to mark up all their units as suits them best.

Each bid costs a commitment solve, and no-regret play would try tens of thousands.
"""

from bisect import bisect
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from market import Auction, Bid, Demand, InputError
from market.bids import truthful_bids
from market.gaming.markups import CAPS, TRUTH, Markup, Markups
from market.gaming.noise import SolverNoise
from market.gaming.what_if import profit_noise
from market.support.activity import report_activity
from market.support.arrays import Floats
from scenarios import Scenario
from sim.model import MarketModel
from sim.progress import Progress
from sim.studies.replay import scripted
from sim.trials.play import Play, allowed_regret, worst_ratio

TURNS_EACH = 8
_MOST_PLAYERS = 20
_AS_GOOD = 0.1  # of the regret that is allowed

_Profile = tuple[Markup, ...]
"""By player."""


def players_of(market: Scenario) -> dict[str, list[int]]:
    """The firms, or if there are none, every unit."""
    units, owners = market.fleet.units, market.fleet.units_by_owner
    players = {name: owned for name, owned in owners.items() if units[owned[0]].firm} or owners
    if len(players) > _MOST_PLAYERS:
        raise InputError(
            f"a trial of a day takes up to {_MOST_PLAYERS} owners, and {market.name} has "
            f'{len(players):,}. Group its units in the scenario, as in [firms] North = ["1*"], '
            "or choose an hour with --period."
        )
    return players


class _Response(NamedTuple):
    profiles: tuple[_Profile, ...]
    """By band, after it."""
    gain: float


class Responses:
    """Every day of the scenario counts alike. A firm has one markup for each band of them."""

    def __init__(self, model: MarketModel, band_edges: Sequence[float]) -> None:
        self._model, self._edges, market = model, band_edges, model.market
        self._players = players_of(market)
        self._owned = list(self._players.values())
        self._days, self._noise = market.days(), SolverNoise(model.rules)
        self._markups = [Markups(market.fleet, model.rules, o, self._days) for o in self._owned]
        self._bands = [bisect(band_edges, day.total) for day in self._days]
        self._accounts, self._respond = cache(self._work_out_accounts), cache(self._search)

    def play(self, starts_at_caps: bool, most_turns: int, progress: Progress) -> Play:
        count, first = len(self._owned), CAPS if starts_at_caps else TRUTH
        state = ((first,) * count,) * (len(self._edges) + 1)
        history, seen, calm, turn = [], set[object](), 0, 0
        regrets = np.zeros(count)
        while calm < count and turn < most_turns and (state, turn % count) not in seen:
            progress(turn, most_turns)
            seen.add((state, player := turn % count))
            allowed, turn = self._allowed(state), turn + 1
            regrets[player] = self._regret(state, player, unless_below=allowed[player])[0]
            calm = calm + 1 if regrets[player] <= allowed[player] else 0
            state = state if calm else self._respond(state, player).profiles
            if turn % count == 0:
                history.append((turn, regrets.max(), worst_ratio(regrets, allowed)))
        progress(turn, most_turns)
        regrets, noise = np.transpose([self._regret(state, player) for player in range(count)])
        allowed = self._allowed(state)
        history = [row for row in history if row[0] < turn]
        history.append((turn, regrets.max(), worst_ratio(regrets, allowed)))
        bids = [self._bids(state[band]) for band in self._bands]
        rounds = scripted(self._model, bids, self._days).history
        figures = list(self._players), regrets, allowed, noise
        states = {state, *(self._respond(state, player).profiles for player in range(count))}
        auctions = list(zip(*map(self._auctions, states), strict=True))
        return Play(rounds, auctions, *figures, self._edges, history)

    def _regret(
        self, state: tuple[_Profile, ...], player: int, unless_below: float = 0.0
    ) -> tuple[float, float]:
        """With the solver's noise, within which there is none. That takes clearings to measure."""
        after, gain = self._respond(state, player)
        if 0 < unless_below >= gain:
            return gain, 0.0
        pairs = zip(self._auctions(state), self._auctions(after), strict=True)
        noise = float(np.mean([self._noise.of_gain(self._owned[player], *pair) for pair in pairs]))
        return gain * (gain > noise), noise

    def _search(self, state: tuple[_Profile, ...], player: int) -> _Response:
        profiles, gain, tolerance = list(state), 0.0, _AS_GOOD * self._allowed(state)[player]
        for band in sorted(set(self._bands)):

            def moved(markup: Markup, profile: _Profile = state[band]) -> _Profile:
                return *profile[:player], markup, *profile[player + 1 :]

            def profit_at(markup: Markup, band: int = band) -> float:
                report_activity(f"trying markups for {list(self._players)[player]}")
                days = [
                    day for day, own in zip(self._days, self._bands, strict=True) if own == band
                ]
                profits = [self._accounts(moved(markup), day)[1] for day in days]
                return float(np.sum(profits, axis=0)[self._owned[player]].sum()) / len(self._days)

            standing = state[band][player]
            best, profit = self._markups[player].best(profit_at, standing, tolerance)
            if (added := profit - profit_at(standing)) > self._rounding(state):
                profiles[band], gain = moved(best), gain + added
        return _Response(tuple(profiles), gain)

    def _rounding(self, state: tuple[_Profile, ...]) -> float:
        return max(map(profit_noise, self._auctions(state)))

    def _allowed(self, state: tuple[_Profile, ...]) -> Floats:
        days = zip(self._bands, self._days, strict=True)
        receipts = np.mean([self._accounts(state[band], day)[0] for band, day in days], axis=0)
        owners = self._model.market.fleet.units_by_owner
        allowed = allowed_regret(np.array([receipts[owned].sum() for owned in owners.values()]))
        return allowed[[name in self._players for name in owners]]

    def _work_out_accounts(self, profile: _Profile, day: Demand) -> tuple[Floats, Floats]:
        """Each unit's receipts, and its profit."""
        settlement = self._noise.settle(self._auction(profile, day))
        return settlement.payments, self._model.rules.profits_from(settlement)

    def _auctions(self, state: tuple[_Profile, ...]) -> list[Auction]:
        return [
            self._auction(state[b], day) for b, day in zip(self._bands, self._days, strict=True)
        ]

    def _auction(self, profile: _Profile, day: Demand) -> Auction:
        return self._model.iso.collect(self._bids(profile), day)

    def _bids(self, profile: _Profile) -> list[Bid]:
        bids = list(truthful_bids(self._model.market.costs))
        for owned, markups, markup in zip(self._owned, self._markups, profile, strict=True):
            for unit, bid in zip(owned, markups.bids(markup).tolist(), strict=True):
                bids[unit] = Bid(*bid)
        return bids
