"""What all benchmarks share."""

import os
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TypeVar

Result = TypeVar("Result")

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("BREAKEVEN_DATA", ROOT.parent / "shared" / "data"))


def timed(work: Callable[[], Result]) -> tuple[float, Result]:
    """CPU seconds, and what the work returned."""
    started = time.process_time()
    result = work()
    return time.process_time() - started, result


def seconds(value: float) -> str:
    for unit, size in (("s", 1), ("ms", 1e-3)):
        if value >= size:
            return f"{value / size:.3g} {unit}"
    return f"{value * 1e6:.3g} µs"


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
