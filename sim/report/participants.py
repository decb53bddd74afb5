"""Telling suppliers, buyers and stores apart in the tables, which list them together."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from sim.records.record import Record


class Sides(NamedTuple):
    """What a study's markets have besides suppliers and firm demand. Its wording follows this."""

    buyers: bool = False
    stores: bool = False
    shed_load: bool = False

    @classmethod
    def of(cls, results: Record) -> "Sides":
        cases = results.settings.get("cases") or [results.settings]
        return cls.of_scenarios(*(case.get("scenario", {}) for case in cases))

    @classmethod
    def of_scenarios(cls, *scenarios: Mapping[str, Any]) -> "Sides":
        return cls(*(any(each.get(field) for each in scenarios) for field in cls._fields))

    @property
    def others_bid(self) -> bool:
        return self.buyers or self.stores

    @property
    def demand_responds(self) -> bool:
        return self.buyers or self.shed_load

    @property
    def demand(self) -> str:
        return "firm demand" if self.buyers else "demand"

    @property
    def weight(self) -> str:
        """Of a mean price."""
        return "consumption" if self.demand_responds else "demand"

    @property
    def profit_label(self) -> str:
        return r"Profit, with stores (\$)" if self.stores else r"Suppliers' profit (\$)"

    @property
    def waste_label(self) -> str:
        return "Welfare lost, over cost" if self.demand_responds else "True cost above the least"


def kinds(suppliers: pd.DataFrame) -> "pd.Series[str]":
    return suppliers["kind"] if "kind" in suppliers else pd.Series("supplier", suppliers.index)


def of_kind(suppliers: pd.DataFrame, kind: str) -> pd.DataFrame:
    return suppliers[kinds(suppliers) == kind]


def names_with_kinds(suppliers: pd.DataFrame) -> dict[str, str]:
    """By name. A supplier's is left as it is."""
    pairs = dict(zip(suppliers["supplier"], kinds(suppliers), strict=True)).items()
    return {name: name if kind == "supplier" else f"{name} ({kind})" for name, kind in pairs}


def with_kinds(table: pd.DataFrame, suppliers: pd.DataFrame) -> pd.DataFrame:
    """Adds `kind` after `supplier`, and blanks the f of those who bid none."""
    if "kind" not in suppliers:
        return table
    kind = table["supplier"].map(dict(zip(suppliers["supplier"], suppliers["kind"], strict=True)))
    starts = table.filter(["startup_cost", "startup_bid", "best_startup_bid"])
    shown = table.assign(
        **{name: starts[name].where(kind == "supplier") for name in starts.columns}
    )
    shown.insert(list(shown).index("supplier") + 1, "kind", kind)
    return shown


def with_consumption(results: Record) -> pd.DataFrame:
    """`prices`, with the firm demand that is `served`, and all that is `consumed` with buyers."""
    prices = results.prices
    served = prices["demand"] - prices.get("unserved", 0.0)
    if (buyers := of_kind(results.suppliers, "buyer")).empty:
        return prices.assign(served=served, consumed=served)
    keys = ["scheme", "round", *["bus"] * ("bus" in prices), "period"]
    taken = results.dispatch.merge(buyers[[*keys[:-1], "supplier"]]).groupby(keys)["quantity"].sum()
    return prices.assign(
        served=served, consumed=served - prices.join(taken, keys)["quantity"].fillna(0)
    )
