"""Play by no-regret learning, in spells, until the latest shows that it has settled."""

import numpy as np

from market.support.arrays import Floats
from sim.model import MarketModel
from sim.progress import Progress
from sim.trials.docket import Docket, Spell
from sim.trials.evidence import Evidence
from sim.trials.play import Play, worst_ratio

_NEAR = 3  # times the regret allowed: from there on, a finer search is worth its time
_LEARNT = 0.5  # below that, play lacks better bids rather than more time to learn


def learn(model: MarketModel, docket: Docket, band_edges: list[float], progress: Progress) -> Play:
    history, spell = [], docket.first_spell()
    while True:
        evidence = _play(model, docket, spell, progress)
        regrets = evidence.menu_regrets()
        ratio = on_menu = worst_ratio(regrets, evidence.all.allowance())
        if spell.is_last or (spell.passes and on_menu <= _NEAR):
            regrets = _search(model, docket, evidence, progress)
            ratio = worst_ratio(regrets, evidence.judged.allowance())
        history.append((model.round, regrets.max(), ratio))
        if spell.is_last or (spell.passes and ratio <= 1):
            break
        spell = docket.spell_after(spell, is_longer=on_menu > _LEARNT)
    owners = list(model.market.fleet.units_by_owner)
    figures = owners, regrets, evidence.judged.allowance(), evidence.solver_noise
    auctions = [[each] for each in evidence.few_auctions()]
    return Play(evidence.rounds, auctions, *figures, band_edges, history)


def _play(model: MarketModel, docket: Docket, spell: Spell, progress: Progress) -> Evidence:
    evidence = Evidence(model)
    while model.round < spell.end:
        progress(model.round, docket.rounds)
        model.next_demand = docket.demand(model.round + 1)
        model.step()
        evidence.take(model.history.pop(), spell.judges(model.round))
    return evidence


def _search(model: MarketModel, docket: Docket, evidence: Evidence, progress: Progress) -> Floats:
    regrets = np.zeros(len(model.players))
    for place in range(len(regrets)):
        progress(model.round, docket.rounds)
        regrets[place] = evidence.search(place)
    return regrets
