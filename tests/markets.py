"""Seeded random markets, with the features that trip up a solver."""

import functools
import random
from fractions import Fraction
from typing import NamedTuple

from market import Auction, Bid, Demand, Fleet, SolverOptions, Unit
from scenarios import Scenario
from tests.oracles.enumeration import least_cost

SCALES = (Fraction(1), Fraction(1, 1000), Fraction(10**6))


class Offer(NamedTuple):
    """Exact numbers, so that an oracle can tell a tie from a near tie."""

    capacity: Fraction
    min_output: Fraction
    marginal: Fraction
    startup: Fraction


class Market(NamedTuple):
    offers: list[Offer]
    demand: Fraction
    scale: Fraction = Fraction(1)

    def auction(self, engine="auto", listing=None):
        fleet = Fleet(
            Unit(f"u{index}", float(offer.capacity), float(offer.min_output))
            for index, offer in enumerate(self.offers)
        )
        bids = [Bid(float(offer.marginal), float(offer.startup)) for offer in self.offers]
        demand = Demand.single(float(self.demand))
        return Auction(fleet, bids, demand, SolverOptions(engine), listing)

    def scenario(self, **fields):
        suppliers = [
            supplier(f"u{index}", *map(float, (k, m, f, b)))
            for index, (k, m, b, f) in enumerate(self.offers)
        ]
        return Scenario(suppliers=suppliers, demand=float(self.demand), **fields)

    def unscaled(self):
        """General solvers have absolute tolerances, so oracles that use one get plain costs."""
        offers = [
            offer._replace(marginal=offer.marginal / self.scale, startup=offer.startup / self.scale)
            for offer in self.offers
        ]
        return Market(offers, self.demand)


def supplier(name, capacity, min_output, startup_cost, marginal_cost, **more):
    return {
        "name": name,
        "capacity": capacity,
        "min_output": min_output,
        "startup_cost": startup_cost,
        "marginal_cost": marginal_cost,
        **more,
    }


def random_market(seed, most_units=7):
    """Coarse numbers make ties common, and the demand may be out of reach."""
    rng = random.Random(seed)
    scale, grain = SCALES[seed % len(SCALES)], rng.choice([1, 1, 10])
    offers = []
    for _ in range(rng.randint(1, most_units)):
        is_twin = offers and rng.random() < 0.25
        offers.append(rng.choice(offers) if is_twin else _random_offer(rng, scale, grain))
    capacity = sum(offer.capacity for offer in offers)
    return Market(offers, Fraction(rng.randint(1, int(2 * capacity) + 2), 2), scale)


def _random_offer(rng, scale, grain):
    def number(low, high):
        return Fraction(rng.randint(low * grain, high * grain), grain)

    capacity = number(1, 12) if rng.random() < 0.97 else Fraction(0)
    min_output = rng.choice([Fraction(0), capacity, min(capacity, number(0, 6))])
    startup = rng.choice([Fraction(0), number(0, 40), number(0, 40)])
    return Offer(capacity, min_output, scale * number(-3, 9), scale * startup)


@functools.cache
def _is_feasible(seed, most_units):
    return least_cost(random_market(seed, most_units)) is not None


def feasible_markets(count, most_units=7, first_seed=0):
    seeds = range(first_seed, first_seed + 10 * count)
    feasible = (random_market(seed, most_units) for seed in seeds if _is_feasible(seed, most_units))
    return [next(feasible) for _ in range(count)]
