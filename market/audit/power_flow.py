"""Works out the flows from the injections, apart from the model that chose them."""

from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import factorized

from market.errors import InputError
from market.schedule import Schedule
from market.support.arrays import Floats
from market.system.demand import Demand
from market.system.fleet import Fleet
from market.system.network import Network

_TOLERANCE = 1e-6  # of the largest power in the network, or in MW if that is less than 1


def network_faults(fleet: Fleet, demand: Demand, schedule: Schedule) -> Iterator[str]:
    if (network := fleet.network) is None or schedule.places is None:
        yield "it has no flows"
        return
    surplus, claimed = schedule.places.unserved - network.load(demand), schedule.places.flows
    np.add.at(surplus, fleet.buses, schedule.quantity)
    slack = _TOLERANCE * max(1.0, np.abs(surplus).max())

    # Links carry what they are told to, and shifters what they add. Angles move the rest.
    flows = np.where(network.is_link[:, None], claimed, network.shift_flows[:, None])
    angles = _angle_solver(network)(_left_over(network, surplus, flows))
    falls = angles[network.starts] - angles[network.ends]
    flows += np.nan_to_num(falls / network.reactances[:, None])

    for bus, period in np.argwhere(np.abs(_left_over(network, surplus, flows)) > slack).tolist():
        yield f"the area of bus {network.buses[bus]!r} does not balance in period {period + 1}"
    excess = np.maximum(flows - network.limits[:, None], network.min_flows[:, None] - flows)
    for fault, sizes in (("breaks its limit", excess), ("has another flow", abs(flows - claimed))):
        for line, period in np.argwhere(sizes > slack).tolist():
            yield f"line {network.lines[line].name!r} {fault} in period {period + 1}"


def _left_over(network: Network, surplus: Floats, flows: Floats) -> Floats:
    left = surplus.copy()
    np.subtract.at(left, network.starts, flows)
    np.add.at(left, network.ends, flows)
    return left


@lru_cache(maxsize=8)
def _angle_solver(network: Network) -> Callable[[Floats], Floats]:
    """One bus of each area is tied to the ground, which takes whatever does not balance."""
    is_ac, size = ~network.is_link, len(network.buses)
    ends, admittances = (network.starts[is_ac], network.ends[is_ac]), 1 / network.reactances[is_ac]
    between = sparse.coo_array((admittances, ends), (size, size))
    between = between + between.T
    own = between.sum(axis=0)
    grounded = np.unique(network.synchronous_areas, return_index=True)[1]
    own[grounded] += np.abs(admittances).max(initial=0) or 1.0
    try:
        solve: Callable[[Floats], Floats] = factorized((sparse.diags_array(own) - between).tocsc())
    except RuntimeError:
        raise InputError("the reactances around some loop cancel, so flows are open") from None
    return solve
