"""A whole market: its suppliers, demand, strategies and rules."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from market import Bid, BidCaps, Cost, Demand, Fleet, InputError, Unit
from market.demand import DEFAULT_VALUE_OF_LOST_LOAD
from market.names import unknown_name
from scenarios.demand import DemandProcess
from scenarios.faults import validated
from scenarios.schema import MOST_UNITS, Amount, Name, Number, Section, StrategyChoice, Supplier

_DEFAULT_CAP_FACTOR = 10


class Scenario(Section):
    """A validated market. Get one from `load_scenario`, and vary it with `replace`."""

    name: Name = Field("market", description="For titles; by default, the file's name")
    description: str = Field("", description="One line on what the market is")
    suppliers: list[Supplier] = Field(min_length=1, description="In the order that breaks ties")
    demand: DemandProcess | None = Field(None, description="May be left to `--demand`")
    strategy: StrategyChoice = Field(
        StrategyChoice(name="truthful"), description="How suppliers bid, unless listed below"
    )
    strategies: dict[str, StrategyChoice] = Field(
        {}, description="Strategies by the name of a unit, of a counted supplier, or of a firm"
    )
    max_marginal_bid: Number | None = Field(
        None, description="In $/MWh; by default, ten times the highest average cost at capacity"
    )
    min_marginal_bid: Number | None = Field(
        None, description="In $/MWh; by default, minus ten times that same cost"
    )
    max_startup_bid: Amount | None = Field(
        None, description="In $; by default, ten times the highest start-up cost"
    )
    value_of_lost_load: Amount = Field(
        DEFAULT_VALUE_OF_LOST_LOAD,
        description="In $/MWh; what `vcg` counts for demand that cannot be met without a unit",
    )

    @model_validator(mode="after")
    def _names_are_unambiguous(self) -> Self:
        if (size := sum(supplier.count for supplier in self.suppliers)) > MOST_UNITS:
            raise ValueError(f"the fleet has {size:,} units, and the limit is {MOST_UNITS:,}")
        groups = [supplier.name for supplier in self.suppliers if supplier.count > 1]
        names = Counter(groups + [name for each in self.suppliers for name in each.unit_names])
        if repeated := [name for name, count in names.items() if count > 1]:
            raise ValueError(f"duplicate supplier name: {', '.join(map(repr, repeated[:10]))}")
        firms = {supplier.firm for supplier in self.suppliers if supplier.firm}
        for supplier in self.suppliers:
            for name in firms & {supplier.name, *supplier.unit_names} - {supplier.firm}:
                raise ValueError(f"{name!r} names both a firm and a supplier outside that firm")
        for key in self.strategies.keys() - names.keys() - firms:
            raise unknown_name("supplier or firm in [strategies]", key, [*names, *sorted(firms)])
        return self

    @model_validator(mode="after")
    def _caps_allow_truthful_bids(self) -> Self:
        caps = self.caps
        for supplier in self.suppliers:
            if not caps.allows(Bid(supplier.marginal_cost, supplier.startup_cost)):
                raise ValueError(
                    f"supplier {supplier.name!r} cannot bid its marginal_cost "
                    f"{supplier.marginal_cost:g} and startup_cost {supplier.startup_cost:g} within "
                    f"min_marginal_bid {caps.min_marginal:g}, max_marginal_bid "
                    f"{caps.max_marginal:g} and max_startup_bid {caps.max_startup:g}"
                )
        return self

    def replace(self, **changes: Any) -> "Scenario":
        """A copy with some fields changed, validated like a file."""
        fields = {name: getattr(self, name) for name in type(self).model_fields}
        return validated(Scenario, fields | changes, source=self.name)

    @cached_property
    def fleet(self) -> Fleet:
        return Fleet(
            Unit(name, supplier.capacity, supplier.min_output, supplier.firm)
            for supplier in self.suppliers
            for name in supplier.unit_names
        )

    @cached_property
    def costs(self) -> tuple[Cost, ...]:
        """Each unit's true costs."""
        return tuple(
            Cost(supplier.marginal_cost, supplier.startup_cost)
            for supplier in self.suppliers
            for _ in range(supplier.count)
        )

    @cached_property
    def caps(self) -> BidCaps:
        highest_average = max(
            abs(each.marginal_cost) + (each.startup_cost / each.capacity if each.capacity else 0)
            for each in self.suppliers
        )
        marginal = _DEFAULT_CAP_FACTOR * (highest_average or 1.0)
        startup = _DEFAULT_CAP_FACTOR * max(each.startup_cost for each in self.suppliers)
        # Where nobody has a start-up cost, a supplier must still be able to ask for one.
        startup = startup or highest_average * max(each.capacity for each in self.suppliers)
        return BidCaps(
            -marginal if self.min_marginal_bid is None else self.min_marginal_bid,
            marginal if self.max_marginal_bid is None else self.max_marginal_bid,
            startup if self.max_startup_bid is None else self.max_startup_bid,
        )

    def demands(self, rng: np.random.Generator) -> Iterator[Demand]:
        """The demand of each round, without end."""
        if self.demand is None:
            raise InputError(f"{self.name} sets no demand: give one with --demand, or demand=")
        levels = self.demand.levels(rng)
        return (Demand((level + 0.0,), self.value_of_lost_load) for level in levels)

    def names_by_unit(self) -> list[tuple[str, ...]]:
        """The names that each unit answers to, most specific first: own, supplier's, firm's."""
        return [
            (name, supplier.name, *([supplier.firm] if supplier.firm else []))
            for supplier in self.suppliers
            for name in supplier.unit_names
        ]
