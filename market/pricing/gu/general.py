"""Generalized uplift with Δb by unit and period and Δf by unit.

In place of (9)-(11), each unit's schedule is its best at the prices λ − Δb, with its commitment
held and all its limits in force. (13) and (14) hold over the day, and λ is consistent.
"""

from dataclasses import replace

import numpy as np

from market.auction import Auction
from market.clearing.compiled.problem import SAME_COST
from market.clearing.general.backend import model_of
from market.pricing.by_price import needed_revenues
from market.pricing.gu.charges import Charges, fixed_outputs
from market.settlement import Settlement

_NOBODY_CAN_PAY = "Costs exceed all that buyers bid, so gu pays the losses from outside."


def price(auction: Auction) -> Settlement:
    model, schedule, quantity = model_of(auction), auction.schedule, auction.schedule.quantity
    if not auction.served and auction.bid_costs().sum() > schedule.precision * auction.gross_cost:
        prices = auction.marginal_prices.energy
        return auction.settle(prices, auction.bid_losses(prices), note=_NOBODY_CAN_PAY)
    has_fixed_outputs = fixed_outputs(model.layout, schedule).any()
    if not quantity.any() or (_nobody_loses(auction) and not has_fixed_outputs):
        prices, proven = auction.marginal_prices.energy, True
        marginal_charges, startup_charges = np.zeros(quantity.shape), np.zeros(len(quantity))
    else:
        charges = model.layout.prepared(Charges, schedule)
        prices, marginal_charges, startup_charges, proven = charges.solve(auction, model)

    faced = schedule.faced(prices)
    operations = zip(model.blocks, model.marginal_bids, quantity, strict=True)
    first_slopes = [block.slopes(bid, output) for block, bid, output in operations]
    directions = model.layout.directions[:, None]
    tempted = np.maximum(0, directions * (faced - np.array(first_slopes) - marginal_charges))
    marginal_charges = marginal_charges + directions * tempted * (quantity == 0)
    # The solvers meet (13) and (14) only to their tolerances. Raising every price and Δb alike
    # changes nothing but the sum of the charges.
    margins = ((faced - marginal_charges) * quantity).sum(axis=1)
    startup_charges = np.minimum(startup_charges, margins - needed_revenues(auction, schedule))
    excess = np.vdot(marginal_charges, quantity) + startup_charges.sum()
    rise = -excess / (auction.served or np.inf)
    if abs(rise) > np.finfo(np.float64).eps * np.abs(prices).max():
        prices, marginal_charges = prices + rise, marginal_charges + rise
    totals = (marginal_charges * quantity).sum(axis=1) + startup_charges
    note = "" if proven else "The charges of gu are not proven to be the least."
    return replace(
        auction.settle(prices, -totals, proven=proven, note=note),
        marginal_adjustments=marginal_charges,
        startup_adjustments=startup_charges,
    )


def _nobody_loses(auction: Auction) -> bool:
    losses = auction.bid_losses(auction.marginal_prices.energy)
    return float(losses.sum()) <= SAME_COST * auction.gross_cost
