"""What a pricing scheme decides, and the part of it that each supplier is told."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import repeat
from typing import NamedTuple

import numpy as np

from market.schedule import Schedule
from market.support.arrays import Floats


class Statement(NamedTuple):
    """One supplier's settlement. Sequences run over the periods. No demand has no price, NaN."""

    prices: Sequence[float]
    reserve_prices: Sequence[float]
    precision: float
    committed: Sequence[bool]
    quantity: Sequence[float]
    side_payment: float
    marginal_adjustment: Sequence[float]
    startup_adjustment: float
    reserve: Sequence[float]
    charging: Sequence[float] = ()


@dataclass(frozen=True, slots=True)
class Settlement:
    """A schedule with its prices, and its side payments by unit.

    Prices go by period, and on a network by bus and period. A side payment is what a supplier
    receives besides price times quantity.
    """

    schedule: Schedule
    prices: Floats
    side_payments: Floats
    reserve_prices: Floats | None = None
    """By period, where reserve is traded."""
    proven: bool = True
    """False if the scheme stopped before it had proven its prices."""
    marginal_adjustments: Floats | None = None
    """Δb by unit and period: a charge per MWh that applies to any output, scheduled or not."""
    startup_adjustments: Floats | None = None
    """Δf by unit: likewise, a charge for running at all."""
    details: Mapping[str, float] = field(default_factory=dict)
    """Figures of the scheme's own, which become columns of the `markets` table."""
    note: str = ""
    """What a reader of these prices must know."""

    @property
    def payments(self) -> Floats:
        """All that each unit receives."""
        return self.schedule.revenues(self.prices, self.reserve_prices) + self.side_payments

    def statements(self) -> list[Statement]:
        schedule, quantity = self.schedule, self.schedule.quantity.tolist()
        prices: Iterable[list[float]]
        if places := schedule.places:
            prices = schedule.faced(np.where(places.has_price, self.prices, np.nan)).tolist()
        else:
            served = zip(self.prices.tolist(), map(any, zip(*quantity, strict=True)), strict=True)
            prices = repeat([price if is_served else np.nan for price, is_served in served])
        zeros = [0.0] * len(quantity[0])
        marginal, startup = self.marginal_adjustments, self.startup_adjustments
        reserve_prices = zeros if self.reserve_prices is None else self.reserve_prices.tolist()
        columns = zip(
            prices,
            repeat(reserve_prices),
            repeat(schedule.precision),
            schedule.committed.tolist(),
            quantity,
            self.side_payments.tolist(),
            repeat(zeros) if marginal is None else marginal.tolist(),
            repeat(0.0) if startup is None else startup.tolist(),
            schedule.reserve.tolist(),
            repeat(()) if schedule.charging is None else schedule.charging.tolist(),
            strict=False,
        )
        return [tuple.__new__(Statement, each) for each in columns]  # `_make` takes twice as long
