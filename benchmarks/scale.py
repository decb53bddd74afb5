"""How an experiment scales: with workers, and in memory with its length."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.measure import ROOT, limit_row, markdown

_LEAST_SPEED_UP = 1.7
_STUDY = """
format_version = 1
scenario = "scarf"
rounds = {rounds}
replications = {replications}
detail = "{detail}"
settings.demand = {{ distribution = "uniform", low = 20, high = 150 }}
settings.strategy = "roth-erev"
grid.scheme = ["mzu"]
"""


def run_study(*options: str, **fields: object) -> tuple[float, float, bytes]:
    """What `run_command` gives, and the summary."""
    with tempfile.TemporaryDirectory() as name:
        file, out = Path(name) / "study.toml", Path(name) / "out"
        file.write_text(_STUDY.format(**fields))
        used = run_command("experiment", str(file), "--out", str(out), *options)
        return *used, (out / "summary.csv").read_bytes()


def run_command(*arguments: str) -> tuple[float, float]:
    """Wall seconds, and the peak memory in MB of its largest process."""
    started, quiet = time.monotonic(), subprocess.DEVNULL
    command = [sys.executable, str(ROOT / "run.py"), *arguments]
    process = subprocess.Popen(command, stdout=quiet, stderr=quiet)
    _, process.returncode, usage = os.wait4(process.pid, 0)
    assert process.returncode == 0
    megabytes = usage.ru_maxrss / 2 ** (20 if sys.platform == "darwin" else 10)
    return time.monotonic() - started, megabytes


def report() -> str:
    study = {"rounds": 10_000, "replications": 48, "detail": "markets"}
    (one, _, summary), (two, _, same) = (run_study("--workers", count, **study) for count in "12")
    assert summary == same
    (_, short, _), (_, long, _) = (
        run_study(rounds=rounds, replications=1, detail="suppliers") for rounds in (10**5, 10**6)
    )
    rows = [
        [
            "Two workers against one: speed, by the wall clock",
            f"{two:.0f} s and {one:.0f} s",
            f"{one / two:.2f}",
            f"at least {_LEAST_SPEED_UP}{', **missed**' * (one / two < _LEAST_SPEED_UP)}",
        ],
        limit_row(
            "1,000,000 Scarf rounds against 100,000: peak memory",
            f"{long:.0f} MB and {short:.0f} MB",
            long / short,
            most=1.5,
        ),
    ]
    return markdown(["Experiment", "Measured", "Ratio", "Target"], rows)
