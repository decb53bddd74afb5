"""What suppliers, buyers and stores must agree on with each other, and with the demand."""

from collections import Counter
from collections.abc import Collection, Sequence

from market.support.names import unknown_name
from scenarios.schema import MOST_UNITS
from scenarios.supplier import Supplier
from scenarios.two_sided import Buyer, Store

Entry = Supplier | Buyer | Store


def check_names(entries: Sequence[Entry], with_strategies: Collection[str]) -> None:
    if (size := sum(entry.count for entry in entries)) > MOST_UNITS:
        raise ValueError(f"the fleet has {size:,} units, and the limit is {MOST_UNITS:,}")
    groups = [entry.name for entry in entries if entry.count > 1]
    names = Counter(groups + [name for each in entries for name in each.unit_names])
    if repeated := [name for name, count in names.items() if count > 1]:
        kinds = dict.fromkeys(
            each.kind for each in entries if repeated[0] in (each.name, *each.unit_names)
        )
        raise ValueError(
            f"duplicate {' or '.join(kinds)} name: {', '.join(map(repr, repeated[:10]))}"
        )
    firms = {entry.firm for entry in entries if entry.firm}
    for entry in entries:
        for name in firms & {entry.name, *entry.unit_names} - {entry.firm}:
            raise ValueError(f"{name!r} names both a firm and a {entry.kind} outside that firm")
    for key in set(with_strategies) - names.keys() - firms:
        raise unknown_name("supplier or firm in [strategies]", key, [*names, *sorted(firms)])


def check_periods(entries: Sequence[Entry], day: Sequence[float] | None) -> None:
    if day and not any(day) and all(isinstance(each, Supplier) for each in entries):
        raise ValueError("a day needs some demand, or nothing can be priced")
    for entry in entries:
        if not isinstance(entry, Supplier):
            for fault in entry.faults_over(len(day or [0])):
                raise ValueError(f"{entry.kind} {entry.name!r}: {fault}")
        elif day and (given := len(entry.capacity_by_period or day)) != len(day):
            raise ValueError(
                f"supplier {entry.name!r}: capacity_by_period has {given} values, "
                f"and the day {len(day)} periods"
            )
