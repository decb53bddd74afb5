"""The buses and lines at fault, where the fleet could serve a period but the network cannot."""

import numpy as np

from market.clearing.general.model import Model
from market.errors import UnsolvedError
from market.solvers.highs import Solver
from market.solvers.options import Budget
from market.solvers.program import Matrix, Program, summing
from market.support.arrays import Floats
from market.support.names import listed

_TOLERANCE = 1e-6  # MW
_NEAR_ENOUGH = 0.01  # the gap, since this only explains
_SURPLUS_WEIGHT = 1.001  # so that a shortage is named, where a surplus would explain it as well


def bottleneck(model: Model, program: Program, period: int, budget: Budget) -> str:
    """`program` has to serve the periods up to this one."""
    layout, network = model.layout, model.layout.grid.network
    program, budget = program.with_cost(0 * program.cost), budget._replace(gap=_NEAR_ENOUGH)
    rows = np.arange(period, len(model.load), model.periods)
    at_buses = summing(rows, len(program.row_lower))
    short = _least_slack(program, at_buses, budget, np.maximum(model.load[rows], 0))
    flows = layout.first_flow + np.arange(period, layout.grid.flow_columns, model.periods)
    beyond_limits = _least_slack(program, program.matrix[:, flows], budget, np.inf)

    buses = [
        f"{network.buses[bus]!r} {'lacks' if short[bus] > 0 else 'is left with'} "
        f"{abs(short[bus]):.6g} MW"
        for bus in _largest(short)
    ]
    lines = [
        f"{abs(beyond_limits[line]):.6g} MW more on {network.lines[line].name!r}"
        for line in _largest(beyond_limits)
    ]
    remedy = f"It would take {listed(lines, 5)}" if lines else "No higher limit helps: add a line"
    return (
        f"the network cannot carry the power{f', so {listed(buses, 5)}' * bool(buses)}. {remedy}."
    )


def _least_slack(program: Program, columns: Matrix, budget: Budget, most: Floats | float) -> Floats:
    """How much of each column, either way, makes the programme feasible. Zeros if none does."""
    count = columns.shape[1]
    eased = program.with_columns(columns, 1, 0, most).with_columns(-columns, _SURPLUS_WEIGHT)
    solved = Solver(eased).solve("looking for the cause", budget)
    if not (solved.found or solved.finished):
        raise UnsolvedError
    if solved.x is None:
        return np.zeros(count)
    more, less = solved.x[len(program.cost) :].reshape(2, count)
    slack: Floats = more - less
    return slack


def _largest(amounts: Floats) -> list[int]:
    sizes = np.abs(amounts)
    return sorted(np.flatnonzero(sizes > _TOLERANCE).tolist(), key=lambda place: -sizes[place])
