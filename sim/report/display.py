"""How columns are headed and numbers are rounded, in the terminal and in a page alike."""

import math
from typing import Any, NamedTuple

import pandas as pd

MISSING = "-"

_HEADINGS = {
    "demand": "Demand MW",
    "price": "Price $/MWh",
    "highest_price": "Top price $/MWh",
    "reserve_price": "Reserve price $/MW",
    "marginal_reserve_price": "Marginal reserve $/MW",
    "total_cost": "True cost $",
    "consumer_payment": "Buyers pay $",
    "truthful_payment": "Truthful bids $",
    "payment_low": "For profit, least $",
    "payment_high": "For profit, most $",
    "sampling_error": "Sampling error $",
    "regret": "Regret $",
    "solver_noise": "Solver noise $",
    "payment_noise": "Solver noise $",
    "external_uplift": "Outside uplift $",
    "total_profit": "Profit $",
    "lost_opportunity": "Lost opport. $",
    "efficiency_loss": "Extra cost",
    "revenue_adequate": "No losses",
    "rounds_with_loss": "Rounds with a loss",
    "rounds_self_scheduling": "Would self- schedule",
    "marginal_bid": "Bid b $/MWh",
    "startup_bid": "Bid f $",
    "committed": "On",
    "quantity": "Output MWh",
    "side_payment": "Side payment $",
    "profit": "Profit $",
    "would_self_schedule": "Would self- schedule",
    "best_profit": "Best profit $",
    "marginal_cost": "True b $/MWh",
    "startup_cost": "True f $",
    "new_profit": "New profit $",
    "new_quantity": "New output MWh",
    "found": "How many",
    "gain": "Gain $",
    "open_gain": "Open gain $",
    "largest_gain": "Largest gain $",
    "largest_gain_off_grid": "Gain off grid $",
    "best_marginal_bid": "Best b $/MWh",
    "best_startup_bid": "Best f $",
    "price_after": "New price $/MWh",
    "payment_change": "Buyers pay more $",
    "cost_change": "True cost rises $",
    "bus_price": "Bus price $/MWh",
    "new_bus_price": "New bus price $/MWh",
    "lowest_bus_price": "Lowest $/MWh",
    "highest_bus_price": "Highest $/MWh",
    "congestion_rent": "Congestion rent $",
    "network_lost_opportunity": "Network's lost opport. $",
    "sending_bus": "Flows from",
    "receiving_bus": "Flows to",
    "flow": "Flow MW",
    "limit": "Limit MW",
    "shadow_price": "Shadow price $/MWh",
    "firm_demand": "Firm demand MW",
    "welfare": "Welfare $",
    "unserved": "Unserved MWh",
    "bought": "Bought MWh",
    "buyer_profit": "Buyers' surplus $",
    "store_profit": "Stores' profit $",
    "nobody_loses": "No losses",
    "rounds_with_supplier_loss": "Rounds a supplier loses",
    "rounds_with_buyer_loss": "Rounds a buyer loses",
    "rounds_with_store_loss": "Rounds a store loses",
    "charge": "Charge MWh",
    "level": "Level MWh",
    "to_firm_demand": "Firm demand $",
    "to_buyers": "Bidding buyers $",
    "to_suppliers": "Suppliers $",
    "to_stores": "Stores $",
    "to_network": "Network's rent $",
    "to_outside": "Outside money $",
}
_SHARES = {"efficiency_loss": 3, "welfare_lost": 3, "rounds_self_scheduling": 1, "markup": 1} | {
    f"rounds_with_{whose}loss": 1 for whose in ("", "supplier_", "buyer_", "store_")
}
# A best bid lies just short of a jump in profit, and rounding could take it over.
_UNROUNDED = {"best_marginal_bid", "best_startup_bid"}


class View(NamedTuple):
    """A table that is meant to be read."""

    title: str
    table: pd.DataFrame
    note: str = ""
    is_prose: bool = False
    """Its cells are sentences, which a terminal shows better as paragraphs."""
    lead: tuple[str, ...] = ()
    """Sentences that come before the table."""
    keys: int = 0
    """If a narrow terminal may split the table, how many leading columns each part repeats."""


def heading(column: str) -> str:
    return _HEADINGS.get(column) or column[:1].upper() + column[1:].replace("_", " ")


def is_numeric(column: "pd.Series[Any]") -> bool:
    """A mean with its interval is text, but its heading has a unit and it aligns as a number."""
    is_measure = column.name in _SHARES or "$" in heading(str(column.name))
    is_number = pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column)
    return is_number or is_measure


def cells(column: "pd.Series[Any]", like: "pd.Series[Any] | None" = None) -> list[str]:
    """A column as text, its numbers rounded alike: to suit themselves, or those in `like`."""
    if pd.api.types.is_bool_dtype(column):
        return [MISSING if pd.isna(value) else "yes" if value else "no" for value in column]
    if not pd.api.types.is_float_dtype(column):
        return [MISSING if pd.isna(value) else str(value) for value in column]
    if column.name in _UNROUNDED:
        return [MISSING if math.isnan(each) else repr(each).removesuffix(".0") for each in column]
    if column.name in _SHARES:
        return [_rounded(100 * value, _SHARES[str(column.name)], "%") for value in column]
    sizes = (column if like is None else like).abs()
    typical = sizes[(sizes > 0) & (sizes < math.inf)].median()
    decimals = _decimals(typical, is_money=heading(str(column.name)).endswith("$"))
    return [_rounded(value, decimals) for value in column]


def _decimals(typical: float, is_money: bool) -> int:
    if typical >= 100_000:
        return 0
    if typical < 0.1 or (typical < 1 and not is_money):
        return min(8, 3 - math.floor(math.log10(typical)))
    return 2 if is_money or typical >= 1000 else 3


def _rounded(value: float, decimals: int, unit: str = "") -> str:
    if math.isnan(value):
        return MISSING
    if value != 0 and round(value, decimals) == 0:
        return f"{value:.0e}{unit}"
    return f"{value + 0.0:,.{decimals}f}{unit}"
