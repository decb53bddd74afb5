"""Who pays whom: what each side of the market receives, which adds up to nothing."""

import pandas as pd

from sim.records.record import Record
from sim.report.participants import of_kind, with_consumption

_ROUND = ["scheme", "round"]


def receipts(results: Record) -> pd.DataFrame:
    """By scheme, the mean over the priced rounds after any burn-in. Who pays is negative.

    No amount is the remainder of the others, so their sum is a check on the books.
    """
    markets, prices = results.markets.set_index(_ROUND), with_consumption(results)
    by_period = [*_ROUND, "period"]
    reserve = results.dispatch.groupby(by_period)["reserve"].sum()
    reserve_bill = reserve * prices.groupby(by_period)["reserve_price"].first()
    bill = prices.assign(bill=prices["price"] * prices["served"]).groupby(_ROUND)["bill"].sum()
    amounts = {"to_firm_demand": -bill - reserve_bill.groupby(_ROUND).sum()}
    for kind in ("buyer", "supplier", "store"):
        if len(own := of_kind(results.suppliers, kind)):
            amounts[f"to_{kind}s"] = own.groupby(_ROUND)["payment"].sum()
    if "flows" in results.tables:
        amounts["to_network"] = markets["congestion_rent"]
    amounts["to_outside"] = -markets["external_uplift"]
    is_late = markets.index.get_level_values("round") > results.settings.get("burn_in", 0)
    judged = markets.index[markets["price"].notna() & is_late]
    return pd.DataFrame(amounts).reindex(judged).groupby("scheme", sort=False).mean()
