"""What a pricing scheme decides, and the part of it that each supplier is told."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from market.arrays import Floats
from market.schedule import Schedule


class Statement(NamedTuple):
    """One supplier's settlement. Sequences run over the periods. No demand has no price, NaN."""

    prices: Sequence[float]
    committed: Sequence[bool]
    quantity: Sequence[float]
    side_payment: float
    marginal_adjustment: Sequence[float]
    startup_adjustment: float
    reserve: Sequence[float] = ()
    reserve_prices: Sequence[float] = ()
    """Empty unless the auction was for a day."""


@dataclass(frozen=True, slots=True)
class Settlement:
    """A schedule with its prices by period and its side payments by unit.

    A side payment is what a supplier receives besides price times quantity.
    """

    schedule: Schedule
    prices: Floats
    side_payments: Floats
    reserve_prices: Floats | None = None
    """By period, for a day."""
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
        quantity, prices = self.schedule.quantity, tuple(self.prices.tolist())
        marginal, startup = self.marginal_adjustments, self.startup_adjustments
        statements = [
            Statement(prices, *fields)
            for fields in zip(
                self.schedule.committed.tolist(),
                quantity.tolist(),
                self.side_payments.tolist(),
                (np.zeros(quantity.shape) if marginal is None else marginal).tolist(),
                [0.0] * len(quantity) if startup is None else startup.tolist(),
                strict=True,
            )
        ]
        if self.reserve_prices is None:
            return statements
        prices = tuple(np.where(quantity.any(axis=0), self.prices, np.nan).tolist())
        return [
            statement._replace(
                prices=prices, reserve=reserve, reserve_prices=self.reserve_prices.tolist()
            )
            for statement, reserve in zip(statements, self.schedule.reserve.tolist(), strict=True)
        ]
