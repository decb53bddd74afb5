"""From a supplier's fields to the market's own types."""

import math

from market import Cost, InputError, Unit
from market.system.operation import CostShape, Dynamics, Start
from scenarios.supplier import StartCost, Supplier


def true_cost(supplier: Supplier) -> Cost:
    """b is the slope from end to end of its curve, and f the cost of a hot start for one hour."""
    marginal, no_load = _line(supplier)
    return Cost(marginal, max(0.0, no_load) + _starts(supplier)[0].cost)


def units_of(supplier: Supplier, over_time: bool, in_full: bool = False) -> list[Unit]:
    """In one period a unit is only its k and m, and if `in_full`, its curve and duty to run."""
    # A period that is cut from a day has its own capacity, and no `capacity_by_period` left.
    if (over_time or supplier.capacity_by_period) and (
        cause := supplier.refusals.get("day" if over_time else "period")
    ):
        raise InputError(cause)
    limits = supplier.capacity, supplier.min_output, supplier.firm
    dynamics, shape = Dynamics(), CostShape()
    if over_time:
        dynamics, shape = _dynamics(supplier), _shape(supplier)
    elif in_full:
        dynamics, shape = Dynamics(must_run=supplier.must_run), CostShape(_shape(supplier).bend)
    return [Unit(name, *limits, dynamics, shape, supplier.bus) for name in supplier.unit_names]


def _line(supplier: Supplier) -> tuple[float, float]:
    """The slope and the intercept of the line through the ends of its hourly cost curve."""
    if not supplier.piecewise_production:
        return supplier.marginal_cost or 0.0, supplier.no_load_cost
    first, last = supplier.piecewise_production[0], supplier.piecewise_production[-1]
    if first.mw == last.mw:
        return (first.cost / first.mw, 0.0) if first.mw else (0.0, first.cost)
    slope = (last.cost - first.cost) / (last.mw - first.mw)
    intercept = first.cost - slope * first.mw
    return slope, intercept if abs(intercept) > 1e-12 * abs(last.cost) else 0.0


def _starts(supplier: Supplier) -> list[StartCost]:
    return supplier.startup or [StartCost(lag=1, cost=supplier.startup_cost or 0.0)]


def _shape(supplier: Supplier) -> CostShape:
    (marginal, no_load), startup = _line(supplier), true_cost(supplier).startup
    hourly, points = max(0.0, no_load), list(dict.fromkeys(supplier.piecewise_production or []))
    # A file's first and last points may miss the unit's limits by rounding.
    outputs = [supplier.min_output, *(point.mw for point in points[1:-1]), supplier.capacity]
    bend = tuple(
        (output, point.cost - marginal * output - hourly)
        for output, point in zip(outputs, points, strict=False)
    )
    if startup == 0:
        # There is nothing to scale, so a start-up bid is added to every start.
        return CostShape(bend, 0.0, tuple(Start(s.lag, 1.0, s.cost) for s in _starts(supplier)))
    starts = tuple(Start(start.lag, start.cost / startup) for start in _starts(supplier))
    return CostShape(bend, hourly / startup, starts)


def _dynamics(supplier: Supplier) -> Dynamics:
    def or_infinite(limit: float | None) -> float:
        return math.inf if limit is None else limit

    def floor(limit: float | None, ramp: float | None) -> float:
        """PyPSA's row for a stop also binds at a start, from below, and the other way round."""
        return max(0.0, limit - or_infinite(ramp)) if is_pypsa and limit else 0.0

    most, is_pypsa = supplier.capacity_by_period or [], supplier.ramp_rule == "pypsa"
    return Dynamics(
        ramp_up=or_infinite(supplier.ramp_up_limit),
        ramp_down=or_infinite(supplier.ramp_down_limit),
        startup_limit=or_infinite(supplier.ramp_startup_limit),
        shutdown_limit=or_infinite(supplier.ramp_shutdown_limit),
        startup_floor=floor(supplier.ramp_shutdown_limit, supplier.ramp_down_limit),
        shutdown_floor=floor(supplier.ramp_startup_limit, supplier.ramp_up_limit),
        ramps_at_switch=not is_pypsa,
        min_up=max(1, supplier.time_up_minimum),
        min_down=max(1, supplier.time_down_minimum),
        must_run=supplier.must_run,
        initially_on=supplier.unit_on_t0,
        initial_output=supplier.power_output_t0 or 0.0,
        initial_output_known=not supplier.unit_on_t0 or supplier.power_output_t0 is not None,
        initial_hours=or_infinite(
            supplier.time_up_t0 if supplier.unit_on_t0 else supplier.time_down_t0
        ),
        output_range=tuple(
            zip(supplier.min_output_by_period or [0.0] * len(most), most, strict=True)
        ),
    )
