"""The commands whose subject is a result folder."""

from pathlib import Path
from typing import Any

import sim
from market import InputError, UnsolvedError
from sim.cli.options import Format, Output
from sim.cli.output import announce, check_table, print_results
from sim.cli.terminal import progress_bar
from sim.loading import load


def run_experiment(
    file: Path, out: Path, output_format: Format, table: str | None, **settings: Any
) -> None:
    with progress_bar("Running") as progress:
        results = sim.experiment(file, out, **settings, progress=progress)
    print_results(results, output_format, table)
    announce(out)
    if failed := (results.runs["status"] == "failed").sum():
        raise UnsolvedError(
            f"{failed} runs failed. runs.csv says why; the same command tries again"
        )


def run_trial(output: Output, *arguments: Any, **settings: Any) -> None:
    check_table("trial", output.table)
    with progress_bar("On trial") as progress:
        results = sim.trial(*arguments, **settings, out=output.out, progress=progress)
    print_results(results, output.output_format, output.table)
    if output.out:
        announce(output.out)


def report_again(folder: Path, output_format: Format, table: str | None) -> None:
    from sim.report.folder import write_report

    results = load(folder)
    print_results(results, output_format, table)
    try:
        with progress_bar("Drawing"):
            write_report(results, folder)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror or error}") from None
    announce(folder)
