"""Markets as data: the schema, the file readers and the built-in scenarios."""

from scenarios.loading import load_scenario
from scenarios.scenario import Scenario

__all__ = ["Scenario", "load_scenario"]
