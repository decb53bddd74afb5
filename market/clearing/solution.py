"""The answer that each one-period engine gives."""

from typing import NamedTuple

from market.arrays import Floats


class Solution(NamedTuple):
    quantity: Floats | None
    """None if no dispatch was found. If also `proven`, there is none."""
    engine: str
    proven: bool
    bound: float
    """No dispatch costs less. Of use only while not `proven`."""
    tie_rule_applied: bool
