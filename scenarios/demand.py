"""How demand moves from round to round."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, ValidationInfo, field_validator, model_validator

from market import Demand
from scenarios.schema import MOST_PERIODS, Amount, Section

_FORMS = {
    None: ({"constant"}, {"profile"}, {"day"}, {"day", "reserves"}, {"days"}),
    "uniform": ({"low", "high"},),
    "normal": ({"mean", "std"},),
}


class Day(Section):
    """One of several. A bare list also serves."""

    day: list[Amount] = Field(min_length=1, max_length=MOST_PERIODS)
    reserves: list[Amount] | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_list(cls, value: Any) -> Any:
        return {"day": value} if isinstance(value, list | tuple) else value


class DemandProcess(Section):
    """Constant, a profile, days, or drawn at random. A bare number or list also serves."""

    constant: Amount | None = Field(None, description="The same demand in every round, in MW")
    profile: list[Amount] | None = Field(
        None, min_length=1, description="One demand for each round, repeated when it runs out"
    )
    day: list[Amount] | None = Field(
        None,
        min_length=1,
        max_length=MOST_PERIODS,
        description="One demand for each hour of a day-ahead market, the same in every round",
    )
    reserves: list[Amount] | None = Field(None, description="Spinning reserve by hour of the day")
    days: list[Day] | None = Field(
        None,
        min_length=1,
        description="Several days, of which each round draws one. Each is a list, or a table "
        "with `day` and `reserves`",
    )
    distribution: Literal["uniform", "normal"] | None = Field(
        None, description="Drawn anew each round from the run's seed"
    )
    low: Amount | None = Field(None, description="Of a uniform distribution")
    high: Amount | None = Field(None, description="Of a uniform distribution")
    mean: Amount | None = Field(None, description="Of a normal distribution")
    std: Amount | None = Field(None, description="Of a normal one; a negative draw counts as zero")

    @model_validator(mode="before")
    @classmethod
    def _from_shorthand(cls, value: Any) -> Any:
        if isinstance(value, dict | cls):
            return value
        is_series = isinstance(value, Collection) and not isinstance(value, str)
        return {"profile": list(value)} if is_series else {"constant": value}

    @field_validator("profile", "day", "days", mode="before")
    @classmethod
    def _nested_as_named(cls, value: Any, info: ValidationInfo) -> Any:
        kinds = set(map(type, value)) if isinstance(value, list) and value else {None}
        if info.field_name == "days" and kinds <= {int, float}:
            raise ValueError("each day is a list of its own. For one day, write demand.day")
        if info.field_name != "days" and kinds == {list}:
            raise ValueError("this takes plain numbers. For several days, write demand.days")
        return value

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        given = self.model_dump(exclude_none=True).keys() - {"distribution"}
        if given == {"days", "reserves"}:
            raise ValueError("each of the days takes its own: { day = [...], reserves = [...] }")
        if given not in _FORMS[self.distribution]:
            raise ValueError(
                "give a number, a profile, a day, days, distribution 'uniform' with low and high, "
                "or distribution 'normal' with mean and std"
            )
        for number, each in enumerate(self.all_days, start=1):
            which, periods = f"day {number}: " * bool(self.days), len(each.day)
            if each.reserves is not None and len(each.reserves) != periods:
                raise ValueError(f"{which}{periods} periods have {len(each.reserves)} reserves")
            if periods != (first := len(self.all_days[0].day)):
                raise ValueError(f"day {number} has {periods} periods, and day 1 has {first}")
        if self.low is not None and self.high is not None and self.low > self.high:
            raise ValueError(f"low {self.low:.12g} is above high {self.high:.12g}")
        return self

    @cached_property
    def all_days(self) -> list[Day]:
        """Empty for a market of one period."""
        return self.days or ([Day(day=self.day, reserves=self.reserves)] if self.day else [])

    @property
    def first_day(self) -> list[float] | None:
        return self.days[0].day if self.days else self.day

    def __str__(self) -> str:
        if self.days:
            loads = [load for each in self.days for load in each.day]
            days = f"{len(self.days):,} day{'s' * (len(self.days) > 1)}"
            hours = f"{len(self.days[0].day):,} hours"
            return f"{days} of {hours}, from {min(loads):,.12g} to {max(loads):,.12g} MW"
        if series := self.day or self.profile:
            steps = "hours of a day" if self.day else "rounds"
            text = f"{len(series):,} {steps}, from {min(series):,.12g} to {max(series):,.12g} MW"
            most = max(self.reserves or [0])
            return text + f", with reserves of up to {most:,.12g}" * bool(most)
        if self.distribution == "uniform":
            return f"uniform from {self.low:,.12g} to {self.high:,.12g} MW"
        if self.distribution == "normal":
            return f"normal with mean {self.mean:,.12g} and std {self.std:,.12g} MW"
        return f"{self.constant:,.12g} MW"

    @property
    def is_constant(self) -> bool:
        return self.constant is not None or len(self.all_days) == 1

    def level(self, rounds_before: int, rng: np.random.Generator) -> float:
        """The demand of a round of one period."""
        if self.low is not None and self.high is not None:
            return rng.uniform(self.low, self.high)
        if self.mean is not None and self.std is not None:
            return max(0.0, rng.normal(self.mean, self.std))
        profile = self.profile or [self.constant or 0.0]
        return profile[rounds_before % len(profile)] + 0.0

    def quantile(self, share: float) -> float:
        """The demand that this share of the rounds lies below. That of a day is its total."""
        if self.low is not None and self.high is not None:
            return float(self.low + share * (self.high - self.low))
        if self.mean is not None and self.std is not None:
            return max(0.0, self.mean + self.std * NormalDist().inv_cdf(share or 1e-300))
        return self._ascending[int(share * len(self._ascending))] + 0.0

    @cached_property
    def _ascending(self) -> list[float]:
        totals = [sum(each.day) for each in self.all_days]
        return sorted(totals or self.profile or [self.constant or 0.0])


@dataclass
class Demands(Iterator[Demand]):
    """The demand of each round, without end. Unlike a generator, it can be copied."""

    process: DemandProcess
    value_of_lost_load: float
    rng: np.random.Generator
    may_be_shed: bool = False
    rounds: int = 0

    def __next__(self) -> Demand:
        self.rounds += 1
        if days := self.process.all_days:
            return self.of(days[self.rng.integers(len(days))])
        load = self.process.level(self.rounds - 1, self.rng)
        return Demand((load,), (), self.value_of_lost_load, self.may_be_shed)

    def of(self, day: Day) -> Demand:
        reserves = tuple(day.reserves or ())
        return Demand(tuple(day.day), reserves, self.value_of_lost_load, self.may_be_shed)
