"""One unit of the pglib-uc model, in Pyomo.

The tight formulation of Knueven, Ostrowski and Watson (2020): three binaries a period, limits that
follow the ramps after a start and before a stop, and starts matched to stops for their cost.
"""

import itertools
from typing import Any

import pyomo.environ as pyo

from market.system.fleet import Unit

_BEFORE_THE_DAY = 0.5  # keeps a stop just before the day apart from one in its first period
_ROUNDING = 1e-9  # MW


def unit_model(unit: Unit, periods: int, with_reserve: bool) -> Any:
    """A model with the expressions `output`, `reserve`, `on` and `most` by period, and two more.

    `most` is what the commitment allows for output and reserve together. The unit's cost is b
    times its outputs, plus f times `startups`, plus `other_costs`.
    """
    return _Thermal(unit, periods, with_reserve).model


class _Thermal:
    """`above` is output above the minimum, to which all limits are converted."""

    def __init__(self, unit: Unit, periods: int, with_reserve: bool) -> None:
        self.limits, self.shape, self.hours = unit.dynamics, unit.shape, range(periods)
        self.span = unit.capacity - unit.min_output
        self.ramp_up = min(self.limits.ramp_up, self.span)
        self.ramp_down = min(self.limits.ramp_down, self.span)
        binds = self.limits.ramps_at_switch
        rise, fall = (self.ramp_up, self.ramp_down) if binds else (self.span, self.span)
        self.first = min(self.limits.startup_limit - unit.min_output, rise)
        self.last_with_reserve = min(self.limits.shutdown_limit - unit.min_output, self.span)
        self.last = min(self.last_with_reserve, fall)
        self.before = (self.limits.initial_output - unit.min_output) * self.limits.initially_on

        self.model = model = pyo.ConcreteModel()
        model.rules = pyo.ConstraintList()
        model.on, model.start, model.stop = (pyo.Var(self.hours, domain=pyo.Binary) for _ in "uvw")
        model.reserve = (
            pyo.Var(self.hours, bounds=(0, self.span)) if with_reserve else [0] * periods
        )
        self._bound_commitment(can_run=unit.capacity > 0)
        self._add_run_times()
        self.above, bend = self._add_segments(self.shape.points(unit.min_output, unit.capacity))
        self._add_output_limits(with_reserve)
        self._add_ramps()
        self._add_floors(unit.min_output)
        shares, extras = self._add_start_costs()
        model.output = [unit.min_output * model.on[t] + self.above[t] for t in self.hours]
        model.most = [unit.capacity * model.on[t] - self._withheld(t) for t in self.hours]
        model.startups = shares + self.shape.hourly_share * pyo.quicksum(model.on.values())
        model.other_costs = bend + extras

    def _withheld(self, t: int) -> Any:
        """The capacity that a start or a stop puts out of reach."""
        rising = self._trajectory(self.first, self.ramp_up)
        return self._cuts(t, self.span, rising, [self.last_with_reserve])[0]

    def _bound_commitment(self, can_run: bool) -> None:
        model, limits = self.model, self.limits
        for t in self.hours:
            is_held = t < limits.hours_held
            model.on[t].setlb(int(limits.must_run or (is_held and limits.initially_on)))
            if not limits.initially_on and (is_held or not (can_run or limits.must_run)):
                model.on[t].setub(0)
            model.start[t].setub(int(self.first >= 0))
            model.stop[t].setub(int(self.last >= 0 if t else self._may_stop_at_once()))

    def _may_stop_at_once(self) -> bool:
        limits = self.limits
        if limits.ramps_at_switch and self.before > self.ramp_down + _ROUNDING:
            return False
        least, most = limits.shutdown_floor - _ROUNDING, limits.shutdown_limit + _ROUNDING
        return not limits.initial_output_known or least <= limits.initial_output <= most

    def _add_run_times(self) -> None:
        model, limits = self.model, self.limits
        for t in self.hours:
            was_on = model.on[t - 1] if t else int(limits.initially_on)
            model.rules.add(model.on[t] - was_on == model.start[t] - model.stop[t])
            starts = (model.start[i] for i in range(max(0, t + 1 - limits.min_up), t + 1))
            stops = (model.stop[i] for i in range(max(0, t + 1 - limits.min_down), t + 1))
            model.rules.add(pyo.quicksum(starts) <= model.on[t])
            model.rules.add(pyo.quicksum(stops) + model.on[t] <= 1)

    def _add_segments(self, points: tuple[tuple[float, float], ...]) -> tuple[list[Any], Any]:
        """Output above the minimum by period, and the cost of the bend."""
        model, (min_output, lowest) = self.model, points[0]
        pieces = list(itertools.pairwise(points))
        model.segment = pyo.Var(range(len(pieces)), self.hours, domain=pyo.NonNegativeReals)
        bend = [lowest * on for on in model.on.values()]
        for piece, ((left, left_cost), (right, right_cost)) in enumerate(pieces):
            width, below = right - left, left - min_output
            first, last = (min(max(limit - below, 0), width) for limit in (self.first, self.last))
            for t in self.hours:
                model.segment[piece, t].setub(width)
                self._limit(model.segment[piece, t], t, width, [first], [last])
                bend.append((right_cost - left_cost) / width * model.segment[piece, t])
        above = [sum(model.segment[piece, t] for piece in range(len(pieces))) for t in self.hours]
        return above, pyo.quicksum(bend)

    def _add_output_limits(self, with_reserve: bool) -> None:
        rising = self._trajectory(self.first, self.ramp_up)
        falling = self._trajectory(self.last, self.ramp_down)
        for t in self.hours:
            if with_reserve:
                held = self.above[t] + self.model.reserve[t]
                self._limit(held, t, self.span, rising, [self.last_with_reserve])
            if len(falling) > 1 or (len(rising) > 1 and not with_reserve):
                self._limit(self.above[t], t, self.span, rising, falling)

    def _trajectory(self, first: float, ramp: float) -> list[float]:
        """The limits in successive periods from a start, or back from a stop, while they bind."""
        later = (first + step * ramp for step in range(1, min(self.limits.min_up, len(self.hours))))
        return [first, *(limit for limit in later if limit < self.span)]

    def _limit(
        self, amount: Any, t: int, most: float, rising: list[float], falling: list[float]
    ) -> None:
        """Hold `amount` to `most` while on, and to less after a start and before a stop."""
        for cut in self._cuts(t, most, rising, falling):
            self.model.rules.add(amount + cut <= most * self.model.on[t])

    def _cuts(self, t: int, most: float, rising: list[float], falling: list[float]) -> list[Any]:
        model, min_up = self.model, self.limits.min_up
        if min_up == 1 and t + 1 in self.hours and max(rising[0], falling[0]) < most:
            # One period may hold both a start and a stop, so their cuts do not add up.
            lower = min(rising[0], falling[0])
            cuts = [
                ([most - rising[0]], [rising[0] - lower]),
                ([falling[0] - lower], [most - falling[0]]),
            ]
        else:
            # They do add up as long as no run is short enough for both to apply.
            falling = falling[: max(1, min_up - 1)]
            rising = rising[: max(1, min_up - len(falling))]
            cuts = [([most - limit for limit in rising], [most - limit for limit in falling])]
        sums = []
        for after_start, before_stop in cuts:
            terms = [cut * model.start[t - i] for i, cut in enumerate(after_start[: t + 1]) if cut]
            terms += [
                cut * model.stop[later]
                for later, cut in zip(self.hours[t + 1 :], before_stop, strict=False)
                if cut
            ]
            sums.append(pyo.quicksum(terms))
        return sums

    def _add_ramps(self) -> None:
        model, limits = self.model, self.limits
        for t in self.hours:
            if not t and limits.initially_on and not limits.ramps_at_switch:
                self._add_first_ramps()
                continue
            before, was_on = (self.above[t - 1], model.on[t - 1]) if t else (self.before, 1)
            if self.ramp_up < self.span:
                room = self.ramp_up * model.on[t] - (self.ramp_up - self.first) * model.start[t]
                model.rules.add(self.above[t] + model.reserve[t] - before <= room)
            if self.ramp_down < self.span and (t or limits.initially_on):
                room = self.ramp_down * was_on - (self.ramp_down - self.last) * model.stop[t]
                model.rules.add(before - self.above[t] <= room)

    def _add_first_ramps(self) -> None:
        """From an initial output that may be unknown, or outside the unit's range."""
        model, limits = self.model, self.limits
        if not limits.initial_output_known:
            return
        if (most := self.before + limits.ramp_up) < self.span:
            model.rules.add(self.above[0] + model.reserve[0] <= most * model.on[0])
        if (least := self.before - limits.ramp_down) > 0:
            model.rules.add(self.above[0] >= least * model.on[0])

    def _add_floors(self, min_output: float) -> None:
        model, limits = self.model, self.limits
        for t in self.hours:
            if (least := limits.startup_floor - min_output) > 0:
                model.rules.add(self.above[t] >= least * model.start[t])
            if (least := limits.shutdown_floor - min_output) > 0 and t:
                model.rules.add(self.above[t - 1] >= least * model.stop[t])

    def _add_start_costs(self) -> tuple[Any, Any]:
        """Every start is cold, less a discount if it is matched to a recent stop."""
        model, limits, cold = self.model, self.limits, self.shape.starts[-1]
        stops: dict[float, Any] = dict(model.stop.items())
        if not limits.initially_on:
            stops[-limits.initial_hours - _BEFORE_THE_DAY] = 1
        pairs = {
            (stop, t): kind
            for stop, t in itertools.product(stops, self.hours)
            if t - stop >= limits.min_down and (kind := self.shape.start_after(t - stop)) != cold
        }
        model.match = pyo.Var(list(pairs), bounds=(0, 1))
        for side, events in enumerate([stops, model.start]):
            matches: dict[float, list[Any]] = {}
            for pair in pairs:
                matches.setdefault(pair[side], []).append(model.match[pair])
            for time, matched in matches.items():
                model.rules.add(pyo.quicksum(matched) <= events[time])
        starts = pyo.quicksum(model.start.values())
        shares = (model.match[pair] * (kind.share - cold.share) for pair, kind in pairs.items())
        extras = (model.match[pair] * (kind.extra - cold.extra) for pair, kind in pairs.items())
        return cold.share * starts + pyo.quicksum(shares), cold.extra * starts + pyo.quicksum(
            extras
        )
