import runpy
import shutil
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from matplotlib.figure import Figure

HERE = Path(__file__).parent
RUN = HERE.parents[1] / "run.py"


class Printed(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def users_folder(tmp_path, monkeypatch):
    """Each test works among copies of the stored inputs, beside the user's own module."""
    shutil.copytree(HERE / "stored" / "inputs", tmp_path, dirs_exist_ok=True)
    shutil.copy(HERE / "own_rules.py", tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    sys.modules.pop("own_rules", None)


@pytest.fixture(autouse=True)
def blank_figures(monkeypatch):
    """Figures are built, and saved blank: rendering them would take most of these tests' time."""
    monkeypatch.setattr(Figure, "draw", lambda figure, renderer: None)


@pytest.fixture
def importable(tmp_path):
    """For Python, which unlike the command line does not look in the working folder."""
    sys.path.append(str(tmp_path))


@pytest.fixture
def command(capsys, monkeypatch):
    """`python run.py` with the words of a line, in this process."""

    def command(line, code=0):
        monkeypatch.setattr(sys, "argv", ["run.py", *line.split()])
        capsys.readouterr()
        try:
            runpy.run_path(str(RUN), run_name="__main__")
        except SystemExit as ending:
            printed = Printed(ending.code or 0, *capsys.readouterr())
        else:
            printed = Printed(0, *capsys.readouterr())
        assert printed.code == code, printed.err
        return printed

    return command
