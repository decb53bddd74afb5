"""Tests the claims of Andrianesis and Liberopoulos against computed sweeps."""

from typing import NamedTuple

import pandas as pd

from sim.results import Results

_DIFFERENT = 1e-9  # relative
_COMPARABLE = 0.10
_SPIKE = 2  # times the scheme's median price


class Finding(NamedTuple):
    remark: str
    claim: str
    verdict: str
    evidence: str


def examine_remarks(scarf: Results, fine: Results, two_unit: Results) -> pd.DataFrame:
    prices, waste = _by_demand(scarf, "price"), _by_demand(scarf, "efficiency_loss")["pd"]
    return pd.DataFrame(
        [
            _prices_fall(prices),
            _pd_is_inefficient(waste),
            _slr_spikes(_by_demand(fine, "price")),
            _pd_is_near_mzu(prices),
            _pd_undercuts_mzu(prices, waste, _pd_commits_otherwise(scarf)),
            _two_units(_by_demand(two_unit, "price")),
        ]
    )


def _by_demand(results: Results, column: str) -> pd.DataFrame:
    table = results.markets.pivot(index="demand", columns="scheme", values=column)
    return table[list(results.settings["schemes"])]


def _below(low: "pd.Series[float]", high: "pd.Series[float]") -> "pd.Series[bool]":
    return low < high - _DIFFERENT * high.abs()


def _verdict(holds: bool, goes_further: bool = False) -> str:
    if not holds:
        return "not supported"
    return "supported, and we find more" if goes_further else "supported"


def _prices_fall(prices: pd.DataFrame) -> Finding:
    falls = {name: int(_below(price, price.shift()).sum()) for name, price in prices.items()}
    counts = ", ".join(f"{count} under {name}" for name, count in falls.items())
    return Finding(
        "Remark 1",
        "Under no scheme does the price rise steadily with demand.",
        _verdict(all(falls.values())),
        f"Of {len(prices) - 1} steps up in demand, the price falls at {counts}.",
    )


def _pd_is_inefficient(waste: "pd.Series[float]") -> Finding:
    return Finding(
        "Remark 2",
        "PD can choose a dispatch that costs more than it need, by up to about 7%.",
        _verdict(round(100 * waste.max()) == 7),
        f"PD's dispatch costs more than the least at {(waste > 0).sum()} of {len(waste)} demands. "
        f"The excess peaks at {waste.max():.3%}, at demand {waste.idxmax():g}.",
    )


def _slr_spikes(prices: pd.DataFrame) -> Finding:
    slr, peak = prices["slr"], prices["slr"].idxmax()
    above, below = _below(prices["ac"], slr).sum(), _below(slr, prices["ac"]).sum()
    return Finding(
        "Remark 3",
        "SLR prices spike, and can exceed average cost prices.",
        _verdict(slr.max() > _SPIKE * slr.median() and above > 0),
        f"From demand {slr.index[0]:g} to {slr.index[-1]:g}, SLR has a median of "
        f"{slr.median():.3f} and peaks at {slr.max():.3f}, at demand {peak:g}, where AC is "
        f"{prices['ac'].iloc[slr.argmax()]:.3f}. It is above AC at {above} of {len(slr)} demands, "
        f"and below it at {below}.",
    )


def _pd_is_near_mzu(prices: pd.DataFrame) -> Finding:
    distance = (prices["pd"] / prices["mzu"] - 1).abs()
    close = (distance <= _COMPARABLE).mean()
    return Finding(
        "Remark 4",
        "PD and MZU give similar prices.",
        _verdict(close >= 1 - _COMPARABLE),
        f"PD is within {_COMPARABLE:.0%} of MZU at {close:.1%} of demands. The median distance is "
        f"{distance.median():.2%}, and the largest {distance.max():.1%}, at demand "
        f"{distance.idxmax():g}.",
    )


def _pd_commits_otherwise(scarf: Results) -> "pd.Series[bool]":
    """By demand, whether PD starts other units than the least-cost schedule does."""
    on = scarf.suppliers.pivot(index=["round", "supplier"], columns="scheme", values="committed")
    differs = (on["pd"] != on["mzu"]).groupby("round").any().astype(bool)
    return differs.set_axis(scarf.markets["demand"].unique())


def _pd_undercuts_mzu(
    prices: pd.DataFrame, waste: "pd.Series[float]", commits_otherwise: "pd.Series[bool]"
) -> Finding:
    lower = _below(prices["pd"], prices["mzu"])
    free = prices.index[lower & (waste == 0)]
    return Finding(
        "Remark 5",
        "PD can price below MZU, and pays for that with a dearer dispatch except at demand 47.5.",
        _verdict(bool((lower & (waste > 0)).any()), goes_further=len(free) > 1),
        f"PD is below MZU at {lower.sum()} demands, and its dispatch costs more at "
        f"{lower.sum() - len(free)} of them. At 47.5 MZU is {prices['mzu'][47.5]:.3f} and PD "
        f"{prices['pd'][47.5]:.3f}. The paper names that one exception; we find {len(free)}: "
        f"{', '.join(f'{demand:g}' for demand in free)}. At {commits_otherwise[free].sum()} of "
        "those, PD picks another commitment of the same least cost, so the tie rule decides MZU.",
    )


def _two_units(prices: pd.DataFrame) -> Finding:
    second_unit_starts = prices[prices.index > 16].iloc[0]
    spiking = set(prices.columns[second_unit_starts > _SPIKE * prices.median()])
    undercut = int(_below(prices.min(axis=1), prices["mzu"]).sum())
    listed = ", ".join(f"{name} {price:,.3f}" for name, price in second_unit_starts.items())
    return Finding(
        "Figure 4",
        "With two units, AC and GU spike just above demand 16, and MZU is the lowest price.",
        _verdict({"ac", "gu"} <= spiking and undercut == 0, goes_further=len(spiking) > 2),
        f"At demand {second_unit_starts.name:g} the prices are {listed}. The schemes that spike "
        f"are {', '.join(sorted(spiking))}. Another scheme is below MZU at {undercut} of "
        f"{len(prices)} demands.",
    )
