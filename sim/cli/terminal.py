"""Drawing on the terminal. Results go to standard output, and all else to standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import pandas as pd
from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.padding import Padding
from rich.progress import MofNCompleteColumn
from rich.progress import Progress as ProgressBar
from rich.table import Table
from rich.text import Text

from market.support.activity import watching
from sim.progress import Progress
from sim.report.display import View, cells, heading, is_numeric

_MOST_ROWS = 400
_NARROWEST_SENTENCE = 30
_SECONDS_BETWEEN_LINES = 5
_STEPS_FOR_AN_ESTIMATE = 12


def print_view(view: View) -> None:
    console = Console(highlight=False, markup=False, emoji=False)
    console.print(view.title, style="bold")
    if view.lead:
        console.print("", *view.lead, "", sep="\n")
    if view.is_prose:
        _print_paragraphs(console, view.table)
    else:
        for place, part in enumerate(_parts(console, view.table.head(_MOST_ROWS), view.keys)):
            console.line(bool(place))
            _print_table(console, part)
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


def _parts(console: Console, frame: pd.DataFrame, keys: int) -> Iterator[pd.DataFrame]:
    """As many columns at a time as fit on a screen, which would fold longer lines."""
    if not (keys and console.is_terminal):
        yield frame
        return
    widths = [_width(str(name), cells(column)) + 2 for name, column in frame.items()]
    chosen = [*range(keys)]
    for place in range(keys, len(widths)):
        if len(chosen) > keys and sum(widths[each] for each in [*chosen, place]) > console.width:
            yield frame.iloc[:, chosen]
            chosen = [*range(keys)]
        chosen.append(place)
    yield frame.iloc[:, chosen]


def _width(column: str, texts: list[str]) -> int:
    return max(map(cell_len, [*texts, *heading(column).split()]))


def _print_table(console: Console, frame: pd.DataFrame) -> None:
    """Headings and sentences wrap. A number is never cut: a wide table overflows instead."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    columns, needed = [], 0
    for name, column in frame.items():
        texts, title = cells(column), heading(str(name))
        width = _width(str(name), texts)
        is_sentence = name in ("description", "strategy") and width > _NARROWEST_SENTENCE
        table.add_column(
            Text(title),
            justify="right" if is_numeric(column) else "left",
            width=None if is_sentence else width,
        )
        columns.append([Text(cell) for cell in texts])
        needed += (_NARROWEST_SENTENCE if is_sentence else width) + 2
    for row in zip(*columns, strict=True):
        table.add_row(*row)
    width, console.width = console.width, max(console.width, needed)
    console.print(table)
    console.width = width


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    """A bar on a terminal. In a log, a line every few seconds."""
    display = _bar if sys.stderr.isatty() else _lines
    with display() as show:
        status = _Status(title, show)
        with watching(status.set_activity):
            yield status.set_count


_Show = Callable[[str, int, int | None], None]


class _Status:
    def __init__(self, title: str, show: _Show) -> None:
        self._title, self._show = title, show
        self._count: tuple[int, int | None] = (0, None)
        show(title, *self._count)

    def set_count(self, done: int, total: int) -> None:
        self._count = done, total
        self._show(self._title, done, total)

    def set_activity(self, activity: str) -> None:
        self._show(f"{self._title} ({activity})", *self._count)


@contextmanager
def _bar() -> Iterator[_Show]:
    columns, console = ProgressBar.get_default_columns(), Console(stderr=True)
    with ProgressBar(
        *columns, MofNCompleteColumn(), console=console, transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task("", total=None)
        yield lambda text, done, total: bar.update(
            task, description=text, completed=done, total=total
        )


@contextmanager
def _lines() -> Iterator[_Show]:
    started = last = time.monotonic()

    def show(text: str, done: int, total: int | None) -> None:
        nonlocal last
        if (now := time.monotonic()) - last >= _SECONDS_BETWEEN_LINES:
            last, line = now, f"{text}: {done:,} of {total:,}" if total else text
            if total and done >= _STEPS_FOR_AN_ESTIMATE:
                line += f", about {(now - started) * (total - done) / done:,.0f} s left"
            print(line, file=sys.stderr)

    yield show
