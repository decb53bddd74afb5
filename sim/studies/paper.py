"""The numerical study of Andrianesis and Liberopoulos, at the paper's own demand steps."""

import numpy as np
import pandas as pd

from market import SolverOptions
from sim.progress import Progress, no_progress
from sim.results import Results
from sim.studies.remarks import examine_remarks
from sim.studies.runs import sweep

# Whole numbers over a divisor give the nearest float to each decimal step.
SCARF_DEMANDS = np.arange(1, 323) / 2
_SWEEPS = (
    ("scarf", SCARF_DEMANDS),
    ("scarf", np.arange(1400, 1801) / 20),
    ("two-unit", np.arange(1, 2301) / 100),
)


def paper(*, solver: SolverOptions | None = None, progress: Progress = no_progress) -> Results:
    """The data of Figures 1 to 4, and the evidence on each of the paper's remarks."""
    total, sweeps = sum(len(demands) for _, demands in _SWEEPS), list[Results]()

    def overall(done: int, _: int) -> None:
        progress(done + sum(len(demands) for _, demands in _SWEEPS[: len(sweeps)]), total)

    for scenario, demands in _SWEEPS:
        sweeps.append(sweep(scenario, demands, solver=solver, progress=overall))
    scarf, fine, two_unit = sweeps
    primal_dual = scarf.markets[scarf.markets["scheme"] == "pd"]
    tables = {
        "remarks": examine_remarks(scarf, fine, two_unit),
        "figure1": _select(scarf.markets, "price"),
        "figure2": _select(primal_dual, "total_cost", "efficiency_loss"),
        "figure3": _select(fine.markets, "price"),
        "figure4": _select(two_unit.markets, "price"),
        "markets": scarf.markets,
    }
    return Results("paper", tables, scarf.settings)


def _select(markets: pd.DataFrame, *columns: str) -> pd.DataFrame:
    return markets[["scheme", "round", "demand", "status", *columns]].reset_index(drop=True)
