"""What a spell of play shows: how much each owner could have gained by one fixed other bid."""

from functools import cached_property

import numpy as np

from agents.strategies.no_regret import Player
from market import Auction
from market.gaming.deviation import Deviations
from market.gaming.hindsight import Hindsight, best_fixed_bid
from market.gaming.noise import SolverNoise
from market.gaming.what_if import WhatIf
from market.support.arrays import Floats
from sim.model import MarketModel
from sim.records.rounds import Round
from sim.trials.play import allowed_regret

_WORTH_ADDING = 0.1  # of the regret that is allowed
# Best bids lie just under a rival's. Without bids lower still, a price war would go cent by cent.
_UNDERCUT = (0.01, 0.0)
_LEADS = 2  # of the menu's best bids, which the search must not miss
_ROUNDS_FOR_NOISE = 8


class _Accounts:
    """Sums by owner over some rounds."""

    def __init__(self, model: MarketModel) -> None:
        self._players = model.players
        self.rounds, self.profits, self.receipts = 0, *np.zeros((2, len(model.players)))

    def add(self, checks: Floats) -> None:
        true_costs, profits = checks[:, 0], checks[:, 1]
        self.rounds += 1
        self.profits += [profits[player.owned].sum() for player in self._players]
        self.receipts += [(true_costs + profits)[player.owned].sum() for player in self._players]

    def allowance(self) -> Floats:
        """The regret per round that each owner may have in settled play."""
        return allowed_regret(self.receipts / max(1, self.rounds))


class Evidence:
    """It keeps the judged rounds, and only sums of the others."""

    def __init__(self, model: MarketModel) -> None:
        self._model, self.all, self.judged = model, _Accounts(model), _Accounts(model)
        self._menus = [[np.zeros(len(m.bids)) for m in each.matchers] for each in model.players]
        self._auctions: list[Auction] = []
        self.rounds: list[Round] = []
        """The judged ones."""

    def take(self, latest: Round, is_judged: bool) -> None:
        self.rounds += [latest] * is_judged
        if not (latest.cleared and latest.cleared.marginal_prices):
            return
        self.all.add(latest.cleared.checks)
        for player, sums in zip(self._model.players, self._menus, strict=True):
            sums[player.band_of(latest.demand.total)] += player.profits
        if is_judged:
            self.judged.add(latest.cleared.checks)
            self._auctions.append(self._model.latest_auction())

    def menu_regrets(self) -> Floats:
        """By owner, over all the rounds and the bids of its menu. It takes no more clearings."""
        best = np.array([sum(band.max() for band in bands) for bands in self._menus])
        regrets: Floats = (best - self.all.profits) / max(1, self.all.rounds)
        return regrets.clip(min=0.0)

    def search(self, place: int) -> float:
        """One owner's regret over the judged rounds. A bid that gains much joins its menu."""
        player, allowance = self._model.players[place], self.judged.allowance()[place]
        bands, found = self._by_band(player), {}
        for band, what_ifs in bands.items():
            leads = player.matchers[band].steps[np.argsort(-self._menus[place][band])[:_LEADS]]
            found[band] = best_fixed_bid(what_ifs, player.scale, leads)
        if self._regret(place, found) <= allowance:
            closer = {band: self._at_jumps(player, bands[band], found[band]) for band in bands}
            found = closer if self._regret(place, closer) > allowance else found
        regret = self._regret(place, found)
        for band, best in found.items() if regret > _WORTH_ADDING * allowance else ():
            player.matchers[band].add(best.steps[0])
            player.matchers[band].add((best.steps[1] - _UNDERCUT).clip(min=-1))
        return float(regret) if regret > max(1e-6 * allowance, self.solver_noise[place]) else 0.0

    def _regret(self, place: int, found: dict[int, Hindsight]) -> float:
        gain = sum(best.profit for best in found.values()) - self.judged.profits[place]
        return float(gain / max(1, self.judged.rounds))

    def _at_jumps(self, player: Player, rounds: list[WhatIf], known: Hindsight) -> Hindsight:
        """Where play stands still, profit is flat but for narrow gains that a grid can miss."""
        first = rounds[0].auction
        if any((r.auction.bids, r.auction.demand) != (first.bids, first.demand) for r in rounds):
            return known
        best = Deviations(first, self._model.rules, is_broad=False).of(list(player.owned))
        if not best.gain:
            return known
        steps = player.scale.steps(np.array(best.bids)[player.owned])
        leads = np.array([steps, steps - _UNDERCUT]).clip(min=-1)
        return max(known, best_fixed_bid(rounds, player.scale, leads), key=lambda each: each.profit)

    def few_auctions(self) -> list[Auction]:
        return self._auctions[:: -(len(self._auctions) // _ROUNDS_FOR_NOISE or 1)]

    @cached_property
    def solver_noise(self) -> Floats:
        """By owner, as a mean over a few of the judged rounds."""
        noise, few = SolverNoise(self._model.rules), self.few_auctions()
        totals = np.zeros(len(self._model.players))
        for auction in few:
            totals += [noise.of_gain(each.owned, auction, auction) for each in self._model.players]
        return totals / max(1, len(few))

    def _by_band(self, player: Player) -> dict[int, list[WhatIf]]:
        bands: dict[int, list[WhatIf]] = {}
        for auction in self._auctions:
            band = player.band_of(auction.demand.total)
            bands.setdefault(band, []).append(player.what_if(auction, self._model.rules))
        return bands
