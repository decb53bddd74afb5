"""Hot, warm and cold starts as a supplier's `startup`."""

from collections.abc import Iterable
from decimal import Decimal

from scenarios.tables.values import rounded


def start_costs(by_lag: Iterable[tuple[int, Decimal]], hours_down: int) -> list[dict[str, float]]:
    """From the hottest. A unit that must stay off until it is cold never has a hot start."""
    costs = {max(lag, hours_down): rounded(cost) for lag, cost in by_lag}
    lags = [hours_down, *list(costs)[1:]]
    return [{"lag": lag, "cost": cost} for lag, cost in zip(lags, costs.values(), strict=True)]
