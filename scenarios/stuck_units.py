"""Notes on units whose own limits keep them off, or on, whatever they bid."""

from collections.abc import Iterator

from market import Fleet, Unit
from market.support.names import listed

_ROUNDING = 1e-9  # MW


def stuck_units(fleet: Fleet, periods: int) -> list[str]:
    names: dict[str, list[str]] = {}
    for unit in fleet.units:
        for plight in _plights(unit, periods):
            names.setdefault(plight, []).append(repr(unit.name))
    return [f"{listed(stuck, 20)} {plight}." for plight, stuck in names.items()]


def _plights(unit: Unit, periods: int) -> Iterator[str]:
    limits = unit.dynamics
    if limits.must_run:
        return
    if cause := _no_output_fits(unit, limits.startup_floor, limits.startup_limit, "startup"):
        yield f"can never start{' again' * limits.initially_on}: {cause}"
    if cause := _no_output_fits(unit, limits.shutdown_floor, limits.shutdown_limit, "shutdown"):
        yield f"can never stop after an hour on in the day: {cause}"
    if limits.hours_held >= periods:
        switch, state = ("stop", "up") if limits.initially_on else ("start", "down")
        yield f"cannot {switch} in this day: time_{state}_minimum outlasts it"
    elif limits.initially_on and limits.initial_output_known and not _can_wind_down(unit, periods):
        yield "cannot stop in this day: ramp_down_limit is too slow from power_output_t0"
    can_leap = limits.initial_output > unit.min_output or not limits.ramps_at_switch
    if limits.ramp_up == 0 and not can_leap and unit.min_output < unit.capacity:
        yield "can never rise above min_output: ramp_up_limit is 0"


def _no_output_fits(unit: Unit, floor: float, limit: float, switch: str) -> str:
    """Why there is no output at which it may start, or stop."""
    if limit < unit.min_output:
        return f"ramp_{switch}_limit is below min_output"
    if floor > min(limit, unit.capacity) + _ROUNDING:
        return f"PyPSA's ramp rule asks for more output then than ramp_{switch}_limit or capacity"
    return ""


def _can_wind_down(unit: Unit, periods: int) -> bool:
    """Whether it can fall far enough to be off in the last period, where a limit allows a stop."""
    limits = unit.dynamics
    highest = max(limits.shutdown_limit, unit.min_output)
    if limits.ramps_at_switch:
        highest = min(highest, unit.min_output + limits.ramp_down)
    fall = limits.ramp_down * (periods - 1) if periods > 1 else 0.0
    return limits.initial_output - fall <= highest + _ROUNDING
