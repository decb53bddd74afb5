"""The Mesa agents and the ways in which they bid."""

from agents.iso import ISOAgent
from agents.strategies import make_strategy
from agents.strategies.strategy import Bidder, Feedback, Notice, Strategy
from agents.supplier import BidCappedWarning, SupplierAgent

__all__ = [
    "BidCappedWarning",
    "Bidder",
    "Feedback",
    "ISOAgent",
    "Notice",
    "Strategy",
    "SupplierAgent",
    "make_strategy",
]
