"""The Mesa agents and the ways in which they bid."""

from agents.iso import ISOAgent
from agents.participants import BidCappedWarning, BuyerAgent, StoreAgent, SupplierAgent
from agents.strategies import make_strategy
from agents.strategies.strategy import Bidder, Feedback, Notice, Strategy

__all__ = [
    "BidCappedWarning",
    "Bidder",
    "BuyerAgent",
    "Feedback",
    "ISOAgent",
    "Notice",
    "StoreAgent",
    "Strategy",
    "SupplierAgent",
    "make_strategy",
]
