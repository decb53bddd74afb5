"""The economics: bids in, settlement out."""

from market.auction import Auction
from market.bids import Bid, BidCaps, Cost
from market.clearing.options import SolverOptions
from market.demand import Demand
from market.errors import InfeasibleDemandError, InputError, UnsolvedError
from market.fleet import Fleet, Unit
from market.pricing import choose_schemes
from market.pricing.scheme import Scheme
from market.schedule import Schedule
from market.settlement import Settlement

__all__ = [
    "Auction",
    "Bid",
    "BidCaps",
    "Cost",
    "Demand",
    "Fleet",
    "InfeasibleDemandError",
    "InputError",
    "Schedule",
    "Scheme",
    "Settlement",
    "SolverOptions",
    "Unit",
    "UnsolvedError",
    "choose_schemes",
]
