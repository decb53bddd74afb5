"""A whole market: its suppliers, demand, strategies and rules."""

from functools import cached_property
from os import PathLike, fspath
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, ValidationInfo, field_validator, model_validator

from market import Bid, BidCaps, Cost, Demand, Fleet, InputError
from market.support.names import unknown_name
from market.system.demand import DEFAULT_VALUE_OF_LOST_LOAD
from scenarios.demand import DemandProcess, Demands
from scenarios.faults import validated
from scenarios.firms import check_patterns, with_firms
from scenarios.mitigation import Mitigation
from scenarios.network import Bus, Line, check_network, network_of, total_demand
from scenarios.participants import Entry, check_names, check_periods
from scenarios.readers.linked_files import with_files_read
from scenarios.schema import (
    MOST_BUSES,
    MOST_LINES,
    MOST_UNITS,
    Amount,
    Label,
    Name,
    Number,
    Section,
    Sentence,
    StrategyChoice,
)
from scenarios.stuck_units import stuck_units
from scenarios.supplier import Supplier
from scenarios.two_sided import Buyer, Store
from scenarios.units import true_cost, units_of

_DEFAULT_CAP_FACTOR = 10


class Scenario(Section):
    """A validated market. Get one from `load_scenario`, and vary it with `replace`."""

    name: Name = Field("market", description="For titles; by default, the file's name")
    description: Sentence = Field("", description="One line on what the market is")
    notes: list[Sentence] = Field([], description="Shown with every result; readers add their own")
    firms: dict[Name, Annotated[list[Label], Field(min_length=1)]] = Field(
        {},
        exclude=True,  # it is spent on each entry's `firm`
        description="Patterns of the names that each firm owns, with `*` and `?`",
    )
    suppliers: tuple[Supplier, ...] = Field(description="In the order that breaks ties")
    demand: DemandProcess | None = Field(
        None, description="The total. May be left to `--demand`, or to the buses"
    )
    buses: tuple[Bus, ...] = Field(
        (), description="Of a network. Without any, the market is one bus. Or a table's file"
    )
    lines: tuple[Line, ...] = Field((), description="Between those buses. Or a table's file")
    buyers: tuple[Buyer, ...] = Field((), description="Demand that bids. Or a table's file")
    stores: tuple[Store, ...] = Field((), description="Batteries and the like. Or a table's file")
    shed_load: bool = Field(
        False, description="Lets demand go unserved, at the `value_of_lost_load`"
    )
    all_on: bool = Field(False, description="Holds every unit on, with no start to pay")
    strategy: StrategyChoice = Field(
        StrategyChoice(name="truthful"), description="How everyone bids, unless listed below"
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
        description="In $/MWh; the cost of shed load, and of what `vcg` lacks without a unit",
    )
    mitigation: Mitigation | None = Field(None, description="Limits on bids relative to true costs")

    @field_validator("suppliers", mode="before")
    @classmethod
    def _as_tuple(cls, value: Any) -> Any:
        """A list could be changed under the cached `fleet` and `costs`."""
        if value in ([], ()):
            raise ValueError("a market needs at least one")
        return tuple(value) if isinstance(value, list) else value

    @field_validator("buses", "lines", "buyers", "stores", mode="before")
    @classmethod
    def _within_limit(cls, value: Any, info: ValidationInfo) -> Any:
        most = {"buses": MOST_BUSES, "lines": MOST_LINES}.get(str(info.field_name), MOST_UNITS)
        if isinstance(value, list | tuple) and len(value) > most:
            raise ValueError(f"there are {len(value):,}, and the limit is {most:,}")
        return tuple(value) if isinstance(value, list) else value

    @field_validator("suppliers", "buyers", "stores")
    @classmethod
    def _with_firms(cls, entries: tuple[Entry, ...], info: ValidationInfo) -> tuple[Entry, ...]:
        return with_firms(entries, firms) if (firms := info.data.get("firms")) else entries

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        check_patterns(self.entries, self.firms)
        check_names(self.entries, self.strategies)
        check_network(self.buses, self.lines, self.entries)
        if self.total_demand:
            # All days are as long, and the one with least demand may have none.
            loads = (each.day for each in self.total_demand.all_days)
            check_periods(self.entries, min(loads, key=sum, default=None))
        if self.total_demand and (network := self.fleet.network):
            by_period = any(isinstance(bus.demand, list) for bus in self.buses)
            if self.demand and by_period and not self.day:
                raise ValueError(
                    "the buses have demands by period, so the total must be a day. "
                    "To set a single one, first choose a period with --period."
                )
            for demand in self.days() or [Demand.single(self.total_demand.quantile(0.99))]:
                network.load(demand)
        return self

    @model_validator(mode="after")
    def _caps_allow_truthful_bids(self) -> Self:
        caps = self.caps
        for unit, cost in zip(self.fleet.units, self.costs, strict=True):
            if not caps.for_unit(unit, cost.marginal).allows(Bid(*cost)):
                raise ValueError(
                    f"{unit.kind} {unit.name!r} cannot bid its marginal_cost "
                    f"{cost.marginal:g} and startup_cost {cost.startup:g} within "
                    f"min_marginal_bid {caps.min_marginal:g}, max_marginal_bid "
                    f"{caps.max_marginal:g} and max_startup_bid {caps.max_startup:g}"
                )
        return self

    @property
    def entries(self) -> tuple[Entry, ...]:
        """All who bid, in the order of the fleet."""
        return *self.suppliers, *self.buyers, *self.stores

    @cached_property
    def total_demand(self) -> DemandProcess | None:
        """`demand`, or else the sum over the buses."""
        return self.demand or total_demand(self.buses, self.buyers)

    @property
    def day(self) -> list[float] | None:
        """The demand by period, if this is a day-ahead market. Of several days, the first."""
        return self.total_demand.first_day if self.total_demand else None

    def with_demand(self, demand: object) -> "Scenario":
        """A copy with another demand, which may be a table's file or its settings.

        None changes nothing. A table gives a day if this is one, or if a date is picked from it.
        """
        if demand is None:
            return self
        if isinstance(demand, str | PathLike):
            demand = {"file": fspath(demand)}
        if isinstance(demand, dict) and "file" in demand:
            demand = {"day" if self.day or demand.get("date") else "profile": demand}
        changes = with_files_read({"demand": demand, "notes": self.notes}, Path(), self.name)
        changed = self.replace(**changes)
        if self.day and not changed.day:
            raise InputError(
                f"{self.name} has a demand for each of its {len(self.day)} periods. "
                "To set a single one, first choose a period with --period."
            )
        return changed._with_reserves_of(self)

    def _with_reserves_of(self, other: "Scenario") -> "Scenario":
        """A new load for a day does not waive its reserve requirement."""
        days = self.demand.all_days if self.demand else []
        kept = {day.reserves for day in other.days()} if days else set()
        if not any(map(any, kept)) or all(day.reserves is not None for day in days):
            return self
        reserves, periods = list(kept.pop()), len(days[0].day)
        if kept or len(reserves) != periods:
            theirs = "that differ by day" if kept else f"for {len(reserves)} periods"
            raise InputError(
                f"{self.name} has reserves {theirs}, and the new demand has {periods}"
                f"{' periods' * bool(kept)}: give it reserves too, or zeros for none"
            )
        filled = [{"reserves": reserves} | day.model_dump(exclude_none=True) for day in days]
        return self.replace(
            demand={"days": filled} if self.demand and self.demand.days else filled[0]
        )

    def outline(self) -> str:
        others = {"buyer": self.buyers, "store": self.stores, "bus": self.buses, "line": self.lines}
        parts = f"{self.fleet.is_supplier.sum():,} units"
        for name, entries in others.items():
            plural = name + ("es" if name == "bus" else "s") * (len(entries) > 1)
            parts += f", {len(entries):,} {plural}" * bool(entries)
        return f"{parts}. Demand: {self.total_demand}. Bids: {self.caps}."

    def all_notes(self) -> list[str]:
        """`notes`, and what a day assumes or a market of one period leaves out."""
        notes, suppliers = [*self.notes], self.suppliers
        if self.mitigation:
            notes.append(str(self.mitigation))
        if self.day and all(each.ramp_up_limit is None for each in suppliers):
            notes.append("No unit has a ramp_up_limit.")
        if self.day and not any(each.unit_on_t0 for each in suppliers):
            notes.append("All units begin the day off, since none has unit_on_t0.")
        if self.day:
            notes += stuck_units(self.fleet, len(self.day))
        if self.shed_load:
            notes.append(f"Demand may go unserved, at {self.value_of_lost_load:,.12g} $/MWh.")
        if self.all_on:
            notes.append("Every unit is held on, and pays for no start.")
        if not self.day:
            notes += self._dropped_in_one_period()
        return list(dict.fromkeys(notes))  # an experiment's case holds them all already

    def _dropped_in_one_period(self) -> list[str]:
        used = {name for each in self.suppliers for name in each.time_fields_set}
        has_weather = any(each.capacity_by_period for each in self.suppliers)
        if self.is_in_full:
            dropped = "ramps, run times, initial states and reserves are dropped"
            is_dropped = bool(used - {"must_run"})
        else:
            dropped = (
                "ramps, run times, must-run, initial states and reserves are dropped, "
                "and each cost curve is a line from end to end"
            )
            is_dropped = bool(used) or any(each.piecewise_production for each in self.suppliers)
        return [f"This is a market of one period: {dropped}."] * (is_dropped or has_weather)

    @property
    def is_in_full(self) -> bool:
        """Whether one period keeps the cost curves and must-run, unlike the paper's market."""
        return bool(self.buses) or self.all_on

    @cached_property
    def _as_run(self) -> tuple[Supplier, ...]:
        return tuple(each.held_on() for each in self.suppliers) if self.all_on else self.suppliers

    def replace(self, **changes: Any) -> "Scenario":
        """A copy with some fields changed, validated like a file."""
        fields = {name: getattr(self, name) for name in type(self).model_fields if name != "firms"}
        return validated(Scenario, fields | changes, source=self.name)

    def replace_supplier(self, supplier: str, /, **changes: Any) -> "Scenario":
        """A copy with some fields of one supplier changed, or of all the units that it counts."""
        entries = {each.name: each.model_dump(exclude_unset=True) for each in self.suppliers}
        if supplier not in entries:
            raise unknown_name("supplier", supplier, entries)
        entries[supplier] |= changes
        return self.replace(suppliers=list(entries.values()))

    @cached_property
    def fleet(self) -> Fleet:
        form = bool(self.day), self.is_in_full
        units = [unit for each in self._as_run for unit in units_of(each, *form)]
        units += [each.unit() for each in self._others]
        return Fleet(units, network_of(self.buses, self.lines) if self.buses else None)

    @cached_property
    def costs(self) -> tuple[Cost, ...]:
        """Each unit's true costs. A buyer's b is its value."""
        own = [cost for each in self._as_run for cost in [true_cost(each)] * each.count]
        return *own, *(each.cost() for each in self._others)

    @property
    def _others(self) -> tuple[Buyer | Store, ...]:
        return *self.buyers, *self.stores

    @cached_property
    def caps(self) -> BidCaps:
        highest_average = max(
            abs(cost.marginal) + (cost.startup / unit.capacity if unit.capacity else 0)
            for unit, cost in zip(self.fleet.units, self.costs, strict=True)
            if unit.kind != "buyer"
        )
        marginal = _DEFAULT_CAP_FACTOR * (highest_average or 1.0)
        startup = _DEFAULT_CAP_FACTOR * max(cost.startup for cost in self.costs)
        # Where nobody has a start-up cost, a supplier must still be able to ask for one.
        startup = startup or highest_average * max(each.capacity for each in self.suppliers)
        return BidCaps(
            -marginal if self.min_marginal_bid is None else self.min_marginal_bid,
            marginal if self.max_marginal_bid is None else self.max_marginal_bid,
            startup if self.max_startup_bid is None else self.max_startup_bid,
        )

    def demands(self, rng: np.random.Generator | None = None) -> Demands:
        """The demand of each round, without end."""
        if self.total_demand is None:
            raise InputError(f"{self.name} sets no demand: give one with --demand, or demand=")
        rng = rng or np.random.default_rng(0)
        return Demands(self.total_demand, self.value_of_lost_load, rng, self.shed_load)

    def days(self) -> list[Demand]:
        """Each that a round may draw. Empty for a market of one period."""
        days = self.total_demand.all_days if self.total_demand else []
        return list(map(self.demands().of, days)) if days else []

    def names_by_unit(self) -> list[tuple[str, ...]]:
        """The names that each unit answers to, most specific first: own, supplier's, firm's."""
        return [
            (name, entry.name, *([entry.firm] if entry.firm else []))
            for entry in self.entries
            for name in entry.unit_names
        ]
