"""Play over a day: the firms take turns to mark up all their units as suits them best.

Each bid costs a commitment solve, and no-regret play would try tens of thousands.
"""

from bisect import bisect
from collections.abc import Sequence
from functools import cache, partial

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
_State = tuple[_Profile, ...]
"""By band."""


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


class Responses:
    """Every day of the scenario counts alike. A firm has one markup for each band of them."""

    def __init__(self, model: MarketModel, band_edges: Sequence[float]) -> None:
        self._model, self._edges, market = model, band_edges, model.market
        players, days = players_of(market), market.days()
        self._names, self._owned = list(players), list(players.values())
        self._markups = [Markups(market.fleet, model.rules, owned, days) for owned in self._owned]
        self._days = [(bisect(band_edges, day.total), day) for day in days]
        self._noise = SolverNoise(model.rules)
        self._accounts, self._respond = cache(self._work_out_accounts), cache(self._search)

    def play(self, starts_at_caps: bool, most_turns: int, progress: Progress) -> Play:
        """Until no firm moves, play comes round in a cycle, or the turns are used up."""
        count = len(self._names)
        state = ((CAPS if starts_at_caps else TRUTH,) * count,) * (len(self._edges) + 1)
        history, seen, turn, calm, regrets = [], set[object](), 0, 0, np.zeros(count)
        while calm < count and turn < most_turns and (state, turn % count) not in seen:
            progress(turn, most_turns)
            seen.add((state, player := turn % count))
            allowed, (after, gain) = self._allowed(state), self._respond(state, player)
            # The noise takes clearings to measure, and a small gain moves nobody anyway.
            regrets[player] = self._regret(state, player)[0] if gain > allowed[player] else gain
            state, calm = (after, 0) if regrets[player] > allowed[player] else (state, calm + 1)
            if (turn := turn + 1) % count == 0:
                history.append((turn, regrets.max(), worst_ratio(regrets, allowed)))
        progress(turn, most_turns)
        return self._judge(state, turn, [row for row in history if row[0] < turn])

    def _judge(self, state: _State, turns: int, history: list[tuple[int, float, float]]) -> Play:
        """Play that was cut short is judged only until some firm is found that would move."""
        allowed, states = self._allowed(state), {state}
        regrets, noise = np.full((2, count := len(self._names)), np.nan)
        for player in np.roll(range(count), -turns).tolist():
            regrets[player], noise[player] = self._regret(state, player)
            states.add(self._respond(state, player)[0])
            if regrets[player] > allowed[player]:
                break
        history.append((turns, np.nanmax(regrets), worst_ratio(np.nan_to_num(regrets), allowed)))
        bids = [self._bids(state[band]) for band, _ in self._days]
        rounds = scripted(self._model, bids, [day for _, day in self._days]).history
        auctions = list(zip(*map(self._auctions, states), strict=True))
        return Play(rounds, auctions, self._names, regrets, allowed, noise, self._edges, history)

    def _regret(self, state: _State, player: int) -> tuple[float, float]:
        """With the solver's noise, within which there is none."""
        after, gain = self._respond(state, player)
        pairs = zip(self._auctions(state), self._auctions(after), strict=True)
        noise = float(np.mean([self._noise.of_gain(self._owned[player], *pair) for pair in pairs]))
        return gain * (gain > noise), noise

    def _search(self, state: _State, player: int) -> tuple[_State, float]:
        """The state after the player's best response, and its gain."""
        profiles, gain, tolerance = list(state), 0.0, _AS_GOOD * self._allowed(state)[player]
        rounding = max(map(profit_noise, self._auctions(state)))
        for band in sorted({band for band, _ in self._days}):
            profit_at, standing = partial(self._profit, state, band, player), state[band][player]
            best, profit = self._markups[player].best(profit_at, standing, tolerance)
            if (added := profit - profit_at(standing)) > rounding:
                profiles[band], gain = _moved(state[band], player, best), gain + added
        return tuple(profiles), gain

    def _profit(self, state: _State, band: int, player: int, markup: Markup) -> float:
        """What the days of this band add to the player's mean."""
        report_activity(f"trying markups for {self._names[player]}")
        profile, owned = _moved(state[band], player, markup), self._owned[player]
        profits = [self._accounts(profile, day)[1][owned] for own, day in self._days if own == band]
        return float(np.sum(profits)) / len(self._days)

    def _allowed(self, state: _State) -> Floats:
        receipts = np.mean([self._accounts(state[band], day)[0] for band, day in self._days], 0)
        owners = self._model.market.fleet.units_by_owner
        allowed = allowed_regret(np.array([receipts[owned].sum() for owned in owners.values()]))
        return allowed[[name in self._names for name in owners]]

    def _work_out_accounts(self, profile: _Profile, day: Demand) -> tuple[Floats, Floats]:
        """Each unit's receipts, and its profit."""
        settlement = self._noise.settle(self._auction(profile, day))
        return settlement.payments, self._model.rules.profits_from(settlement)

    def _auctions(self, state: _State) -> list[Auction]:
        return [self._auction(state[band], day) for band, day in self._days]

    def _auction(self, profile: _Profile, day: Demand) -> Auction:
        return self._model.iso.collect(self._bids(profile), day)

    def _bids(self, profile: _Profile) -> list[Bid]:
        bids = list(truthful_bids(self._model.market.costs))
        for owned, markups, markup in zip(self._owned, self._markups, profile, strict=True):
            for unit, bid in zip(owned, markups.bids(markup).tolist(), strict=True):
                bids[unit] = Bid(*bid)
        return bids


def _moved(profile: _Profile, player: int, markup: Markup) -> _Profile:
    return *profile[:player], markup, *profile[player + 1 :]
