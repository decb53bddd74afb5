import os
import signal
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from sim.cli import main

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("BREAKEVEN_DATA", ROOT.parent / "shared" / "data"))


@pytest.fixture(scope="session")
def data():
    """Other people's data files, which the project may not hold."""
    if not DATA.is_dir():
        pytest.skip("needs third-party data: set BREAKEVEN_DATA to its folder")
    return DATA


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
