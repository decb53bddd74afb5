"""What a buyer or a store may do, and could earn at most. It shares nothing with the blocks."""

import math
from collections.abc import Iterator

import numpy as np

from market.support.arrays import Floats
from market.system.fleet import Unit
from market.system.roles import Purchase, Storage

_TOLERANCE = 1e-6  # MW or MWh, and relative for more than 1


def role_faults(unit: Unit, output: Floats, charging: Floats) -> Iterator[str]:
    """For each rule, the first period in which it is broken."""
    excesses: dict[str, Floats] = {}
    if isinstance(role := unit.role, Purchase):
        excesses["its quantity"] = np.maximum(output, -output - role.most(len(output)))
        excesses["its min_quantity"] = np.minimum(-output, unit.min_output + output)
    elif isinstance(role, Storage):
        levels, discharge = role.levels(output, charging), output + charging
        floors = np.append(np.zeros(len(levels) - 1), role.final_energy)
        excesses["its power"] = np.maximum(
            charging + discharge - unit.capacity, -np.minimum(charging, discharge)
        )
        excesses["its energy"] = np.maximum(levels - role.energy, floors - levels)
    for rule, excess in excesses.items():
        if (is_broken := excess > _TOLERANCE * max(1.0, unit.capacity)).any():
            yield f"breaks {rule} in period {is_broken.argmax() + 1}"


def best_surplus(unit: Unit, purchase: Purchase, margins: Floats) -> float:
    """Of a buyer that takes something. `margins` are its value less each period's price."""
    most = purchase.most(len(margins))
    gains = (margins * np.where(margins > 0, most, unit.min_output))[
        (most > 0) & (most >= unit.min_output)
    ]
    return float(gains[gains > 0].sum() or gains.max(initial=-math.inf))


def best_arbitrage(unit: Unit, storage: Storage, marginal: float, prices: Floats) -> float:
    """By a linear programme in its charges and discharges alone."""
    from scipy.optimize import linprog  # slow to import

    periods = len(prices)
    so_far = np.tri(periods)
    rises = np.hstack([so_far * storage.charge_efficiency, -so_far / storage.discharge_efficiency])
    floors = np.append(np.zeros(periods - 1), storage.final_energy) - storage.initial_energy
    ceilings = np.full(periods, storage.energy - storage.initial_energy)
    costs = np.append(prices, marginal - prices)
    size = np.abs(costs).max() / 1000 or 1.0  # since the solver's tolerances are absolute
    solved = linprog(
        costs / size,
        np.vstack([rises, -rises, np.tile(np.eye(periods), 2)]),
        np.concatenate([ceilings, -floors, np.full(periods, unit.capacity)]),
    )
    return float(-solved.fun * size)
