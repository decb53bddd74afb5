"""The demand of each round of a trial, which is the same in every run, and which rounds are judged.

One sample of demands comes round again and again, so that schemes can be compared wherever they
stopped. Rounds come in spells, and the latest spell is judged.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from market import Demand
from scenarios import Scenario

SAMPLE, _BATCHES = 400, 10
_JUDGED_PASSES = 4  # of a longer spell, about so many are kept, spread evenly through it


def band_edges(market: Scenario, bands: int) -> list[float]:
    """Between bands of demand that are equally likely, as far as its values allow."""
    assert market.total_demand is not None
    return sorted({market.total_demand.quantile(band / bands) for band in range(1, bands)})


class Docket:
    def __init__(self, market: Scenario, rounds: int, seed: int) -> None:
        assert market.total_demand is not None
        self.rounds, rng = rounds, np.random.default_rng([seed, 1])
        self.batches = min(_BATCHES, rounds // 2)
        strata = min(SAMPLE, rounds // 2) // self.batches
        # Each batch covers the whole range evenly, and so do all together.
        slots = np.arange(strata * self.batches).reshape(strata, self.batches)
        order = rng.permuted(rng.permuted(slots, axis=1).T, axis=1).ravel()
        levels = map(market.total_demand.quantile, (order + rng.random(len(order))) / len(order))
        first = next(market.demands())
        self.sample = [first if market.day else replace(first, load=(mw,)) for mw in levels]

    def demand(self, number: int) -> Demand:
        """Of a round, which counts from 1."""
        return self.sample[(number - 1) % len(self.sample)]

    def first_spell(self) -> "Spell":
        return Spell(max(1, len(self.sample) // 8), len(self.sample))

    def spell_after(self, last: "Spell", is_longer: bool) -> "Spell":
        size = len(self.sample)
        if last.end < size:
            return Spell(min(2 * last.end, size), size)
        passes, left = max(1, last.passes * (1 + is_longer)), (self.rounds - last.end) // size
        if left < 2 * passes:
            passes = left
        return Spell(last.end + passes * size, size, passes, is_last=passes == left)


class Spell(NamedTuple):
    end: int
    sample_size: int
    passes: int = 0
    """Through the sample. Spells within the first pass have none, and are not judged."""
    is_last: bool = False

    def judges(self, number: int) -> bool:
        """Each demand of the sample is judged as often as any other."""
        stride = max(1, self.passes // _JUDGED_PASSES)
        skipped = self.end - self.passes // stride * stride * self.sample_size
        return number > skipped and sum(divmod(number - 1, self.sample_size)) % stride == 0
