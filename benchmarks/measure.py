"""What all benchmarks share."""

import os
import re
import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

Case = TypeVar("Case")
Result = TypeVar("Result")

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("BREAKEVEN_DATA", ROOT.parent / "shared" / "data"))


def timed(work: Callable[[], Result]) -> tuple[float, Result]:
    """CPU seconds, and what the work returned."""
    started = time.process_time()
    result = work()
    return time.process_time() - started, result


def timed_each(
    work: Callable[[Case], Result], cases: Sequence[Case]
) -> tuple[list[float], list[Result]]:
    """Once for each case, after a first call that pays for imports and compiling."""
    work(cases[-1])
    runs = [timed(partial(work, case)) for case in cases]
    return [spent for spent, _ in runs], [result for _, result in runs]


class Race(NamedTuple):
    """CPU seconds for each case, of Breakeven and of a rival."""

    work: str
    ours: list[float]
    rival: str
    theirs: list[float]
    target: float | None = None

    def add(self, ours: Iterable[float], theirs: Iterable[float]) -> None:
        self.ours.extend(ours)
        self.theirs.extend(theirs)

    def row(self) -> list[str]:
        ours, theirs = statistics.median(self.ours), statistics.median(self.theirs)
        in_all = statistics.mean(self.theirs) / statistics.mean(self.ours)
        is_met = self.target is None or theirs / ours >= self.target
        return [
            self.work,
            f"{seconds(ours)} ({seconds(max(self.ours))})",
            f"{self.rival} {seconds(theirs)} ({seconds(max(self.theirs))})",
            f"{theirs / ours:,.0f} ({in_all:,.0f})",
            f"{self.target:g}{'' if is_met else ', **missed**'}" if self.target else "",
        ]


def race_table(races: Iterable[Race]) -> str:
    header = ["Work", "Median (slowest)", "Against", "Times as fast (by means)", "Target"]
    return markdown(header, (race.row() for race in races))


def limit_row(work: str, measured: str, ratio: float, most: float) -> list[str]:
    return [work, measured, f"{ratio:.2f}", f"at most {most:g}{', **missed**' * (ratio > most)}"]


def seconds(value: float) -> str:
    for unit, size in (("s", 1), ("ms", 1e-3)):
        if value >= size:
            return f"{float(f'{value / size:.3g}'):g} {unit}"
    return f"{float(f'{value * 1e6:.3g}'):g} µs"


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def record(page: Path, name: str, text: str) -> None:
    """Put the text between the page's comments `name` and `end`."""
    section = re.compile(rf"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    written = section.sub(lambda old: f"{old[1]}{text}\n{old[2]}", page.read_text(encoding="utf-8"))
    page.write_text(written, encoding="utf-8")
