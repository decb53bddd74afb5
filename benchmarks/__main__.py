"""Runs the benchmarks, or those named, and writes their tables into the performance page."""

import importlib
import sys

from benchmarks.measure import DATA, ROOT, record

PARTS = (
    *("clearing", "what_if", "peers", "start_up", "growth"),
    *("day", "repeated", "network", "scale", "trial"),
)
PAGE = ROOT / "docs" / "performance.md"


def main(parts: list[str]) -> None:
    if unknown := set(parts) - set(PARTS):
        sys.exit(f"There is no benchmark {unknown.pop()!r}. Choose from: {', '.join(PARTS)}.")
    if not DATA.is_dir():
        print("BREAKEVEN_DATA is not set, so real fleets are left out, and so is the page.")
    for part in parts or PARTS:
        report = importlib.import_module(f"benchmarks.{part}").report()
        print(report, end="\n\n", flush=True)
        if DATA.is_dir():
            record(PAGE, part, report)


main(sys.argv[1:])
