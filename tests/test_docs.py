"""Runs the examples of the README and the manual, page by page, in an empty folder.

A `console` block runs each `$ python run.py` line, and expects the lines shown after it. A `pycon`
block is a doctest. A block whose fence names a file, as in ```toml title="a.toml", is saved.
"""

import doctest
import re
import shlex
import sys
from pathlib import Path

import pytest

from docs.field_tables import with_current_tables
from tests.conftest import ROOT
from tests.samples import THOROUGH

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
# These pages show nothing of what their trials find, and trial.md plays one to its end.
SHORT_TRIALS = () if THOROUGH else ("README.md", "tutorial.md")
SLOW = ("trial.md", "tutorial.md", "experiments.md")


def words(text):
    return " ".join(text.split())


def run_console(block, run, is_short):
    for example in block.removeprefix("$ ").split("\n$ "):
        command, *expected = example.splitlines()
        arguments = shlex.split(command.removeprefix("python run.py"), comments=True)
        if is_short and arguments[:1] == ["trial"]:
            arguments += ["--rounds", "20"]
        printed = run(*arguments)
        assert printed.code == (2 if expected and expected[0].startswith("Error") else 0), command
        shown = words(printed.out + printed.err)
        assert [line for line in expected if line != "..." and words(line) not in shown] == []


@pytest.mark.parametrize(
    "page",
    [pytest.param(page, marks=[pytest.mark.slow] * (page.name in SLOW)) for page in PAGES],
    ids=lambda page: page.name,
)
@pytest.mark.usefixtures("blank_figures")
def test_examples(page, run):
    sys.path.append(str(Path.cwd()))
    names, runner = {}, doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    for language, file, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        if file:
            Path(file).write_text(block, encoding="utf-8")
        elif language == "console":
            run_console(block, run, page.name in SHORT_TRIALS)
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            report = []
            assert not runner.run(example, out=report.append, clear_globs=False).failed, report[0]
            names = example.globs


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_field_tables_are_those_of_the_schema(page):
    text = page.read_text(encoding="utf-8")
    assert text == with_current_tables(text), "run docs/field_tables.py"
