"""Why a scheme that promises no losses has left some."""

import numpy as np

from market.auction import Auction
from market.audit.validator import unit_faults
from market.settlement import Settlement
from market.support.names import listed
from market.system.fleet import Unit
from market.system.roles import Storage

_ROUNDING = 1e-9  # relative to the money at stake


def explain_losses(scheme: str, auction: Auction, settlement: Settlement) -> str:
    """Names each unit that loses money as bid, by its cause. Empty if there is none."""
    costs, payments = auction.bid_costs(settlement.schedule), settlement.payments
    names: dict[str, list[str]] = {}
    for place in np.flatnonzero(costs - payments > _ROUNDING * np.abs(costs).max()):
        unit, output = auction.fleet.units[place], settlement.schedule.energy[place]
        who = f"{unit.kind if unit.role else 'unit'} that {_cause(unit, output, settlement)}"
        names.setdefault(who, []).append(repr(unit.name))
    return " ".join(
        f"{scheme} leaves a loss to a {cause}: {listed(units, 5)}."
        for cause, units in names.items()
    )


def _cause(unit: Unit, output: float, settlement: Settlement) -> str:
    duty, by_price_alone = duty_to_run(unit), not settlement.side_payments.any()
    if unit.role and by_price_alone and not duty:
        return "pays the prices that suppliers need to break even, and gets nothing back"
    if output == 0 and by_price_alone:
        return f"{duty}, and that " * bool(duty) + "no price can pay, being held on at zero output"
    if duty:
        return duty
    if not (settlement.proven and settlement.schedule.proven):
        return "runs in a solution that is not proven optimal"
    return "the market needs, and that costs more than the value_of_lost_load"


def duty_to_run(unit: Unit) -> str:
    """Why the unit cannot stay off, even at a loss. Empty if it can."""
    limits = unit.dynamics
    if isinstance(role := unit.role, Storage) and role.final_energy > role.initial_energy:
        return "must end fuller than it began"
    if limits.must_run:
        return "must run"
    if any(least for least, _ in limits.output_range):
        return "must produce its min_output_by_period"
    if limits.initially_on and limits.hours_held:
        return "its initial state holds on until its minimum up time is over"
    if limits.initially_on and any(unit_faults(unit, [False], [0.0], [0.0])):
        return "its initial state holds on until it has ramped down"
    return ""
