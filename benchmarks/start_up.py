"""The time to start a command, against that of importing pandas."""

import os
import statistics
import subprocess
import sys
import tempfile

from benchmarks.measure import ROOT, limit_row, markdown, seconds

_RUN = str(ROOT / "run.py")
_REPEATS = 9


def cpu_seconds(*arguments: str, **environment: str) -> float:
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    before = os.times()
    subprocess.run([sys.executable, *arguments], env=os.environ | environment, check=True, **quiet)
    after = os.times()
    return (
        after.children_user + after.children_system - before.children_user - before.children_system
    )


def report() -> str:
    commands = [("-c", "import pandas"), (_RUN, "--help"), (_RUN, "clear", "scarf")]
    runs = [[cpu_seconds(*command) for command in commands] for _ in range(_REPEATS)]
    pandas, helping, clearing = (statistics.median(times) for times in zip(*runs, strict=True))
    with tempfile.TemporaryDirectory() as empty:
        first = cpu_seconds(*commands[-1], NUMBA_CACHE_DIR=empty)
    rows = [
        limit_row("`--help`", seconds(helping), helping / pandas, 1),
        limit_row("`clear scarf`", seconds(clearing), clearing / pandas, 4),
        [
            "`clear scarf`, the first time, which compiles",
            seconds(first),
            f"{first / pandas:.0f}",
            "",
        ],
    ]
    return markdown(
        ["Command", "CPU time", f"Against `import pandas`, {seconds(pandas)}", "Target"], rows
    )
