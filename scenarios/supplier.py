"""A supplier's fields: their types, units, defaults and meaning."""

import itertools
import math
from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from scenarios.schema import MOST_UNITS, Amount, Label, Name, Number, Section, Sentence

_Hours = Annotated[int, Field(ge=0, le=1_000_000)]
_NOT_CONVEX = 1e-6  # a relative fall in slope that rounding in a file cannot explain

# The names are those of pglib-uc.
TIME_FIELDS = (
    *("ramp_up_limit", "ramp_down_limit", "ramp_startup_limit", "ramp_shutdown_limit"),
    *("time_up_minimum", "time_down_minimum", "must_run"),
    *("unit_on_t0", "power_output_t0", "time_up_t0", "time_down_t0"),
)


class CostPoint(Section):
    mw: Amount
    cost: Number


class StartCost(Section):
    lag: _Hours
    cost: Amount


class Supplier(Section):
    """One unit, or `count` identical ones. The fields after `bus` are for a day-ahead market."""

    kind: ClassVar[str] = "supplier"

    name: Name = Field(description="Unique. With a count, the units are `name 1`, `name 2`, ...")
    capacity: Amount = Field(description="The most it can produce, in MW")
    min_output: Amount = Field(0.0, description="The least it can produce while it runs, in MW")
    startup_cost: Amount | None = Field(
        None, description="True cost of a start, in $. Required, unless `startup` is given"
    )
    marginal_cost: Number | None = Field(
        None,
        description="True cost of energy, in $/MWh; may be negative. "
        "Required, unless `piecewise_production` is given",
    )
    no_load_cost: Amount = Field(0.0, description="True cost of each hour on, in $")
    count: int = Field(1, ge=1, le=MOST_UNITS, description="Number of identical units")
    firm: Name | None = Field(None, description="Units of one firm bid for their joint profit")
    bus: Label | None = Field(None, description="Where it is, on a network")

    piecewise_production: list[CostPoint] | None = Field(
        None,
        min_length=1,
        description="Total hourly `cost` at each `mw`, convex, from minimum output to capacity",
    )
    startup: list[StartCost] | None = Field(
        None, min_length=1, description="The `cost` of a start after at least `lag` hours off"
    )
    ramp_up_limit: Amount | None = Field(None, description="In MW an hour, reserve included")
    ramp_down_limit: Amount | None = Field(None, description="In MW an hour")
    ramp_startup_limit: Amount | None = Field(None, description="Most MW in the hour of a start")
    ramp_shutdown_limit: Amount | None = Field(None, description="Most MW before a stop")
    time_up_minimum: _Hours = Field(1, description="Hours that it stays on once started")
    time_down_minimum: _Hours = Field(1, description="Hours that it stays off once stopped")
    must_run: bool = Field(False, description="Whether it is on in every period")
    unit_on_t0: bool = Field(False, description="Whether it is on before the first period")
    power_output_t0: Amount | None = Field(
        None, description="Its MW then; required if it is on, except under PyPSA's `ramp_rule`"
    )
    time_up_t0: _Hours | None = Field(None, description="Hours on by then; by default, long")
    time_down_t0: _Hours | None = Field(None, description="Hours off by then; by default, long")
    capacity_by_period: list[Amount] | None = Field(
        None, min_length=1, description="In MW. Makes it a renewable: no commitment, no reserve"
    )
    min_output_by_period: list[Amount] | None = Field(None, description="Of a renewable, in MW")
    ramp_rule: Literal["pglib-uc", "pypsa"] = Field(
        "pglib-uc", description="Or `pypsa`: how the ramp limits act at a start, a stop and hour 1"
    )
    refusals: dict[Literal["day", "period"], Sentence] = Field(
        {},
        description="Set by readers: why it cannot be in a `day`, or a `period` not cut from one",
    )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        faults = [*self._cost_faults(), *self._initial_faults(), *self._renewable_faults()]
        if self.min_output > self.capacity:
            faults = [f"min_output {self.min_output:.12g} is above capacity {self.capacity:.12g}"]
        if faults:
            raise ValueError("; ".join(faults))
        return self

    def _cost_faults(self) -> Iterator[str]:
        for plain, detailed in (
            ("marginal_cost", "piecewise_production"),
            ("startup_cost", "startup"),
        ):
            if getattr(self, plain) is None and getattr(self, detailed) is None:
                yield f"{plain} is missing"
            elif getattr(self, plain) is not None and getattr(self, detailed) is not None:
                yield f"give {plain} or {detailed}, not both"
        for hotter, colder in itertools.pairwise(self.startup or []):
            if colder.lag <= hotter.lag or colder.cost < hotter.cost:
                yield "startup must rise in lag, and not fall in cost"
        if self.piecewise_production:
            yield from self._curve_faults(self.piecewise_production)

    def _curve_faults(self, points: list[CostPoint]) -> Iterator[str]:
        ends = zip((points[0].mw, points[-1].mw), (self.min_output, self.capacity), strict=True)
        pieces = list(itertools.pairwise(points))
        if self.no_load_cost:
            yield "piecewise_production includes the no_load_cost, so give only the former"
        if not all(math.isclose(*pair, abs_tol=1e-9) for pair in ends):
            yield (
                f"piecewise_production runs from {points[0].mw:.12g} to {points[-1].mw:.12g} MW, "
                f"and the unit from {self.min_output:.12g} to {self.capacity:.12g}"
            )
        elif any(right.mw <= left.mw and right != left for left, right in pieces):
            yield "piecewise_production must rise in mw"
        else:
            slopes = [(b.cost - a.cost) / (b.mw - a.mw) for a, b in pieces if a != b]
            for before, after in itertools.pairwise(slopes):
                if after < before - _NOT_CONVEX * abs(before):
                    yield f"piecewise_production is not convex: slopes {before:.9g}, {after:.9g}"

    def _initial_faults(self) -> Iterator[str]:
        output, needs_output = self.power_output_t0, self.ramp_rule == "pglib-uc"
        if not self.unit_on_t0:
            if output or self.time_up_t0:
                yield "power_output_t0 and time_up_t0 must be 0 where unit_on_t0 is not set"
            hours_off = math.inf if self.time_down_t0 is None else self.time_down_t0
            limit = self.capacity if self.ramp_startup_limit is None else self.ramp_startup_limit
            if self.must_run and (hours_off < self.time_down_minimum or limit < self.min_output):
                yield "must_run is set, but time_down_t0 or ramp_startup_limit forbids a start"
        elif needs_output and output is None:
            yield "power_output_t0 is missing, and unit_on_t0 is set"
        elif needs_output and not self.min_output - 1e-9 <= (output or 0) <= self.capacity + 1e-9:
            yield f"power_output_t0 {output:.12g} is outside the unit's range"
        elif self.time_down_t0:
            yield "time_down_t0 must be 0 where unit_on_t0 is set"

    def _renewable_faults(self) -> Iterator[str]:
        most, least = self.capacity_by_period or [], self.min_output_by_period
        if least is not None and len(least) != len(most):
            yield f"min_output_by_period has {len(least)} values, capacity_by_period {len(most)}"
            return
        for period, (low, high) in enumerate(zip(least or [0] * len(most), most, strict=True), 1):
            if not low <= high <= self.capacity:
                yield (
                    f"in period {period}, min_output_by_period is {low:.12g}"
                    f" and capacity_by_period {high:.12g}: they must rise to at most capacity"
                )
                return
        committable = (
            "min_output",
            "startup_cost",
            "no_load_cost",
            "startup",
            "piecewise_production",
        )
        given = [name for name in committable if getattr(self, name)] + self.time_fields_set
        if most and given:
            yield f"a renewable, with capacity_by_period, takes no {given[0]}"

    def held_on(self) -> "Supplier":
        """Running in every period, with no start to pay."""
        if self.capacity_by_period:
            return self
        free_start = {"startup_cost": 0.0, "startup": None, "time_down_t0": None}
        return self.model_copy(update={"must_run": True, **free_start})

    @property
    def time_fields_set(self) -> list[str]:
        fields, names = type(self).model_fields, (*TIME_FIELDS, "ramp_rule")
        return [name for name in names if getattr(self, name) != fields[name].default]

    @property
    def unit_names(self) -> list[str]:
        if self.count == 1:
            return [self.name]
        return [f"{self.name} {number}" for number in range(1, self.count + 1)]
