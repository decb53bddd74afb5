"""Solving a finite game: by enumeration, by best responses, or by regret matching."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from market.gaming.game import Game, Profile
from market.support.arrays import Floats

LARGEST_ENUMERATED = 40_000
MOST_SWEEPS = 50
_MATCHING_ROUNDS = 20_000
_MATCHING_CLEARINGS = 40_000

Advance = Callable[[float], None]
"""Called with the share of the work that is done."""


class Solution(NamedTuple):
    method: Literal["enumeration", "best response", "regret matching"]
    outcome: Literal["equilibrium", "converged", "cycled", "gave up", "coarse correlated"]
    profiles: Sequence[Profile]
    """One, or the steps of a cycle, or the support of a distribution."""
    weights: Sequence[float]
    largest_gain: float

    @property
    def is_pure_equilibrium(self) -> bool:
        return self.outcome in ("equilibrium", "converged")


def solve_game(
    game: Game, starts: int, rng: np.random.Generator, advance: Advance
) -> list[Solution]:
    """Its pure equilibria, as far as they can be found; failing any, a coarse correlated one."""

    if game.size <= LARGEST_ENUMERATED:
        solutions = enumerate_equilibria(game, _stage(advance, 0, 0.9))
    else:
        solutions = _respond_from_several_starts(game, starts, rng, _stage(advance, 0, 0.9))
    if not any(solution.is_pure_equilibrium for solution in solutions):
        solutions.append(match_regrets(game, rng, _stage(advance, 0.9, 1)))
    return solutions


def _stage(advance: Advance, first: float, last: float) -> Advance:
    return lambda share: advance(first + share * (last - first))


def enumerate_equilibria(game: Game, advance: Advance) -> list[Solution]:
    solutions = []
    for done, profile in enumerate(np.ndindex(game.shape)):
        advance(done / game.size)
        if not any(game.best_move(profile, player) for player in reversed(range(len(profile)))):
            solutions.append(Solution("enumeration", "equilibrium", [profile], [1.0], 0.0))
    return solutions


def _respond_from_several_starts(
    game: Game, starts: int, rng: np.random.Generator, advance: Advance
) -> list[Solution]:
    """The first start is truthful, and the others are random."""
    distinct: dict[frozenset[Profile], Solution] = {}
    for start in range(starts):
        profile = tuple(rng.integers(game.shape).tolist()) if start else (0,) * len(game.shape)
        solution = respond_in_turn(
            game, profile, _stage(advance, start / starts, (start + 1) / starts)
        )
        distinct.setdefault(frozenset(solution.profiles), solution)
    return list(distinct.values())


def respond_in_turn(game: Game, start: Profile, advance: Advance) -> Solution:
    """Players take turns to play a best response. One that cannot gain stays as it is."""
    path, sweep_starts = [start], dict[Profile, int]()
    while path[-1] not in sweep_starts and len(sweep_starts) < MOST_SWEEPS:
        sweep_starts[path[-1]] = len(path) - 1
        for player in range(len(start)):
            advance((len(sweep_starts) - 1 + player / len(start)) / MOST_SWEEPS)
            if move := game.best_move(path[-1], player):
                path.append(move.profile)
    last = path[-1]
    if cycle := path[sweep_starts.get(last, len(path)) : -1]:
        gain = max(map(game.largest_gain, cycle))
        return Solution("best response", "cycled", cycle, [1 / len(cycle)] * len(cycle), gain)
    gain = game.largest_gain(last)
    return Solution("best response", "gave up" if gain else "converged", [last], [1.0], gain)


def match_regrets(game: Game, rng: np.random.Generator, advance: Advance) -> Solution:
    """The record of play by regret matching (Hart and Mas-Colell, 2000), as a distribution.

    Its largest gain is exact: the most that a player could expect from one fixed action.
    """
    regrets, played = [np.zeros(count) for count in game.shape], Counter[Profile]()
    cleared_before, done = game.profiles_cleared, 0.0
    while done < 1:
        advance(done)
        profile = tuple(_draw(regret, rng.random()) for regret in regrets)
        played[profile] += 1
        for player, regret in enumerate(regrets):
            options = game.options(profile, player)
            regret += options - options[profile[player]]
        cleared = game.profiles_cleared - cleared_before
        done = max(played.total() / _MATCHING_ROUNDS, cleared / _MATCHING_CLEARINGS)
    profiles, counts = zip(*played.most_common(), strict=True)
    rounds = played.total()
    gain = max(0.0, *(float(regret.max()) / rounds for regret in regrets))
    gain = gain if gain > game.solver_noise(profiles) else 0.0
    weights = [count / rounds for count in counts]
    return Solution("regret matching", "coarse correlated", profiles, weights, gain)


def _draw(regret: Floats, chance: float) -> int:
    """An action, in proportion to its positive regret."""
    totals = np.maximum(regret, 0).cumsum()
    if totals[-1] == 0:
        return int(chance * len(regret))
    return int(totals.searchsorted(chance * totals[-1], side="right"))
