"""One generator of PyPSA 1.4 as a supplier's fields, and what of it they cannot express."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal, NamedTuple

from scenarios.readers.pypsa_export import Series
from scenarios.schema import MOST_PERIODS
from scenarios.tables.values import rounded

_RAMPS = {
    "ramp_limit_up": "ramp_up_limit",
    "ramp_limit_down": "ramp_down_limit",
    "ramp_limit_start_up": "ramp_startup_limit",
    "ramp_limit_shut_down": "ramp_shutdown_limit",
}
_UP, _DOWN = ("ramp_limit_up", "ramp_limit_start_up"), ("ramp_limit_down", "ramp_limit_shut_down")
_LIMITS = ("p_min_pu", "p_max_pu", "p_set")
_NOT_MODELLED = ("marginal_cost_quadratic", "shut_down_cost", "sign", "p_nom_extendable")
_COSTS = ("marginal_cost", "start_up_cost", "stand_by_cost")

FLAGS = {"committable": False, "active": True, "p_nom_extendable": False, "maintainable": False}
DEFAULTS: dict[str, int | None] = {
    **dict.fromkeys(("p_nom", "p_nom_mod", "p_min_pu", *_COSTS, *_NOT_MODELLED[:2]), 0),
    **dict.fromkeys(("min_up_time", "min_down_time", "down_time_before"), 0),
    **dict.fromkeys(("p_max_pu", "sign", "up_time_before"), 1),
    **dict.fromkeys(("p_set", "p_init", "e_sum_min", "e_sum_max", *_RAMPS)),
}
"""Of each number that bears on the optimum. None is for one that may be left unset."""
MAY_VARY = (*_LIMITS, *_COSTS, *_NOT_MODELLED[:2], _UP[0], _DOWN[0])

Market = Literal["any", "day", "period"]
"""What is ruled out: every market, a day, or a period that is not cut from a day."""


class Obstacle(NamedTuple):
    market: Market
    attribute: str
    cause: str


@dataclass(frozen=True)
class Generator:
    numbers: Mapping[str, Series]
    """One value for an attribute that does not vary."""
    flags: Mapping[str, bool]
    periods: int = MOST_PERIODS
    """The most that it may be run for."""

    @property
    def has_past(self) -> bool:
        """Whether one period bears on the next."""
        return self.flags["committable"] or bool(self._ramps() and len(self._limits) == 1)

    def fields(self) -> dict[str, Any]:
        least, most = self._ranges
        fields = {"capacity": max(most), "marginal_cost": float(self["marginal_cost"])}
        if self.flags["committable"]:
            return fields | {"min_output": least[0]} | self._commitment()
        fields["startup_cost"] = 0.0
        if len(most) > 1:
            return fields | {"capacity_by_period": most, "min_output_by_period": least}
        if ramps := self._ramps(_UP[:1], _DOWN[:1]):
            always_on = {"must_run": True} | self._on_before()
            return fields | {"min_output": least[0]} | ramps | always_on
        return fields | {"min_output": least[0], "must_run": least[0] > 0}

    def obstacles(self) -> Iterator[Obstacle]:
        is_committable = self.flags["committable"]
        for name in _NOT_MODELLED:
            if self.flags.get(name) or set(self.numbers.get(name, [])) - {DEFAULTS.get(name)}:
                yield Obstacle("any", name, "is not modelled")
        if is_committable and self["p_nom_mod"] not in (0, self["p_nom"]):
            yield Obstacle("any", "p_nom_mod", "commits in modules, which is not modelled")
        if self.flags["maintainable"]:
            yield Obstacle("day", "maintainable", "is not modelled")
        for name in self._varying(*(_COSTS if is_committable else _COSTS[:1])):
            yield Obstacle("any", name, "varies by the hour, which a cost cannot")
        for name in self._varying(*_LIMITS):
            cause = "varies by the hour" + ", which it cannot if committable" * is_committable
            yield Obstacle("any" if is_committable else "period", name, cause)
        yield from self._ramp_obstacles()
        yield from self._energy_obstacles()

    def faults(self) -> Iterator[str]:
        """What leaves it without a range of output."""
        for least, most, fixed in self._limits:
            if least < 0 and fixed is None:
                yield "p_min_pu is negative, and a supplier cannot consume"
            elif fixed is not None and not least <= fixed <= most:
                yield f"p_set of {fixed:.12g} MW is outside its range, {least:.12g} to {most:.12g}"

    def remarks(self, may_be_one_period: bool = True) -> Iterator[str]:
        fields = self.fields()
        if self._is_set("p_set"):
            yield "held at p_set"
        if may_be_one_period and fields.get("must_run") and fields["min_output"]:
            yield "always on over a day, but free to stop in one period"
        if not self.flags["committable"] and self["start_up_cost"]:
            yield "not committable, so without start_up_cost"
        if self.flags["committable"] and fields.get("unit_on_t0"):
            yield (
                "by up_time_before, on before a day, but not before one period"
                if may_be_one_period
                else "on before period 1, so with no start to pay for staying on"
            )
        for pair, when in ((_UP, "before a stop"), (_DOWN, "at a start")):
            ramp, limit = (fields.get(_RAMPS[name], 0) for name in pair)
            if limit - ramp > fields.get("min_output", 0):
                yield f"as in PyPSA, held to at least {pair[1]} − {pair[0]} {when}"

    def __getitem__(self, name: str) -> Decimal:
        return self.numbers[name][0] or Decimal(0)

    def _is_set(self, name: str) -> bool:
        return any(value is not None for value in self.numbers[name])

    def _varying(self, *names: str) -> list[str]:
        return [name for name in names if len(self.numbers[name]) > 1]

    def _megawatts(self, share: Decimal | None) -> float:
        return rounded(self["p_nom"] * (1 if share is None else share))

    @cached_property
    def _limits(self) -> list[tuple[float, float, float | None]]:
        """The least, the most and any set output, by snapshot if they vary."""
        series = [self.numbers[name] for name in _LIMITS]
        length = max(map(len, series))
        return [
            (self._megawatts(low), self._megawatts(high), None if fixed is None else rounded(fixed))
            for low, high, fixed in zip(*(s * (length // len(s)) for s in series), strict=True)
        ]

    @cached_property
    def _ranges(self) -> tuple[list[float], list[float]]:
        least = [low if fixed is None else fixed for low, _, fixed in self._limits]
        return least, [high if fixed is None else fixed for _, high, fixed in self._limits]

    def _ramp_obstacles(self) -> Iterator[Obstacle]:
        least, most = self._ranges
        before = [float(self["p_init"])] * self._is_set("p_init")
        widest = max(most + before) - min(least + before)
        for name in (_UP[0], _DOWN[0]):
            if self._varying(name):
                yield Obstacle("day", name, "varies by the hour, which a ramp limit cannot")
        for pair in (_UP, _DOWN):
            if len(most) > 1 and self._megawatts(self.numbers[pair[0]][0]) < widest:
                for name in filter(self._is_set, pair):
                    yield Obstacle("any", name, "is not modelled beside limits that vary")

    def _energy_obstacles(self) -> Iterator[Obstacle]:
        """A limit that it can never reach is none."""
        (_, most), allowed = self._ranges, self["e_sum_max"]
        in_a_day = sum(most) if len(most) > 1 else self.periods * most[0]
        if self["e_sum_min"] > 0:
            yield Obstacle("any", "e_sum_min", "is not modelled")
        if self._is_set("e_sum_max") and allowed < in_a_day:
            yield Obstacle("any" if allowed < max(most) else "day", "e_sum_max", "is not modelled")

    def _ramps(self, up: tuple[str, ...] = _UP, down: tuple[str, ...] = _DOWN) -> dict[str, Any]:
        """Where PyPSA has one limit of a pair, it takes p_nom for the other."""
        limits: dict[str, Any] = {
            _RAMPS[name]: self._megawatts(self.numbers[name][0])
            for pair, wanted in ((_UP, up), (_DOWN, down))
            if any(map(self._is_set, pair))
            for name in wanted
        }
        return limits and limits | {"ramp_rule": "pypsa"}

    def _on_before(self) -> dict[str, Any]:
        if not self._ramps():  # then its output before the day is of no account
            return {"unit_on_t0": True, "power_output_t0": self._ranges[0][0]}
        output = float(self["p_init"]) if self._is_set("p_init") else None
        return {"unit_on_t0": True, "power_output_t0": output, "ramp_rule": "pypsa"}

    def _commitment(self) -> dict[str, Any]:
        fields = self._ramps() | {
            "startup_cost": float(self["start_up_cost"]),
            "no_load_cost": float(self["stand_by_cost"]),
            "time_up_minimum": self["min_up_time"] or 1,
            "time_down_minimum": self["min_down_time"] or 1,
            "must_run": self["p_set"] > 0,
        }
        if self["up_time_before"] and not self["down_time_before"]:
            return fields | self._on_before() | {"time_up_t0": self["up_time_before"]}
        return fields | {"time_down_t0": self["down_time_before"] or None}
