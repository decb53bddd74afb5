import numpy as np
import pytest

from market import BidCaps, Cost
from market.gaming.scale import BidScale


@pytest.mark.parametrize("offsets_startup", [True, False])
def test_the_steps_of_a_bid_lead_back_to_it(offsets_startup):
    costs, caps = [Cost(20, 300), Cost(0, 0), Cost(45, 10)], BidCaps(-100, 100, 1000)
    scale = BidScale([100, 50, 80], costs, [caps] * 3, offsets_startup)
    # Clear of the caps on b, where the offset of a start-up bid ends.
    bids = np.random.default_rng(0).uniform([5, 0], [75, 1000], (200, 3, 2))
    assert scale.bids(scale.steps(bids)) == pytest.approx(bids)
    assert (scale.steps(np.array(costs, dtype=float)) == 0).all()
