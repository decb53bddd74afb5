"""Turns recorded rounds into the tidy result tables."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from market import Fleet, InputError
from market.audit.checks import Check
from market.clearing.backend import MarginalPrices
from market.clearing.compiled.problem import SAME_COST
from market.support.arrays import Floats
from market.system.roles import Storage
from sim.records.network import NetworkColumns
from sim.records.record import LazyTables
from sim.records.rounds import Cleared, Round, average_price

TABLES = ("markets", "suppliers", "prices", "dispatch", "flows")
"""Only a network has the last."""
TABLES_OF = dict.fromkeys(("clear", "sweep", "simulate"), TABLES) | {
    "deviate": ("deviations", "landscapes", *TABLES),
    "equilibrium": ("equilibria", "profiles", *TABLES),
    "trial": ("verdicts", "starts", "owners", "play", "history"),
    "paper": ("remarks", "figure1", "figure2", "figure3", "figure4", "markets"),
}

# A sum this small beside its terms is rounding error.
_ROUNDING = 1e-11
_NOTHING = 1e-9  # MWh


def tabulate(scheme: str, fleet: Fleet, rounds: Sequence[Round]) -> LazyTables:
    columns = _Columns(fleet, rounds)
    by_supplier, by_period = {"supplier": fleet.names}, {"period": range(1, columns.periods + 1)}
    layouts: dict[str, tuple[Callable[[], Mapping[str, ArrayLike]], Mapping[str, Any]]] = {
        "markets": (columns.markets, {}),
        "suppliers": (columns.suppliers, by_supplier),
        "prices": (columns.prices, by_period),
        "dispatch": (columns.dispatch, {**by_supplier, **by_period}),
    }
    if network := fleet.network:
        by_line = {"line": [line.name for line in network.lines], **by_period}
        layouts["prices"] = columns.prices, {"bus": network.buses, **by_period}
        layouts["flows"] = columns.network.flows, by_line

    def table(data: Callable[[], Mapping[str, ArrayLike]], axes: Mapping[str, Any]) -> pd.DataFrame:
        levels = {"scheme": [scheme], "round": [each.number for each in rounds], **axes}
        places = np.indices([len(each) for each in levels.values()]).reshape(len(levels), -1)
        keys = {
            name: pd.Index(levels[name]).take(at) for name, at in zip(levels, places, strict=True)
        }
        return pd.DataFrame(keys | {name: _column(name, value) for name, value in data().items()})

    return LazyTables({name: partial(table, *layouts[name]) for name in layouts})


def joined(parts: Sequence[Mapping[str, pd.DataFrame]]) -> dict[str, pd.DataFrame]:
    """Tables of the same name, end to end."""
    return {name: pd.concat([part[name] for part in parts], ignore_index=True) for name in parts[0]}


_YES_OR_NO = {"committed", "revenue_adequate", "would_self_schedule", "tie_rule_applied", "full"}
_COUNTS = {
    "suppliers_with_loss",
    "suppliers_self_scheduling",
    "buyers_with_loss",
    "stores_with_loss",
}


def _column(name: str, values: ArrayLike) -> Any:
    flat = np.ravel(values)
    if name in _YES_OR_NO:
        return pd.arrays.BooleanArray(flat > 0, np.isnan(flat))
    if name in _COUNTS:
        return pd.array(flat, dtype="Int64")
    return flat + 0.0 if flat.dtype.kind == "f" else flat  # adding zero clears a negative zero


def _without_noise(amount: Floats, size: Floats) -> Floats:
    return np.where(np.abs(amount) <= _ROUNDING * size, 0.0, amount)


class _Columns:
    """The rounds stacked into arrays, with NaN for a round that did not clear."""

    def __init__(self, fleet: Fleet, rounds: Sequence[Round]) -> None:
        self.rounds, self.units, self._fleet = rounds, len(fleet), fleet
        self.periods = rounds[0].demand.periods
        self.network = NetworkColumns(fleet, rounds)
        self.load = self.network.load
        self.price = self._stack(lambda c: c.settlement.prices, *self.load.shape[1:])
        self.price[~self.network.has_price] = np.nan
        by_unit_and_period = (self.units, self.periods)
        self.quantity = self._stack(lambda c: c.settlement.schedule.quantity, *by_unit_and_period)
        self.committed = self._stack(lambda c: c.settlement.schedule.committed, *by_unit_and_period)
        self.marginal_adjustment = self._stack(
            lambda c: c.settlement.marginal_adjustments, *by_unit_and_period
        )
        checks = self._stack(lambda c: c.checks, self.units, len(Check._fields))
        self.true_cost, self.profit, self.lost, self.lost_at_price = np.moveaxis(checks, 2, 0)
        self.payment = self.true_cost + self.profit
        side_payment = self._stack(lambda c: c.settlement.side_payments, self.units)
        self.side_payment = _without_noise(side_payment, np.abs(self.payment))

    def _stack(self, pick: Callable[[Cleared], ArrayLike | None], *shape: int) -> Floats:
        stacked = np.full((len(self.rounds), *shape), np.nan)
        for row, each in enumerate(self.rounds):
            if each.cleared and (value := pick(each.cleared)) is not None:
                stacked[row] = value
        return stacked

    def markets(self) -> dict[str, ArrayLike]:
        rounds = self.rounds
        supplies, buys = self._fleet.is_supplier, self._fleet.is_buyer
        loses, nothing = np.heaviside(-self.profit, 0), 0 * self.profit[:, 0]
        losers, sells = loses[:, supplies].sum(axis=1), ~buys
        turnover = (np.abs(self.payment) + np.abs(self.side_payment)).sum(axis=1)
        rent = _without_noise(self.network.rent + nothing, turnover)
        details = dict.fromkeys(key for each in rounds for key in each.details)
        columns: dict[str, ArrayLike] = {
            "demand": np.array([each.demand.load for each in rounds]).sum(axis=1),
            "status": [each.status for each in rounds],
            "price": self._average_price(),
            "total_cost": self.true_cost[:, sells].sum(axis=1),
            "bid_cost": self._stack(lambda c: c.bid_cost),
            "consumer_payment": self.payment[:, sells].sum(axis=1) + rent,
            "external_uplift": _without_noise(self.side_payment.sum(axis=1), turnover),
            "total_profit": _without_noise(self.profit[:, sells].sum(axis=1), turnover),
            "lost_opportunity": self.lost.sum(axis=1),
            "lost_opportunity_at_price": self.lost_at_price.sum(axis=1),
            "efficiency_loss": self._efficiency_loss(),
            "revenue_adequate": 1 - np.sign(losers),
            "suppliers_with_loss": losers,
            "suppliers_self_scheduling": np.sign(self.lost[:, supplies]).sum(axis=1),
            "bids_capped": [each.bids_capped for each in rounds],
            "engine": [r.cleared.settlement.schedule.engine if r.cleared else "" for r in rounds],
            "gap": self._stack(lambda c: c.settlement.schedule.gap),
            "tie_rule_applied": self._stack(lambda c: c.settlement.schedule.tie_rule_applied),
            "note": [each.cleared.settlement.note if each.cleared else "" for each in rounds],
        }
        for key in details.keys() & {*columns, "scheme", "round"}:
            raise InputError(f"a scheme's detail may not be named {key!r}, as a column is")
        # These came after the first release, so a user's scheme may have a detail in their place.
        columns |= {
            "bids_mitigated": [each.bids_mitigated for each in rounds],
            "congestion_rent": rent,
            "network_lost_opportunity": self.network.lost_opportunity + nothing,
            "welfare": -self.true_cost.sum(axis=1),
            "buyers_with_loss": loses[:, buys].sum(axis=1) + nothing,
            "stores_with_loss": loses[:, sells & ~supplies].sum(axis=1) + nothing,
            "unserved": self.network.unserved.sum(axis=(1, 2)) + nothing,
        }
        return columns | {key: [r.details.get(key, np.nan) for r in rounds] for key in details}

    def _average_price(self) -> ArrayLike:
        """Weighted by consumption."""
        fleet, network = self._fleet, self.network
        if not (fleet.is_nodal or fleet.is_two_sided or network.unserved.any()):
            by_round = zip(self.price[:, 0].tolist(), self.rounds, strict=True)
            return [average_price(prices, each.demand) for prices, each in by_round]
        consumed = self.load - network.unserved
        for buyer in np.flatnonzero(fleet.is_buyer):
            consumed[:, fleet.buses[buyer]] -= self.quantity[:, buyer]
        totals = consumed.sum(axis=(1, 2))
        paid = np.where(network.has_price, self.price * consumed, 0.0).sum(axis=(1, 2))
        return np.asarray(paid / np.where(totals > _NOTHING, totals, np.nan))

    def _efficiency_loss(self) -> Floats:
        least, size = self._stack(lambda c: c.efficient, 2).T
        shortage = self._stack(lambda c: c.settlement.schedule.shortage_cost)
        excess = self.true_cost.sum(axis=1) + shortage - least
        is_least = excess <= 2 * SAME_COST * (np.abs(self.true_cost).sum(axis=1) + shortage)
        return np.where(is_least, 0.0, excess / np.where(size == 0, np.nan, np.abs(size)))

    def suppliers(self) -> dict[str, ArrayLike]:
        kinds = [unit.kind for unit in self._fleet.units]
        return {
            "marginal_bid": [each.marginal_bids for each in self.rounds],
            "startup_bid": [each.startup_bids for each in self.rounds],
            "committed": self.committed.max(axis=2),
            "quantity": self.quantity.sum(axis=2),
            "true_cost": self.true_cost,
            "payment": self.payment,
            "side_payment": self.side_payment,
            "profit": self.profit,
            "revenue_adequate": np.heaviside(self.profit, 1),
            "lost_opportunity": self.lost,
            "lost_opportunity_at_price": self.lost_at_price,
            "would_self_schedule": self.lost,
            "marginal_adjustment": self._mean_adjustment(),
            "startup_adjustment": self._stack(
                lambda c: c.settlement.startup_adjustments, self.units
            ),
            **self.network.buses_of_suppliers(),
            **({"kind": kinds * len(self.rounds)} if self._fleet.is_two_sided else {}),
        }

    def _mean_adjustment(self) -> Floats:
        """Weighted by output, if there is any, so that Δb·q is the charge."""
        has_output = np.abs(self.quantity.sum(axis=2, keepdims=True)) > _NOTHING
        weights = np.where(has_output, self.quantity, 1.0)
        shares = weights / weights.sum(axis=2, keepdims=True)
        mean: Floats = (self.marginal_adjustment * shares).sum(axis=2)
        return mean

    def prices(self) -> dict[str, ArrayLike]:
        shape = self.load.shape[1:]

        def of_duals(pick: Callable[[MarginalPrices], Floats | None], *axes: int) -> Floats:
            return self._stack(
                lambda c: pick(m) if (m := c.marginal_prices) else None, *axes, *shape
            )

        marginal = of_duals(lambda duals: duals.energy)
        marginal[~self.network.has_price] = np.nan
        unserved = self.network.unserved + 0 * self.profit[:, :1, None]
        ends = of_duals(lambda duals: duals.dual_range.reshape(2, *shape), 2)
        return {
            "demand": self.load,
            "price": self.price,
            "reserve_price": self._stack(lambda c: c.settlement.reserve_prices, *shape),
            "marginal_price": marginal,
            "marginal_reserve_price": of_duals(lambda duals: duals.reserve),
            "lowest_dual": ends[:, 0],
            "highest_dual": ends[:, 1],
            **({"unserved": unserved} if self.rounds[0].demand.may_be_shed else {}),
        }

    def dispatch(self) -> dict[str, ArrayLike]:
        return {
            "committed": self.committed,
            "quantity": self.quantity,
            "reserve": self._stack(
                lambda c: c.settlement.schedule.reserve, self.units, self.periods
            ),
            "marginal_adjustment": self.marginal_adjustment,
            **self._storage(),
        }

    def _storage(self) -> dict[str, ArrayLike]:
        roles = enumerate(unit.role for unit in self._fleet.units)
        if not (stores := {place: role for place, role in roles if isinstance(role, Storage)}):
            return {}
        charging = self._stack(lambda c: c.settlement.schedule.charging, self.units, self.periods)
        levels = np.full(charging.shape, np.nan)
        for place, storage in stores.items():
            held = storage.levels(self.quantity[:, place], charging[:, place])
            levels[:, place] = held.round(9).clip(0, storage.energy)
        return {"charge": charging + 0 * levels, "level": levels}
