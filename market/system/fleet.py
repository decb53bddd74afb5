"""What the ISO knows of the participants apart from their bids."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from market.errors import InputError
from market.support.arrays import Indices, read_only
from market.system.network import Network
from market.system.operation import CostShape, Dynamics
from market.system.roles import Purchase, Storage

_NO_DYNAMICS, _PLAIN_SHAPE = Dynamics(), CostShape()
_KINDS = {type(None): "supplier", Purchase: "buyer", Storage: "store"}


@dataclass(frozen=True, slots=True)
class Unit:
    """A supplier's plant: capacity k and minimum output m, in MW. It holds no costs.

    With a `role` it is a buyer or a store instead.
    """

    name: str
    capacity: float
    min_output: float = 0.0
    firm: str | None = None
    dynamics: Dynamics = _NO_DYNAMICS
    shape: CostShape = _PLAIN_SHAPE
    bus: str | None = None
    role: Purchase | Storage | None = None
    is_plain: bool = field(init=False, repr=False)
    """Whether k, m, b and f say all that there is to say of it."""

    def __post_init__(self) -> None:
        is_plain = (self.dynamics, self.shape, self.role) == (_NO_DYNAMICS, _PLAIN_SHAPE, None)
        object.__setattr__(self, "is_plain", is_plain)
        if not 0 <= self.min_output <= self.capacity < math.inf:
            raise InputError(
                f"supplier {self.name!r}: needs 0 <= min_output <= capacity, "
                f"but min_output is {self.min_output} and capacity is {self.capacity}"
            )

    @property
    def kind(self) -> str:
        return _KINDS[type(self.role)]

    @property
    def owner(self) -> str:
        """Whose profit the unit is bid for: its firm's, or else its own."""
        return self.firm or self.name


class Fleet:
    """The units of a market, in listed order, with their limits as arrays, and their network."""

    def __init__(self, units: Iterable[Unit], network: Network | None = None) -> None:
        self.units, self.network = tuple(units), network
        self.names = tuple(unit.name for unit in self.units)
        self.owners = tuple(unit.owner for unit in self.units)
        self.positions = tuple(range(len(self.units)))
        if not self.units:
            raise InputError("a market needs at least one supplier")
        for name, count in Counter(self.names).items():
            if count > 1:
                raise InputError(f"supplier name {name!r} is used {count} times")
        self.capacity = read_only([unit.capacity for unit in self.units])
        self.min_output = read_only([unit.min_output for unit in self.units])
        self.is_plain = all(unit.is_plain for unit in self.units)
        self.is_nodal = network is not None and len(network.buses) > 1
        """Whether prices go by bus."""
        kinds = np.array([unit.kind for unit in self.units])
        self.is_supplier, self.is_buyer = kinds == "supplier", kinds == "buyer"
        self.is_two_sided = not self.is_supplier.all()

    @cached_property
    def buses(self) -> Indices:
        """The position of each unit's bus."""
        if not (self.network and self.is_nodal):
            return np.zeros(len(self), np.int64)
        return np.array([self.network.position[str(unit.bus)] for unit in self.units], np.int64)

    @cached_property
    def units_by_owner(self) -> dict[str, list[int]]:
        """The positions of each owner's units."""
        owned: dict[str, list[int]] = {}
        for position, owner in enumerate(self.owners):
            owned.setdefault(owner, []).append(position)
        return owned

    def of_owners(self, amounts: list[float]) -> list[float]:
        """By unit: the total of all that its owner has."""
        if len(self.units_by_owner) == len(amounts):
            return amounts
        totals = dict.fromkeys(self.owners, 0.0)
        for owner, amount in zip(self.owners, amounts, strict=True):
            totals[owner] += amount
        return [totals[owner] for owner in self.owners]

    def __reduce__(self) -> tuple[object, ...]:
        return Fleet, (self.units, self.network)  # or a copy's arrays could be written to

    def __len__(self) -> int:
        return len(self.units)
