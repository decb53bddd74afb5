"""Drawing on the terminal. Results go to standard output, and all else to standard error."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd
from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.progress import MofNCompleteColumn
from rich.progress import Progress as ProgressBar
from rich.table import Table
from rich.text import Text

from sim.progress import Progress
from sim.report.display import View, cells, heading, is_numeric

_MOST_ROWS = 400
_NARROWEST_SENTENCE = 30
_SECONDS_BETWEEN_LINES = 5


def print_view(view: View) -> None:
    console = Console(highlight=False, markup=False, emoji=False)
    console.print(view.title, style="bold")
    if view.is_prose:
        _print_paragraphs(console, view.table)
    else:
        _print_table(console, view.table.head(_MOST_ROWS))
    if len(view.table) > _MOST_ROWS:
        console.print(f"The first {_MOST_ROWS} of {len(view.table):,} rows; --format csv has all.")
    if view.note:
        console.print(view.note, style="dim")
    console.print()


def _print_paragraphs(console: Console, table: pd.DataFrame) -> None:
    for label, claim, verdict, evidence in table.itertuples(index=False):
        console.print(Text.assemble("\n", (f"{label}. ", "bold"), claim))
        text = Text.assemble((f"{verdict.capitalize()}. ", "bold"), evidence)
        console.print(Padding(text, (0, 0, 0, 2), expand=False))


def _print_table(console: Console, frame: pd.DataFrame) -> None:
    """Headings and sentences wrap. A number is never cut: a wide table overflows instead."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    columns, needed = [], 0
    for name, column in frame.items():
        texts, title = [Text(cell) for cell in cells(column)], heading(str(name))
        is_sentence = name == "description"
        width = max(text.cell_len for text in [*texts, *map(Text, title.split())])
        table.add_column(
            Text(title),
            justify="right" if is_numeric(column) else "left",
            width=None if is_sentence else width,
        )
        columns.append(texts)
        needed += (_NARROWEST_SENTENCE if is_sentence else width) + 2
    for row in zip(*columns, strict=True):
        table.add_row(*row)
    width, console.width = console.width, max(console.width, needed)
    console.print(table)
    console.width = width


@contextmanager
def progress_bar(description: str) -> Iterator[Progress]:
    """A bar on a terminal. In a log, a line every few seconds."""
    if not sys.stderr.isatty():
        yield _progress_lines(description)
        return
    # Pyomo captures the standard streams while it solves, so the bar draws on a copy of one.
    with (
        os.fdopen(os.dup(sys.stderr.fileno()), "w", errors="replace") as stream,
        ProgressBar(
            *ProgressBar.get_default_columns(),
            MofNCompleteColumn(),
            console=Console(file=stream),
            transient=True,
            redirect_stdout=False,
        ) as bar,
    ):
        task = bar.add_task(description, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _progress_lines(description: str) -> Progress:
    last = time.monotonic()

    def report(done: int, total: int) -> None:
        nonlocal last
        if time.monotonic() - last >= _SECONDS_BETWEEN_LINES:
            last = time.monotonic()
            print(f"{description}: {done:,} of {total:,}", file=sys.stderr)

    return report
