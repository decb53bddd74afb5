"""Cutting a day-ahead scenario short, or down to one of its periods."""

from market import Demand, InputError
from scenarios.scenario import Scenario
from scenarios.schema import Section
from scenarios.supplier import Supplier


def first_periods(scenario: Scenario, periods: int) -> Scenario:
    days = [
        {"day": each.load[:periods], "reserves": each.reserves[:periods] or [0.0] * periods}
        for each in _days(scenario, periods, "periods")
    ]
    suppliers = [
        each.model_copy(
            update={
                name: values[:periods]
                for name in ("capacity_by_period", "min_output_by_period")
                if (values := getattr(each, name))
            }
        )
        for each in scenario.suppliers
    ]
    demand = {"days": days} if scenario.demand and scenario.demand.days else days[0]
    return scenario.replace(suppliers=suppliers, demand=demand, **_cut(scenario, slice(periods)))


def one_period(scenario: Scenario, period: int) -> Scenario:
    """`period` counts from 1. A renewable becomes a plain unit with that period's maximum.

    Several days give a profile.
    """
    loads = [each.load[period - 1] for each in _days(scenario, period, "period")]
    suppliers = [_in_period(each, period - 1, scenario.is_in_full) for each in scenario.suppliers]
    name = f"{scenario.name}, period {period}"
    others = _cut(scenario, period - 1)
    demand = loads if len(loads) > 1 else loads[0]
    return scenario.replace(name=name, suppliers=suppliers, demand=demand, **others)


def _in_period(supplier: Supplier, period: int, keeps_duty: bool) -> Supplier:
    if not supplier.capacity_by_period:
        return supplier
    plain = {"capacity_by_period": None, "min_output_by_period": None}
    changes: dict[str, object] = {"capacity": supplier.capacity_by_period[period], **plain}
    if keeps_duty and supplier.min_output_by_period and supplier.min_output_by_period[period]:
        changes |= {"min_output": supplier.min_output_by_period[period], "must_run": True}
    return supplier.model_copy(update=changes)


def _cut(scenario: Scenario, periods: slice | int) -> dict[str, list[Section]]:
    """The buses and buyers, with their lists by period cut."""
    return {
        key: [
            each.model_copy(update={field: values[periods]})
            if isinstance(values := getattr(each, field), list)
            else each
            for each in getattr(scenario, key)
        ]
        for key, field in (("buses", "demand"), ("buyers", "quantity"))
    }


def _days(scenario: Scenario, number: int, option: str) -> list[Demand]:
    if (day := scenario.day) is None:
        raise InputError(f"--{option} is for a day-ahead market, and {scenario.name} is not one")
    if not 1 <= number <= len(day):
        raise InputError(f"--{option} must be from 1 to {len(day)}, but is {number}")
    return scenario.days()
