import os
import signal
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from sim.cli import main
from tests.samples import THOROUGH

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("BREAKEVEN_DATA", ROOT.parent / "shared" / "data"))

# Each worker has one core. This comes before NumPy loads, and subprocesses inherit it.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

# Workers take files in this order, and then the rest, so that both end on short ones.
FIRST_FILES = [
    # On a fresh checkout, one worker compiles the one-period kernels for this file,
    "test_what_if.py",
    # while the other runs long files that hardly need them.
    "test_pypsa_network.py",
    "test_pypsa_optimum.py",
    "test_ramp_rules.py",
    "test_day_cases.py",
    "test_least_duality_gap.py",
    "test_day_economics.py",
    # The other long files.
    "test_app.py",
    "test_experiment_survival.py",
    "test_scheme_contract.py",
    "test_general_contract.py",
    "test_trial_theory.py",
    "test_day_deviations.py",
    "test_day_trial.py",
    "test_trial.py",
    "test_day_market.py",
    "test_docs.py",
    "test_cli.py",
]


def pytest_configure(config):
    config.option.loadscopereorder = False  # xdist would begin with the files that have most tests


def pytest_collection_modifyitems(items):
    places = {name: place for place, name in enumerate(FIRST_FILES)}
    items.sort(key=lambda item: places.get(item.path.name, len(places)))


@pytest.fixture(scope="session")
def data():
    """Other people's data files, which the project may not hold."""
    if not DATA.is_dir():
        pytest.skip("needs third-party data: set BREAKEVEN_DATA to its folder")
    return DATA


@pytest.fixture
def blank_figures(monkeypatch):
    """Figures are built, and saved blank. Only for kinds of figure that another test draws."""
    if not THOROUGH:
        monkeypatch.setattr("matplotlib.figure.Figure.draw", lambda figure, renderer: None)


@pytest.fixture
def ctrl_c():
    """A background job ignores SIGINT, and so would the commands that a test starts from it."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


class Printed(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    """The command line, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "200")
    monkeypatch.setattr("sys.path", list(sys.path))

    def run(*arguments):
        with pytest.raises(SystemExit) as ending:
            main([str(argument) for argument in arguments])
        return Printed(ending.value.code, *capsys.readouterr())

    return run
