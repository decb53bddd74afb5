"""The Mesa agents and the ways in which they bid."""

from agents.iso import ISOAgent
from agents.strategies import make_strategy
from agents.strategies.strategy import Feedback, Notice, Strategy
from agents.supplier import SupplierAgent

__all__ = ["Feedback", "ISOAgent", "Notice", "Strategy", "SupplierAgent", "make_strategy"]
