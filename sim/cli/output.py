"""Runs a command's study, and sends the results where the options say."""

import sys
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

import sim
from market.support.names import unknown_name
from sim.cli.options import Format, Output
from sim.cli.terminal import print_view, progress_bar
from sim.records.tables import TABLES_OF
from sim.report.destination import check_destination
from sim.report.export import write_csv, write_json
from sim.report.views import caveats, overview, table_view
from sim.results import Results


def run_study(name: str, output: Output, /, *arguments: object, **settings: object) -> None:
    """Refuses a bad table or folder before the work, and saves before it prints."""
    check_table(name, output.table)
    if output.out:
        check_destination(output.out, output.force)
    with progress_bar(name.capitalize()) as progress:
        results = getattr(sim, name)(*arguments, **settings, progress=progress)
    try:
        if output.out:
            with progress_bar("Saving"):
                results.save(output.out, output.force)
    finally:
        print_results(results, output.output_format, output.table)
    if output.out:
        announce(output.out)


def check_table(study: str, table: str | None) -> None:
    if table is not None and table not in TABLES_OF[study]:
        raise unknown_name("table", table, TABLES_OF[study])


def announce(folder: Path) -> None:
    print(f"Report: {folder / 'report.html'}\nFigures: {folder / 'figures'}", file=sys.stderr)


def print_results(results: Results, output_format: Format, table: str | None) -> None:
    if output_format is Format.TABLE:
        for view in [table_view(results, table)] if table else overview(results):
            print_view(view)
        sys.stdout.flush()
    else:
        print_table(results[table or next(iter(results.tables))], output_format, caveats(results))


def print_table(table: pd.DataFrame, output_format: Format, notes: Sequence[str] = ()) -> None:
    """As CSV or JSON, which have standard output to themselves."""
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)
    (write_csv if output_format is Format.CSV else write_json)(table, sys.stdout)
    sys.stdout.flush()
