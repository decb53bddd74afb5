"""Checks a schedule against the market's rules. It shares nothing with the solvers' models."""

import itertools
from collections.abc import Iterator, Sequence

from market.audit.two_sided import role_faults
from market.errors import UnsolvedError
from market.schedule import Schedule
from market.system.demand import Demand
from market.system.fleet import Fleet, Unit

_TOLERANCE = 1e-6  # MW, or relative for more than 1 MW


def validate(fleet: Fleet, demand: Demand, schedule: Schedule) -> None:
    faults = list(_system_faults(demand, schedule))
    if fleet.is_nodal:
        from market.audit.power_flow import network_faults  # SciPy is slow to import

        faults += network_faults(fleet, demand, schedule)
    charging = 0 * schedule.quantity if schedule.charging is None else schedule.charging
    rows = (array.tolist() for array in (schedule.committed, schedule.quantity, schedule.reserve))
    for place, (unit, *operation) in enumerate(zip(fleet.units, *rows, strict=True)):
        if unit.role:
            own = role_faults(unit, schedule.quantity[place], charging[place])
        else:
            own = unit_faults(unit, *operation)
        faults += [f"{unit.name!r} {fault}" for fault in own]
    if faults:
        raise UnsolvedError(f"the schedule breaks the market's rules: {'; '.join(faults[:5])}")


def _exceeds(amount: float, limit: float) -> bool:
    return not amount <= limit + _TOLERANCE * max(1.0, abs(limit))


def _system_faults(demand: Demand, schedule: Schedule) -> Iterator[str]:
    supplied = schedule.quantity.sum(axis=0)
    if (places := schedule.places) and demand.may_be_shed:
        supplied = supplied + places.unserved.clip(0, places.load.clip(min=0)).sum(axis=0)
    for period, (load, served) in enumerate(zip(demand.load, supplied, strict=True)):
        if _exceeds(served, load) or _exceeds(load, served):
            yield f"period {period + 1} gets {served:.9g} MW for a demand of {load:.9g}"
    for period, required in enumerate(demand.reserves):
        if _exceeds(required, schedule.reserve[:, period].sum()):
            yield f"period {period + 1} is short of reserve"


def unit_faults(
    unit: Unit, committed: Sequence[bool], quantity: Sequence[float], reserve: Sequence[float]
) -> Iterator[str]:
    if unit.dynamics.is_renewable:
        for period, (output, held) in enumerate(zip(quantity, reserve, strict=True)):
            least, most = unit.dynamics.output_range[period]
            if _exceeds(least, output) or _exceeds(output, most) or held:
                yield f"is outside its range in period {period + 1}"
    else:
        yield from _output_faults(unit, committed, quantity, reserve)
        yield from _run_time_faults(unit, committed)


def _output_faults(
    unit: Unit, committed: Sequence[bool], quantity: Sequence[float], reserve: Sequence[float]
) -> Iterator[str]:
    limits = unit.dynamics
    initial = (limits.initially_on, limits.initial_output, 0.0)
    states = itertools.pairwise([initial, *zip(committed, quantity, reserve, strict=True)])
    for period, ((was_on, before, held_before), (is_on, output, held)) in enumerate(states, 1):
        rise = (output - unit.min_output * is_on) - (before - unit.min_output * was_on)
        is_tied = period > 1 or limits.initial_output_known
        starts, stops = is_on > was_on, is_tied and was_on > is_on
        ramps = is_tied and (limits.ramps_at_switch or is_on == was_on)
        broken = {
            "its capacity": _exceeds(output + held, unit.capacity * is_on),
            "its minimum output": _exceeds(unit.min_output * is_on, output) or _exceeds(0, held),
            "its ramp-up limit": ramps and _exceeds(rise + held, limits.ramp_up),
            "its ramp-down limit": ramps and _exceeds(-rise, limits.ramp_down),
            "its start-up limit": starts and _exceeds(output + held, limits.startup_limit),
            "its shut-down limit": stops and _exceeds(before + held_before, limits.shutdown_limit),
            "its least output at a start": starts and _exceeds(limits.startup_floor, output),
            "its least output before a stop": stops and _exceeds(limits.shutdown_floor, before),
            "its duty to run": limits.must_run and not is_on,
        }
        yield from (f"breaks {rule} in period {period}" for rule in broken if broken[rule])


def _run_time_faults(unit: Unit, committed: Sequence[bool]) -> Iterator[str]:
    limits = unit.dynamics
    was_on, hours = limits.initially_on, limits.initial_hours
    for period, is_on in enumerate(committed, 1):
        if is_on != was_on:
            if hours < (limits.min_up if was_on else limits.min_down):
                yield f"breaks its minimum {'up' if was_on else 'down'} time in period {period}"
            was_on, hours = is_on, 0
        hours += 1
