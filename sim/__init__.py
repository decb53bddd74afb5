"""The Mesa model and the studies that run it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sim.experiments.study import experiment
    from sim.loading import load
    from sim.model import MarketModel
    from sim.results import Results
    from sim.studies.deviations import deviate
    from sim.studies.equilibria import equilibrium
    from sim.studies.paper import paper
    from sim.studies.runs import clear, simulate, sweep

__all__ = [
    "MarketModel",
    "Results",
    "clear",
    "deviate",
    "equilibrium",
    "experiment",
    "load",
    "paper",
    "simulate",
    "sweep",
]

# Loaded on first use, so that `--help` need not wait for pandas, Mesa and numba.
_HOMES = {
    "MarketModel": "sim.model",
    "Results": "sim.results",
    "clear": "sim.studies.runs",
    "deviate": "sim.studies.deviations",
    "equilibrium": "sim.studies.equilibria",
    "experiment": "sim.experiments.study",
    "load": "sim.loading",
    "paper": "sim.studies.paper",
    "simulate": "sim.studies.runs",
    "sweep": "sim.studies.runs",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sim' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
